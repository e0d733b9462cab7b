# predict() for new rows of X. Given new data that it cannot use, R's own quietly predicts the
# training rows, so each variable of a formula is traced to its columns of X, by value.

can_predict <- function(x) {
  if (is.function(x) || !is.null(own_predict(x))) return(TRUE)
  is.object(x) && !is.data.frame(x) && !is.null(predict_method(x))
}

own_predict <- function(x) {
  if ((is.list(x) && !is.data.frame(x)) || is.environment(x)) {
    if (is.function(x[["predict"]])) x[["predict"]]
  }
}

predict_method <- function(x) {
  registered <- asNamespace("stats")$.__S3MethodsTable__.
  for (name in paste0("predict.", .class2(x))) {
    method <- get0(name, globalenv(), mode = "function", ifnotfound = registered[[name]])
    if (!is.null(method)) return(method)
  }
  if (isS4(x) && methods::hasMethod("predict", class(x))) methods::getGeneric("predict")
}

# `kept` holds the model and the X that it was fitted to.
predictions <- function(kept, new) {
  X <- kept$X
  new <- shaped_like(X, new)
  if (NROW(new) == 1 && NCOL(new) > 1) {  # X[, j] would drop a dimension of a single row
    values <- predictions(kept, new[c(1, 1), , drop = FALSE])
    return(if (is.matrix(values)) values[1, , drop = FALSE] else values[1])
  }
  if (is.null(kept$predict_rows)) kept$predict_rows <- predictor(kept$model, X)
  values <- for_each_row(kept$predict_rows, new)
  # With as many rows as it was trained on, the count alone cannot show that it used the new ones.
  if (NROW(new) == NROW(X) && NROW(X) > 2 && !isTRUE(attr(kept$predict_rows, "traced"))) {
    for_each_row(kept$predict_rows, if (is.null(dim(new))) new[-1] else new[-1, , drop = FALSE])
  }
  values
}

shaped_like <- function(X, new) {
  if (is.null(dim(X))) return(as.vector(new))
  if (is.null(dim(new))) new <- matrix(new, ncol = ncol(X))
  if (is.data.frame(X)) new <- as.data.frame(new)
  if (ncol(new) == ncol(X)) colnames(new) <- colnames(X)
  new
}

for_each_row <- function(predict_rows, new) {
  values <- predict_rows(new)
  if (isS4(values) || is.data.frame(values)) values <- as.matrix(values)
  if (!is.numeric(values) && !is.logical(values)) {
    stop("predict() gave a ", class(values)[1], ", where numbers are needed")
  }
  if (is.matrix(values) && nrow(values) == 1 && ncol(values) == NROW(new)) values <- t(values)
  if (NROW(values) != NROW(new)) {
    stop(
      "predict() gave ", NROW(values), " values for ", NROW(new), " new rows, so it does not use ",
      "them; return coefficients, or a function of the new X"
    )
  }
  if (length(values) == NROW(new)) as.double(values) else matrix(as.double(values), NROW(new))
}

predictor <- function(model, X) {
  own <- if (is.function(model)) model else own_predict(model)
  if (!is.null(own)) return(either_shape(own))
  method <- predict_method(model)
  predict <- if (isS4(method)) method else stats::predict
  frame <- list2env(list(model = model, predict = predict), parent = globalenv())
  argument <- intersect(c("newdata", "newx", "newX", "new_data"), names(formals(method)))[1]
  is_own <- !isNamespace(topenv(environment(method)))
  settings <- if (is_own) list() else usual_settings(model)
  rows <- structure(list(quote(new)), names = if (!is.na(argument)) argument)
  call <- as.call(c(quote(predict), quote(model), rows, settings))
  predict_rows <- function(new) eval(call, list(new = new), frame)
  formula <- formula_of(model)
  if (is.null(formula) || is_own) return(either_shape(predict_rows))
  makers <- traced_variables(model, formula, X)
  structure(function(new) predict_rows(made_frame(makers, new)), traced = TRUE)
}

# The scale of y, and the model as fitted rather than each smaller one.
usual_settings <- function(model) {
  if (inherits(model, "mvr")) return(list(ncomp = model$ncomp))
  if (inherits(model, c("glm", "glmnet", "cv.glmnet"))) list(type = "response")
}

either_shape <- function(predict_rows) {
  function(new) {
    if (!is.matrix(new)) return(predict_rows(new))
    tryCatch(predict_rows(new), error = function(problem) {
      # The first failure is raised anew, so that its traceback is whole.
      tryCatch(predict_rows(data.frame(new)), error = function(second) predict_rows(new))
    })
  }
}

formula_of <- function(model) {
  if (inherits(model, "nls")) return(`environment<-`(model$m$formula()[-2], model$m$getEnv()))
  terms <- if (is.list(model)) c(model[["terms"]], model[["Terms"]])[[1]]
  if (inherits(terms, "terms")) stats::delete.response(terms)
}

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
  labels <- if (is.null(colnames(value))) character(ncol(value)) else colnames(value)
  js <- vapply(seq_len(ncol(value)), function(k) column_of(value[, k], labels[k], X), 0L)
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
