"""Each method offers candidate coefficients, and the validation set chooses among them."""

import numpy as np
from sklearn.linear_model import lars_path_gram


def lasso(X, y, x_valid, y_valid):
    return _tuned(X, y, x_valid, y_valid, _lasso_path, [0])


def ridge(X, y, x_valid, y_valid):
    return _tuned(X, y, x_valid, y_valid, _ridge, np.logspace(-3, 3, 61))


def elastic_net(X, y, x_valid, y_valid):
    return _tuned(X, y, x_valid, y_valid, _lasso_path, [0, 0.01, 0.1, 1, 10, 100])


def _ridge(gram, xy, penalty):
    return np.linalg.solve(gram + penalty * np.eye(len(xy)), xy)[None]


def _lasso_path(gram, xy, penalty):
    """With a ridge penalty, whose shrinkage is then undone. Each step gives five candidates."""
    penalised = (gram + penalty * np.eye(len(xy))) / (1 + penalty)
    knots = lars_path_gram(xy, penalised, n_samples=1, method="lasso")[2].T
    between = np.linspace(knots[:-1], knots[1:], 5, endpoint=False)
    return np.vstack([*between, knots[-1]])


def _tuned(X, y, x_valid, y_valid, candidates, penalties):
    centre = X.mean(axis=0)
    lengths = np.linalg.norm(X - centre, axis=0)
    Z = (X - centre) / lengths
    gram, xy = Z.T @ Z, Z.T @ y
    coefs = np.vstack([candidates(gram, xy, penalty) for penalty in penalties]) / lengths
    residuals = y_valid - y.mean() - coefs @ (x_valid - centre).T
    coef = coefs[np.argmin(np.sum(residuals**2, axis=1))]
    return {"coef": coef, "intercept": y.mean() - centre @ coef, "nonzero": np.count_nonzero(coef)}
