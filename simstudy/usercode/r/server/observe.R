# Note what the user's code reads, through a line added to the base functions that it must use.

watch <- new.env()
watch$unit <- NULL  # the function that is running
watch$inside <- 0L  # how deep R is in loading packages, whose reads are their own affair

before <- function(name, line) {
  f <- get(name, baseenv())
  body(f) <- call("{", line, body(f))
  replace_base(name, f)
}

replace_base <- function(name, f) {
  unlockBinding(name, baseenv())
  assign(name, f, baseenv())
  lockBinding(name, baseenv())
}

note <- function(kind, names) {
  unit <- watch$unit
  if (!is.null(unit) && !all(names %in% unit$seen[[kind]])) {
    unit$seen[[kind]] <- unique(c(unit$seen[[kind]], names))
    unit$news <- TRUE
  }
}

watching <- function() !is.null(watch$unit) && watch$inside == 0L

is_absolute <- function(paths) startsWith(paths, "/") | startsWith(paths, "~")

absolute <- function(paths, folder = getwd()) {
  ifelse(is_absolute(paths), path.expand(paths), file.path(folder, paths))
}

is_there <- function(paths) .Internal(file.exists(paths))

is_users <- function(paths) {
  system <- paste0(c(R.home(), R.home("share"), .libPaths(), tempdir(), "/dev", "/proc"), "/")
  system <- system[!startsWith(watch$unit$path, system)]
  !vapply(paths, function(path) any(startsWith(path, system)), NA, USE.NAMES = FALSE)
}

# The paths to read instead. One that is not beside the R file may be where simstudy was started,
# and on a cluster it may have been copied to another folder.
reading <- function(paths, kind = "file") {
  if (!watching() || !is.character(paths)) return(paths)
  for (i in which(!is.na(paths) & nzchar(paths) & paths != "stdin" & !grepl("://", paths))) {
    places <- unique(c(absolute(paths[i]), absolute(paths[i], watch$unit$started_in)))
    if (!is_users(places[1])) next
    if (is_absolute(paths[i]) && nzchar(watch$unit$mirror)) {
      copy <- paste0(watch$unit$mirror, places)
      if (is_there(copy)) places <- copy
    }
    found <- match(TRUE, is_there(places), length(places))
    note("exists", places[seq_len(found - 1)])
    note(kind, places[found])
    if (is_there(places[found]) && places[found] != absolute(paths[i])) paths[i] <- places[found]
  }
  paths
}

opening <- function(path, mode, frame) {
  if (!watching() || !is.character(path) || length(path) != 1) return(path)
  if (grepl("^[wa]", mode)) {
    if (is_users(absolute(path))) note("written", absolute(path))
    return(path)
  }
  path <- reading(path)
  if (is_there(path) && is_users(absolute(path)) && is_sourcing(frame)) {
    unit <- watch$unit
    # What a call sources was not there to be read when the key was made, and may use anything.
    if (unit$loaded) note("used", c(unit$path, unit$seen$sourced))
    if (!unit$loaded) note("sourced", absolute(path))
  }
  path
}

# Whether the function whose frame this is was called by source(), directly or through parse().
is_sourcing <- function(frame) {
  callers <- lapply(frame - 1:2, sys.function)
  any(vapply(callers, function(f) identical(f, source) || identical(f, sys.source), NA))
}

# A package keeps what it sets as it loads, since it will not load again.
entering_package <- function(name) {
  if (watch$inside == 0L) {
    if (is.character(name)) note("packages", name[1])
    watch$options <- as.list(.Options)
  }
  watch$inside <- watch$inside + 1L
}

leaving_package <- function() {
  watch$inside <- watch$inside - 1L
  if (watch$inside == 0L) {
    added <- setdiff(names(.Options), names(watch$options))
    states$package_options[added] <- as.list(.Options)[added]
  }
}

reading_variables <- function(names) {
  if (watching()) note("variable", grep("^_?R_", as.character(names), value = TRUE, invert = TRUE))
}

setting_variables <- function() states$variables_set <- TRUE

watch_base <- function() {
  for (name in c("file", "gzfile", "bzfile", "xzfile", "unz")) {
    before(name, bquote(description <- .(opening)(description, open, sys.nframe())))
  }
  # Readers written in C open a file unseen, but most first ask R whether it is there.
  replace_base("file.exists", function(...) is_there(reading(c(...))))
  info <- file.info
  replace_base("file.info", function(..., extra_cols = TRUE) {
    info(reading(c(...)), extra_cols = extra_cols)
  })
  before("list.files", bquote(path <- .(reading)(path, "folder")))
  replace_base("dir", list.files)
  before("dyn.load", bquote(x <- .(reading)(x)))
  before("Sys.getenv", bquote(.(reading_variables)(x)))
  for (name in c("Sys.setenv", "Sys.unsetenv")) before(name, bquote(.(setting_variables)()))
  replace_base("commandArgs", function(trailingOnly = FALSE) {
    if (trailingOnly) character() else c("R", paste0("--file=", script$ofile))
  })
  load <- loadNamespace
  replace_base("loadNamespace", function(package, ...) {
    entering_package(as.character(package))
    on.exit(leaving_package())
    load(package, ...)
  })
}

# All that the unit has read, if Python has not heard it.
news_of <- function(unit) {
  if (!isTRUE(unit$news)) return(NULL)
  unit$news <- FALSE
  versions <- versions(with_libraries(unit$seen$packages, unit$state$libraries))
  c(lapply(unit$seen, as.list), list(versions = versions))
}
