# A message is its length and a serialised list. A pipe is open only while one passes, so that
# closeAllConnections() cannot cut it.

open_pipe <- file  # before it is watched

receive <- function() {
  pipe <- open_pipe(pipes[[1]], "rb", raw = TRUE)
  on.exit(close(pipe))
  size <- readBin(pipe, "integer", endian = "big")
  if (length(size)) unserialize(readBin(pipe, "raw", size))
}

reply <- function(message, unit) {
  message$seen <- news_of(unit)
  content <- serialize(message, NULL, version = 2)
  pipe <- open_pipe(pipes[[2]], "wb", raw = TRUE)
  writeBin(c(writeBin(length(content), raw(), endian = "big"), content), pipe)
  close(pipe)
}

verbs <- list(
  load = load_function, check = check_packages, prepare = prepare, predict = predict_kept,
  part = part_of_kept, versions = versions
)

serve <- function() {
  options(device = function(...) grDevices::pdf(NULL), keep.source = FALSE)
  assign("impossible_cell", impossible_cell, as.environment("Autoloads"))
  watch_base()
  start_states()
  while (!is.null(request <- receive())) {
    if (request$verb == "call") {
      do.call(call_each, request$arguments)
    } else {
      outcome <- attempt(exported(do.call(verbs[[request$verb]], request$arguments)))
      token <- request$arguments$token
      reply(outcome, if (!is.null(token)) units[[token]])
    }
  }
}
