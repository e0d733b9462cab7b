# A file's top-level statements, in the form from which Python works out what a function reaches.

exactly <- c("keepInteger", "keepNA", "hexNumeric")

described <- function(statement) {
  assigns <- is_call_to(statement, c("<-", "=", "<<-")) && !is.call(statement[[2]])
  value <- if (assigns) statement[[3]] else statement
  found <- new.env()
  scan_code(value, TRUE, found)
  list(
    name = if (assigns) as.character(statement[[2]]) else "",
    inert = assigns && (is_call_to(value, "function") || is_constant(value)),
    text = paste(deparse(value, 500L, control = exactly), collapse = "\n"),
    words = as.list(unique(found$words)), strings = as.list(unique(found$strings)),
    packages = as.list(unique(found$packages)),
    sure_words = as.list(unique(found$sure_words)),
    sure_packages = as.list(unique(found$sure_packages))
  )
}

is_call_to <- function(x, names) is.call(x) && is.name(x[[1]]) && as.character(x[[1]]) %in% names

is_constant <- function(x) {
  if (is_call_to(x, c("-", "(", "c"))) return(all(vapply(as.list(x)[-1], is_constant, NA)))
  is.null(x) || is.atomic(x)
}

# What is `sure` runs in every call: it is in no branch, and no handler catches its failure.
scan_code <- function(x, sure, found) {
  add <- function(kind, value) {
    found[[kind]] <- c(found[[kind]], value)
    if (sure) found[[paste0("sure_", kind)]] <- c(found[[paste0("sure_", kind)]], value)
  }
  if (is.name(x)) return(add("words", as.character(x)))
  if (is.character(x)) return(add("strings", x[!is.na(x)]))
  if (is.pairlist(x)) sure <- FALSE
  if (!is.call(x) && !is.pairlist(x)) return()
  if (!is.null(package <- package_in(x))) add("packages", package)
  if (is_call_to(x, "do.call") && length(x) > 1 && is.call(x[[2]])) add("words", "get")
  if (is_call_to(x, c("if", "switch", "try", "tryCatch", "&&", "||", "!", "quote"))) sure <- FALSE
  for (i in seq_along(x)) {
    if (identical(x[[i]], quote(expr = ))) next
    scan_code(x[[i]], sure, found)
    if (sure && is_call_to(x, "{") && "return" %in% all.names(x[[i]])) sure <- FALSE
  }
}

package_in <- function(x) {
  if (!is_call_to(x, c("::", ":::", "library", "require", "loadNamespace"))) return()
  computed <- "character.only" %in% names(x) || is_call_to(x, "loadNamespace")
  if (length(x) < 2 || any(c("lib.loc", "help") %in% names(x))) return()
  if (is.character(x[[2]]) || (is.name(x[[2]]) && !computed)) as.character(x[[2]])
}

# Of each `a.b.c`, whichever of `a` and `a.b` is a function, and so may dispatch to it.
generics_among <- function(names) {
  dots <- gregexpr(".", names, fixed = TRUE)
  stems <- as.character(unlist(Map(substring, names, 1, lapply(dots, `-`, 1))))
  attached <- parent.env(globalenv())
  Filter(function(stem) nzchar(stem) && exists(stem, attached, mode = "function"), stems)
}

described_formals <- function(f) {
  defaults <- formals(args(f))
  lapply(names(defaults), function(name) {
    if (identical(defaults[[name]], quote(expr = ))) {
      optional <- any(grepl(sprintf("missing(%s)", name), deparse(body(f)), fixed = TRUE))
      return(if (optional) list(name = name, computed = "missing") else list(name = name))
    }
    default <- defaults[[name]]
    # A vector of words is the choices of match.arg(), and a named vector would lose its names.
    simple <- is_constant(default) && is.null(names(default))
    value <- if (simple) eval(default, baseenv())
    if (simple && !anyNA(value) && !(is.character(value) && length(value) > 1)) {
      list(name = name, default = value, double = is.double(value))
    } else {
      list(name = name, computed = paste(deparse(default), collapse = " "))
    }
  })
}
