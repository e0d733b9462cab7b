# What crosses to Python is NULL, or a vector or list whose attributes are the same.

# Anything else is packed for another R function to unpack, or left out.
exported <- function(x, pack = FALSE) {
  if (is.null(x) || (is.atomic(x) && is.null(attributes(x)))) return(x)
  if (isS4(x) && inherits(x, "Matrix")) return(exported(as.matrix(x)))
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (is.data.frame(x) && !all(vapply(x, is_column, NA))) {
    x <- with_plain_columns(x)
    if (!all(vapply(x, is_column, NA))) return(if (pack) packed(x) else exported(as.list(x)))
  }
  if (isS4(x) || !(is.atomic(x) || typeof(x) == "list")) return(if (pack) packed(x))
  if (is.list(x) && pack && !is.data.frame(x) && !all(names(attributes(x)) == "names")) {
    return(packed(x))
  }
  kept <- lapply(attributes(x), exported)
  if (is.list(x)) x <- lapply(unclass(x), exported, pack)
  attributes(x) <- kept[!vapply(kept, is.null, NA)]
  x
}

is_column <- function(x) is.atomic(x) && is.null(dim(x))

# A column such as X %*% beta or scale(x) is a matrix in name only.
with_plain_columns <- function(frame) {
  for (j in seq_along(frame)) {
    if (is.matrix(frame[[j]]) && ncol(frame[[j]]) == 1) frame[[j]] <- as.vector(frame[[j]])
  }
  frame
}

packed <- function(x) structure(serialize(x, NULL), class = "simstudy_packed")

unpacked <- function(x) {
  if (inherits(x, "simstudy_packed")) return(unserialize(unclass(x)))
  if (is.list(x) && !is.object(x)) x[] <- lapply(x, unpacked)
  x
}
