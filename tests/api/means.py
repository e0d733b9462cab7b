"""The parts of small studies of a mean."""

import numpy as np

from simstudy import Draw


def normal(rng, n=6, mu=1.0):
    return Draw(mu + rng.normal(size=n), truth=mu, null=mu == 0)


def average(x):
    return {"estimate": x.mean(), "se": x.std(ddof=1) / len(x) ** 0.5, "steps": np.sum(x > 1)}


def student(x):
    return average(x) | {"df": len(x) - 1}


def middle(x):
    return np.median(x)


def loss(fit, draw):
    return abs(fit.estimate - draw.truth)


def spread(values):
    return np.subtract(*np.quantile(values, [0.75, 0.25]))


def line(rng):
    return Draw(rng.normal([0, 5], 1, size=(9, 2)), truth={"a": 0.0, "b": 5.0})


def as_array(x):
    return {"estimate": x.mean(axis=0), "se": [1 / 3, 1 / 3]}


def as_dict(x):
    return {"estimate": {"b": x[:, 1].mean(), "a": x[:, 0].mean()}, "se": 1 / 3}


def as_series(x):
    import pandas as pd

    return {"estimate": pd.DataFrame(x, columns=["a", "b"]).mean()[::-1], "se": np.full(2, 1 / 3)}


def patchy(x):
    return {"estimate": x.mean(axis=0) if x[0, 0] > 0 else None}


def diverging(x):
    return {"estimate": np.inf if x[0] > 1 else 1.0, "se": 0.1}


def coded(x):
    return {"estimate": 1.0, "p_value": -1 if x[0] > 1 else 0.5}


def masked(fit, draw):
    return np.ma.masked if fit.steps > 3 else 1.0


def picky(fit, draw):
    return 1 / max(int(fit.steps) - 2, 0)


def inside(fit, draw, scale):
    return scale * (abs(fit.estimate - draw.truth) < 1)
