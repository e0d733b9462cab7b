# Calling a unit: each call has its seed and its state, and each failure is a reply.

impossible_cell <- function(...) {
  stop(structure(list(message = paste0(...)), class = c("ImpossibleCell", "error", "condition")))
}

attempt <- function(code) {
  first_warning <- last_warning <- ""
  calls <- NULL
  outcome <- tryCatch(
    withCallingHandlers(
      list(value = code),
      error = function(problem) calls <<- sys.calls(),
      warning = function(problem) {
        if (getOption("warn") >= 2) return()
        last_warning <<- message_of(problem)
        if (!nzchar(first_warning)) first_warning <<- last_warning
        if (!is.null(findRestart("muffleWarning"))) invokeRestart("muffleWarning")
      },
      packageStartupMessage = function(problem) invokeRestart("muffleMessage")
    ),
    error = function(problem) list(failure = failure_of(problem, calls, last_warning))
  )
  if (nzchar(first_warning)) outcome$warning <- first_warning
  outcome
}

message_of <- function(problem) enc2utf8(paste(conditionMessage(problem), collapse = " "))

failure_of <- function(problem, calls, last_warning) {
  message <- message_of(problem)
  # R names the file only in the warning that comes before.
  if (message == "cannot open the connection" && nzchar(last_warning)) message <- last_warning
  list(
    message = message, impossible = inherits(problem, "ImpossibleCell"),
    traceback = traceback_of(calls)
  )
}

# The calls between ours and the handler's.
traceback_of <- function(calls) {
  start <- Position(function(call) is_call_to(call, "users_code"), calls, right = TRUE, nomatch = 0)
  if (start == 0) return("")
  calls <- as.list(calls)[-c(seq_len(start + 2), length(calls))]
  calls <- Filter(function(call) !is_call_to(call, ".handleSimpleError"), calls)
  shown <- seq_along(calls)
  shown <- shown[shown <= 20 | shown > length(calls) - 20]
  lines <- vapply(calls[shown], function(call) deparse(call, 100L, nlines = 1)[1], "")
  paste(sprintf("  %d: %s", shown, substr(lines, 1, 200)), collapse = "\n")
}

users_code <- function(call, frame) eval(call, frame)

# set.seed() takes 32 bits, so among 100,000 replicates two would be the same. Fill the whole state.
seed_generator <- function(words) {
  set.seed(words[1])
  state <- globalenv()$.Random.seed
  kind <- state[1] %% 100L
  if (kind == 3L) state[3:626] <- words  # Mersenne-Twister
  if (kind == 7L) state[2:7] <- abs(words[1:6])  # L'Ecuyer-CMRG
  assign(".Random.seed", state, globalenv())
}

# Data go by name, so that a traceback or match.call() does not spell them out.
call_of <- function(unit, given, frame) {
  values <- c(given$arguments, given$keywords)
  symbols <- c(sprintf("data%d", seq_along(given$arguments)), names(given$keywords))
  for (i in seq_along(values)) {
    if (i > length(given$arguments) && is.atomic(values[[i]]) && length(values[[i]]) <= 1) next
    symbol <- if (symbols[i] == unit$name) paste0(symbols[i], "_") else symbols[i]
    assign(symbol, values[[i]], frame)
    values[[i]] <- as.name(symbol)
  }
  as.call(c(as.name(unit$name), values))
}

now <- function() .Internal(Sys.time())

call_each <- function(token, calls, forget) {
  unit <- units[[token]]
  if (forget) unit$kept <- list()
  for (given in calls) {
    started <- now()
    finished <- NULL
    outcome <- attempt({
      restore(unit$state)
      seed_generator(given$seed)
      given <- unpacked(given)
      frame <- new.env(parent = globalenv())
      call <- call_of(unit, given, frame)
      started <- now()
      value <- as_unit(unit, users_code(call, frame))
      finished <- now()
      if (!length(given$arguments)) exported(value, pack = TRUE) else returned(unit, value, given)
    })
    outcome$seconds <- c(finished, now())[1] - started
    keep_packages(unit)
    reply(outcome, unit)
  }
}

# A package that a function attaches stays attached for it, as library() takes milliseconds.
keep_packages <- function(unit) {
  path <- search_path()
  if (identical(path, unit$state$search)) return()
  names <- package_names(path)
  added <- !is.na(names) & !names %in% package_names(unit$state$search)
  unit$state$search <- c(path[added], unit$state$search)
  note_packages(unit, names[added])
}

# A model stays here, with the state that its fit left, and Python gets its number.
returned <- function(unit, value, given) {
  if (!can_predict(value)) return(exported(value))
  linear <- linear_form(value, given$arguments[[1]])
  state <- if (is.null(linear)) capture(unit$state$environments) else unit$state
  unit$kept[[given$id]] <- list2env(list(model = value, X = given$arguments[[1]], state = state))
  names <- as.character(if (is.list(value)) names(value))
  structure(list(class = class(value)[1], names = names, linear = linear), class = "simstudy_model")
}

part_of_kept <- function(token, id, names) .subset(units[[token]]$kept[[id]]$model, names)

predict_kept <- function(token, id, X) {
  unit <- units[[token]]
  kept <- unit$kept[[id]]
  restore(kept$state)
  frame <- list2env(list(kept = kept, new = unpacked(X)))
  as_unit(unit, users_code(quote(predictions(kept, new)), frame))
}
