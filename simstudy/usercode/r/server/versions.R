# The versions of R and of packages. A package outside R's usual libraries is "name in folder".

usual_libraries <- .libPaths()

description_of <- function(name, libraries) {
  paths <- file.path(libraries, name, "Meta", "package.rds")
  found <- match(TRUE, is_there(paths))
  if (!is.na(found)) c(readRDS(paths[found]), list(library = libraries[found]))
}

# These packages and all that they import.
with_libraries <- function(names, libraries) {
  found <- c("version", "start-up files")
  done <- character()
  while (length(names <- setdiff(names, done))) {
    about <- description_of(names[1], libraries)
    done <- c(done, names[1])
    if (identical(about$DESCRIPTION["Priority"][[1]], "base")) next
    usual <- is.null(about) || about$library %in% usual_libraries
    found <- c(found, if (usual) names[1] else paste(names[1], "in", about$library))
    names <- c(names, names(about$Depends), names(about$Imports))
  }
  found
}

start_up_files <- local({
  chosen <- Sys.getenv(c("R_PROFILE_USER", "R_ENVIRON_USER"))
  paths <- c(chosen, ".Rprofile", "~/.Rprofile", ".Renviron", "~/.Renviron")
  unlist(lapply(paths[is_there(paths)], readLines, warn = FALSE), use.names = FALSE)
})

version_of <- function(name) {
  if (name == "version") return(R.version.string)
  if (name == "start-up files") return(paste(start_up_files, collapse = "\n"))
  words <- regmatches(name, regexpr(" in ", name, fixed = TRUE), invert = TRUE)[[1]]
  about <- description_of(words[1], if (length(words) > 1) words[2] else usual_libraries)
  if (is.null(about)) return("absent")
  about <- about$DESCRIPTION
  # A package of one's own is often installed again under the same version.
  paste(about["Version"], if (is.na(about["Repository"])) about["Built"])
}

versions <- function(names) sapply(unlist(names), version_of, simplify = FALSE)
