"""Four regressions, each with a validation set as large as its training set."""

import numpy as np

from simstudy import Draw


def _decaying(p):
    return 0.5 ** np.abs(np.subtract.outer(np.arange(p), np.arange(p)))


def _three_groups():
    covariance = np.eye(40)
    covariance[:15, :15] = np.kron(np.eye(3), np.ones((5, 5))) + 0.01 * np.eye(15)
    return covariance


CASES = {  # rows, noise, coefficients, and the covariance of the predictors
    1: (20, 3, np.array([3, 1.5, 0, 0, 2, 0, 0, 0]), _decaying(8)),
    2: (20, 3, np.full(8, 0.85), _decaying(8)),
    3: (100, 15, np.repeat([0.0, 2, 0, 2], 10), 0.5 + 0.5 * np.eye(40)),
    4: (50, 15, np.repeat([3.0, 0], [15, 25]), _three_groups()),
}


def regression(rng, case=1):
    n, noise, beta, covariance = CASES[case]
    X = rng.standard_normal((2 * n, len(beta))) @ np.linalg.cholesky(covariance).T
    y = X @ beta + noise * rng.standard_normal(2 * n)
    return Draw(X[:n], y[:n], x_valid=X[n:], y_valid=y[n:], beta=beta, covariance=covariance)
