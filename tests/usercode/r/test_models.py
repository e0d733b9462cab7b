"""A model that stays in R predicts the rows that it is given, or says that it cannot."""

import numpy as np
import pytest

from simstudy.study.code import Call
from simstudy.usercode.r.failures import RError
from tests.usercode.r.calls import NEW, X, Y

OWN_CLASS = """
    mine <- function(b) structure(list(b = b), class = "mine")
    predict.mine <- function(object, newx, ...) cbind(1, newx) %*% object$b
    predict.wrapped <- function(object, newdata, ...) predict(object$fit, newdata)
"""
ALL = [0, 1, 2, 3]


def least_squares(columns, rows=slice(None)):
    coef = np.linalg.lstsq(np.c_[np.ones(20), X[:, columns]][rows], Y[rows])[0]
    return coef[0] + NEW[:, columns] @ coef[1:]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("lm(y ~ X)", [ALL]),
        ("lm(y ~ ., data.frame(X, y))", [ALL]),
        ("glm(y ~ ., data = cbind(as.data.frame(X), y))", [ALL]),
        ("lm(y ~ scale(X))", [ALL]),
        ("Z <- cbind(1, X); lm(y ~ Z - 1)", [ALL]),
        ("d <- list(Z = X, y = y); lm(d$y ~ d$Z)", [ALL]),
        ("keep <- c(4, 2); lm(y ~ X[, keep])", [[3, 1]]),
        ("X <- X[, c(4, 2)]; lm(y ~ X)", [[3, 1]]),
        ("lm(y ~ ., data.frame(X[, c(4, 2)], y))", [[3, 1]]),
        ("a <- X[, 3]; lm(y ~ I(2 * a))", [[2]]),
        ("lm(y ~ 1)", [[]]),
        ("aov(y ~ X4 + X2, data.frame(X, y))", [[3, 1]]),
        ("lm(y ~ . - X3, data.frame(X, y))", [[0, 1, 3]]),
        ("x <- X[, 2]; nls(y ~ a + b * x, start = list(a = 0, b = 0))", [[1]]),
        ("lm(y ~ ., data.frame(X, y)[1:12, ])", [ALL, slice(12)]),
        ("lm(y ~ X, subset = 1:12)", [ALL, slice(12)]),
        ("mine(coef(lm(y ~ X)))", [ALL]),
        ("structure(list(fit = lm(y ~ ., data.frame(X, y))), class = 'wrapped')", [ALL]),
        ("b <<- coef(lm(y ~ X)); function(new) cbind(1, new) %*% b", [ALL]),
    ],
)
def test_a_model_predicts_new_rows(r_function, body, expected):
    model = r_function(f"{OWN_CLASS}\n    f <- function(X, y) {{ {body} }}")(X, Y)
    np.testing.assert_allclose(model.predict(NEW), least_squares(*expected), 1e-6)
    np.testing.assert_allclose(model.predict(NEW[:1]), least_squares(*expected)[:1], 1e-6)


@pytest.mark.filterwarnings("ignore:'newdata' had")
@pytest.mark.parametrize(
    "body",
    [
        "X <- scale(X); lm(y ~ X)",
        "z <- prcomp(X)$x[, 1]; lm(y ~ z)",
        "X1 <- as.numeric(X[, 1] > 0); lm(y ~ X1)",
        "rows <- 20:1; lm(y[rows] ~ X[rows, ])",
        "fit <- lm(y ~ X); function(new) predict(fit, data.frame(new))",
    ],
)
def test_a_model_that_cannot_use_new_rows_says_so(r_function, body):
    model = r_function(f"f <- function(X, y) {{ {body} }}")(X, Y)
    with pytest.raises(RError, match="a function of the new X"):
        model.predict(NEW)


@pytest.mark.parametrize(
    "terms", ["X2 + X1 - 1", "X1 * X2", "X1 + offset(X2)", "X1 + I(X2^2)", "X1, offset = X3"]
)
def test_an_lm_predicts_as_it_does_in_r(r_function, terms):
    fit = f"lm(y ~ {terms}, data = data.frame(X, y))"
    model = r_function(f"f <- function(X, y) {fit}")(X, Y)
    in_r = r_function(f"f <- function(X, y, new) unname(predict({fit}, data.frame(new)))")
    np.testing.assert_allclose(model.predict(NEW), in_r(X, Y, NEW))


def test_a_model_outlives_the_r_that_fitted_it(r_function):
    function = r_function("f <- function(X, y) if (y[1] == 0) quit() else glm(y + rnorm(20) ~ X)")
    fit, crash = Call((X, Y), {}, bytes(32)), Call((X, 0 * Y), {}, bytes(32))
    before, _, after = function.call_each([fit, crash, fit], None)
    assert np.array_equal(before.returned.predict(NEW), after.returned.predict(NEW))
    assert before.returned.df_residual == 15
    assert not hasattr(before.returned, "support_")


@pytest.mark.slow
def test_glmnets_sparse_coefficients_are_its_predictions(r_function, r_package):
    r_package("glmnet")
    fit = "glmnet::cv.glmnet(X, y, nfolds = 4)"
    model = r_function(f"f <- function(X, y) {fit}")(X, Y)
    result = r_function(f"f <- function(X, y) coef({fit})")(X, Y)
    np.testing.assert_allclose(model.predict(NEW), result["intercept"] + NEW @ result["coef"])
    assert model.lambda_min > 0
