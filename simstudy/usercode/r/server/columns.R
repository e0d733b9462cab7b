# Which columns of X the variables of a formula are, told by their values.

# For each variable with a value for each row, a function that makes it from new rows.
traced_variables <- function(model, formula, X) {
  home <- environment(formula)
  delayedAssign("data", tryCatch(eval(model$call$data, home), error = function(problem) NULL))
  rows <- c(NROW(X), NROW(model[["model"]]), NROW(model[["residuals"]]))
  names <- union(all.vars(formula), all.vars(model$call$offset))
  makers <- list()
  for (name in names) {
    value <- .subset2(model, "model")
    value <- if (is.list(value)) .subset2(value, name)
    if (is.null(value) && (is.list(data) || is.environment(data))) value <- data[[name]]
    if (is.null(value)) value <- get0(name, home)
    makers[[name]] <- maker_of(value, name, X)
    if (is.null(makers[[name]]) && !is.null(value) && is_by_row(value, rows, X)) untraced(name)
  }
  makers
}

is_by_row <- function(value, rows, X) {
  picks_columns <- is.logical(value) && length(value) == NCOL(X)
  !is.function(value) && NROW(value) %in% rows[rows > 0] && !picks_columns
}

untraced <- function(name) {
  stop(
    "the model's variable ", name, " is not made of columns of X as they were given, so it cannot ",
    "predict new rows; transform X inside the formula, or return a function of the new X"
  )
}

maker_of <- function(value, name, X) {
  if (identical(value, X)) return(identity)
  if (is.list(value)) {
    makers <- Filter(Negate(is.null), Map(maker_of, value, names_or_blank(value), list(X)))
    return(if (length(makers)) function(new) made_frame(makers, new))
  }
  if (!is.atomic(value) || NROW(value) < 2) return(NULL)
  if (!is.matrix(value)) {
    j <- column_of(value, name, X)
    if (is.na(j)) return(NULL)
    if (is.factor(value)) return(function(new) factor(column(new, j), levels(value)))
    return(function(new) column(new, j))
  }
  js <- columns_of(value, name, X)
  constant <- is.na(js) & apply(value, 2, function(v) isTRUE(all(v == v[1])))  # as in cbind(1, X)
  if (any(is.na(js) & !constant) || all(constant)) return(NULL)
  function(new) {
    made <- as.matrix(new)[, replace(js, constant, 1L), drop = FALSE]
    made[, constant] <- rep(value[1, constant], each = nrow(made))
    structure(made, dimnames = list(NULL, colnames(value)))
  }
}

names_or_blank <- function(x) if (is.null(names(x))) character(length(x)) else names(x)

column <- function(X, j) if (is.null(dim(X))) X else X[, j]

columns_of <- function(value, name, X) {
  if (!is.matrix(value)) return(column_of(value, name, X))
  labels <- if (is.null(colnames(value))) character(ncol(value)) else colnames(value)
  vapply(seq_len(ncol(value)), function(k) column_of(value[, k], labels[k], X), 0L)
}

# The column that holds these values, in all of its rows or in some. A name settles a tie.
column_of <- function(value, name, X) {
  value <- as.vector(value)
  js <- seq_len(NCOL(X))
  if (is.matrix(X) && !is.na(value[1])) js <- unique((which(X == value[1]) - 1L) %/% nrow(X) + 1L)
  whole <- length(value) == NROW(X)
  equal <- if (whole) js[vapply(js, function(j) is_equal(as.vector(column(X, j)), value), NA)]
  if (length(equal) == 1) return(equal)
  if (length(equal)) return(c(named(equal, name, X), equal)[1])
  js <- js[vapply(js, function(j) all(value %in% column(X, j)), NA)]
  # Values that repeat may lie in a column by chance, as when they were computed from another.
  if (length(js) == 1 && !anyDuplicated(column(X, js))) return(js)
  if (whole) NA_integer_ else named(js, name, X)[1]
}

is_equal <- function(a, b) identical(is.na(a), is.na(b)) && all(a == b, na.rm = TRUE)

named <- function(js, name, X) {
  js[paste0("X", js) == name | paste0("V", js) == name | js %in% which(colnames(X) == name)]
}

made_frame <- function(makers, new) {
  columns <- lapply(makers, function(make) make(new))
  structure(columns, class = "data.frame", row.names = c(NA, -NROW(new)))
}
