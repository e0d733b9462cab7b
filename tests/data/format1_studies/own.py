import numpy as np

from simstudy import Draw


def shrunk(X, y, factor=0.5):
    return factor * np.linalg.lstsq(X, y)[0]


def size(fit, draw):
    return np.abs(fit.coef).sum()


def sample(rng, n=10):
    return Draw(rng.normal(1, size=n), truth=1)


def mean(x):
    return {"estimate": x.mean(), "ci_low": x.mean() - 0.4, "ci_high": x.mean() + 0.4}
