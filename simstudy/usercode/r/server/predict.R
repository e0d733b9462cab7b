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

# The intercept and a coefficient for each column, if the model is an lm() on plain columns of X.
# Python then predicts without asking R, which would take longer than the fit.
linear_form <- function(model, X) {
  if (!identical(class(model), "lm") || !is.matrix(X) || !is.numeric(X)) return(NULL)
  coef <- model$coefficients
  variables <- as.list(attr(model$terms, "variables"))[-(1:2)]
  if (anyNA(coef) || !is.null(model$offset) || !all(vapply(variables, is.name, NA))) return(NULL)
  if (any(attr(model$terms, "order") > 1) || !is.null(globalenv()$predict.lm)) return(NULL)
  js <- if (attr(model$terms, "intercept")) 0L
  for (name in attr(model$terms, "term.labels")) {
    value <- .subset2(model$model, name)
    if (!is.numeric(value)) return(NULL)
    js <- c(js, if (identical(value, X)) seq_len(ncol(X)) else columns_of(value, name, X))
  }
  if (length(js) != length(coef) || anyNA(js) || anyDuplicated(js)) return(NULL)
  replace(numeric(ncol(X) + 1), js + 1L, coef)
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
