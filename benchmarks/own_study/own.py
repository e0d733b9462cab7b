"""A user's code whose fits take microseconds. simstudy and the bare loop both call it."""

import numpy as np
from scipy.special import stdtrit


def t_interval(x):
    mean, margin = x.mean(), stdtrit(len(x) - 1, 0.975) * x.std(ddof=1) / len(x) ** 0.5
    return {"estimate": mean, "ci_low": mean - margin, "ci_high": mean + margin}


def ridge(X, y):
    return np.linalg.solve(X.T @ X + np.eye(X.shape[1]), X.T @ y)
