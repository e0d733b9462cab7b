# Each call starts from the state that its file left when it was loaded. A fork for each call would
# be stricter, but takes several milliseconds.

states <- new.env()

start_states <- function() {
  states$package_options <- list()
  states$variables_set <- TRUE
  states$first <- capture(list(globalenv()))
}

capture <- function(environments) {
  if (states$variables_set) states$variables <- Sys.getenv()
  states$variables_set <- FALSE
  list(
    environments = environments, contents = lapply(environments, contents_of),
    options = as.list(.Options), folder = getwd(), search = search_path(),
    variables = states$variables, libraries = .libPaths(), locale = locale()
  )
}

restore <- function(state) {
  for (i in seq_along(state$environments)) {
    restore_contents(state$environments[[i]], state$contents[[i]])
  }
  if (!identical(.libPaths(), state$libraries)) .libPaths(state$libraries)
  if (!identical(search_path(), state$search)) restore_search(state$search)
  restore_options(state$options)
  if (!identical(getwd(), state$folder)) setwd(state$folder)
  if (states$variables_set || !identical(states$variables, state$variables)) {
    restore_variables(state$variables)
  }
  if (!identical(locale(), state$locale)) Map(Sys.setlocale, categories, state$locale)
  while (sink.number() > 0) sink()
  if (sink.number("message") != 2) sink(type = "message")
  if (length(.Devices) > 1) grDevices::graphics.off()
}

categories <- c("LC_COLLATE", "LC_CTYPE", "LC_TIME")

locale <- function() vapply(categories, Sys.getlocale, "")

# An active binding has no value of its own, and an argument that is missing has none to give.
contents_of <- function(environment) {
  names <- names(environment)
  values <- list()
  for (name in names[names != "..." & !vapply(names, bindingIsActive, NA, environment)]) {
    tryCatch(values[name] <- list(get(name, environment)), error = identity)
  }
  if (identical(environment, globalenv())) return(list(values = values))  # it is emptied first
  list(names = names, values = values[!vapply(names(values), bindingIsLocked, NA, environment)])
}

restore_contents <- function(environment, contents) {
  names <- names(environment)
  .Internal(remove(names[!names %in% contents$names], environment, FALSE))
  list2env(contents$values, environment)
}

# The environments that a call could change through the file's own variables.
reachable_environments <- function() {
  found <- list(globalenv())
  visit <- function(x) {
    if (is.function(x)) x <- environment(x)
    if (is.list(x)) {
      x <- unclass(x)
      for (i in which(vapply(x, function(item) is.recursive(item) || isS4(item), NA))) visit(x[[i]])
    } else if (typeof(x) == "environment" && is_own(x) && !any(vapply(found, identical, NA, x))) {
      found[[length(found) + 1]] <<- x
      visit(contents_of(x)$values)
      visit(parent.env(x))
    } else if (isS4(x) && is.environment(x)) {
      visit(as.environment(x))
    }
  }
  values <- contents_of(globalenv())$values
  is_table <- startsWith(as.character(names(values)), ".__")  # S4 looks after its own
  is_generic <- vapply(values, inherits, NA, c("genericFunction", "refObjectGenerator"))
  visit(values[!is_table & !is_generic])
  found
}

is_own <- function(environment) {
  !identical(environment, emptyenv()) && !identical(environment, server) &&
    !identical(environment, baseenv()) && !isNamespace(environment) &&
    !startsWith(environmentName(environment), "package:")
}

server <- environment()

restore_options <- function(saved) {
  now <- as.list(.Options)
  if (identical(now, saved)) return()
  saved <- c(saved, states$package_options[!names(states$package_options) %in% names(saved)])
  saved[names(now)[!names(now) %in% names(saved)]] <- list(NULL)
  if (identical(now[names(saved)], saved)) return()
  options(saved[!mapply(identical, now[names(saved)], saved)])
}

restore_variables <- function(saved) {
  Sys.unsetenv(setdiff(names(Sys.getenv()), names(saved)))
  do.call(Sys.setenv, as.list(saved))
  states$variables <- saved
  states$variables_set <- FALSE
}

# What is attached, from the top. A copy stands for its original.
search_path <- function() {
  path <- list()
  entry <- globalenv()
  while (!identical(entry <- parent.env(entry), baseenv())) {
    original <- attr(entry, "original")
    path[[length(path) + 1]] <- if (is.null(original)) entry else original
  }
  path
}

package_names <- function(path) {
  names <- vapply(path, environmentName, "")
  ifelse(startsWith(names, "package:"), substring(names, 9), NA)
}

restore_search <- function(saved) {
  now <- search_path()
  shared <- 0
  while (shared < min(length(now), length(saved)) &&
         identical(now[[length(now) - shared]], saved[[length(saved) - shared]])) {
    shared <- shared + 1
  }
  for (i in seq_len(length(now) - shared)) .Internal(detach(2L))
  for (entry in rev(saved[seq_len(length(saved) - shared)])) attach_copy(entry)
}

# Unlike library(), this runs no hook of the package and looks for no conflicts.
attach_copy <- function(original) {
  copy <- .Internal(attach(original, 2L, attr(original, "name")))
  attributes(copy) <- c(attributes(original), list(original = original))
  if (environmentIsLocked(original)) lockEnvironment(copy, bindings = TRUE)
}
