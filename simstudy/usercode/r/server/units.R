# A unit is one function, with the state that its file left and all that it has been seen to read.

units <- new.env()

load_function <- function(token, path, text, name, started_in, mirror) {
  unit <- list2env(list(
    name = name, started_in = started_in, mirror = mirror, seen = list(), loaded = FALSE,
    kept = list(), path = path
  ))
  statements <- parse(text = text, srcfile = basename(path), keep.source = FALSE)
  restore(states$first)
  setwd(dirname(path))
  set.seed(0, "default", "default", "default")  # so that it loads alike in every worker
  as_unit(unit, for (statement in statements) run_at_top(statement))
  unit$loaded <- TRUE
  unit$f <- get0(name, globalenv(), mode = "function")
  unit$state <- capture(reachable_environments())
  note_packages(unit, package_names(unit$state$search))
  units[[token]] <- unit

  sourced <- lapply(unit$seen$sourced, parse_any_encoding)
  files <- lapply(c(list(statements), sourced), lapply, described)
  names <- names(globalenv())
  list(
    found = !is.null(unit$f), formals = if (!is.null(unit$f)) described_formals(unit$f),
    functions = as.list(Filter(function(name) is.function(globalenv()[[name]]), names)),
    files = files, sourced = as.list(unit$seen$sourced), generics = as.list(generics_among(names))
  )
}

parse_any_encoding <- function(path) {
  lines <- readLines(path, warn = FALSE)
  if (!all(validUTF8(lines))) lines <- iconv(lines, "latin1", "UTF-8")
  parse(text = sub(paste0("^", intToUtf8(0xFEFF)), "", lines), keep.source = FALSE)
}

run_at_top <- function(statement) {
  if (is_call_to(statement, "require") && !is.null(package <- package_in(statement))) {
    loadNamespace(package)  # require() would only warn
  }
  eval(statement, globalenv())
}

as_unit <- function(unit, code) {
  script$ofile <- unit$path
  watch$unit <- unit
  on.exit(watch$unit <- NULL)
  code
}

note_packages <- function(unit, names) as_unit(unit, note("packages", names[!is.na(names)]))

# Loading one that is absent stops with R's own message.
check_packages <- function(token, packages) {
  restore(units[[token]]$state)
  for (package in packages) if (!length(find.package(package, quiet = TRUE))) loadNamespace(package)
}

# Packages load here, outside any time limit. A function that seemed out of reach reports its file
# if it is called after all, as through a name that is put together at run time.
prepare <- function(token, packages, unreached) {
  unit <- units[[token]]
  restore(unit$state)
  note_packages(unit, as.character(packages))
  for (package in packages) requireNamespace(package, quietly = TRUE)
  for (name in names(unreached)) {
    f <- unit$state$contents[[1]]$values[[name]]
    if (typeof(f) != "closure") next
    body(f) <- call("{", as.call(list(note, "used", unreached[[name]])), body(f))
    unit$state$contents[[1]]$values[[name]] <- f
  }
}
