"""Textbook PCR, PLS and validation, to check the fast versions against."""

import numpy as np


def pcr_weights(Z, Y, k):
    return np.linalg.svd(Z - Z.mean(axis=0), full_matrices=False)[2][:k].T


def pls_weights(Z, Y, k):
    """Wold's algorithm, with deflation."""
    weights = np.zeros((Z.shape[1], k))
    for j in range(k):
        weights[:, j] = np.linalg.svd(Z.T @ Y, full_matrices=False)[0][:, 0]
        t = Z @ weights[:, j]
        Z = Z - np.outer(t, t @ Z) / (t @ t)
    return weights


def predict(weights, X, Y, new, k, intercept=True, scale=False):
    x_mean, y_mean = X.mean(axis=0) * intercept, Y.mean(axis=0) * intercept
    sd = X.std(axis=0, ddof=1) if scale else 1
    Z = (X - x_mean) / sd
    W = weights(Z, Y - y_mean, k)
    return (new - x_mean) / sd @ W @ np.linalg.lstsq(Z @ W, Y - y_mean)[0] + y_mean


def rmsep(weights, X, Y, k, folds, **options):
    """CV and adjCV of k components."""
    n, held_out, everywhere = len(X), 0, 0
    for test in folds:
        squares = (
            predict(weights, np.delete(X, test, 0), np.delete(Y, test, 0), X, k, **options) - Y
        ) ** 2
        held_out += squares[test].sum(axis=0) / n
        everywhere += squares.mean(axis=0) * len(test) / n
    training = ((predict(weights, X, Y, X, k, **options) - Y) ** 2).mean(axis=0)
    return np.sqrt(held_out), np.sqrt(held_out + (training - everywhere) * (k > 0))
