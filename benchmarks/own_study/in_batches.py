"""The same study, with a whole batch in each call."""

import numpy as np
from scipy.special import stdtrit

from simstudy import Draw, batched


@batched
def normals(rng, n=20):
    return Draw(np.array([each.normal(size=n) for each in rng]), truth=0.0)


@batched
def t_interval(x):
    n, mean = x.shape[1], x.mean(axis=1)
    margin = stdtrit(n - 1, 0.975) * x.std(axis=1, ddof=1) / n**0.5
    return {"estimate": mean, "ci_low": mean - margin, "ci_high": mean + margin}
