"""The GPCA searches against plain NumPy, on the paper's design."""

from collections.abc import Iterator
from functools import partial
from types import ModuleType

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import Comparison, in_turns
from simstudy.core import gpca
from simstudy.core.arrays import Floats
from simstudy.estimators import MPCR
from tests.core.gpca import plain
from tests.core.gpca.agreement import assert_same, fit_with

LABELS = {
    "mpcr": "MPCR",
    "mpcr_cv": "MPCR by ordinary CV",
    "gpcr": "GPCR",
    "gpcr_h": "GPCR-h",
    "mgpcr": "MGPCR",
}
# The numbers of useful columns that the paper tries at each (n, p).
_USEFUL = {(30, 15): (3, 8, 13), (50, 25): (3, 13, 23)}
# The search, (n, p), data sets for each number of useful columns, and the goal.
_ROWS = [
    ("gpcr", (30, 15), 1, 300),
    ("mpcr", (30, 15), 10, 60),
    ("mpcr", (50, 25), 3, 60),
    ("gpcr_h", (30, 15), 10, 60),
    ("gpcr_h", (50, 25), 3, 60),
    ("mpcr_cv", (30, 15), 1, 100),
    ("mgpcr", (50, 25), 1, None),
]


def sample(n: int, p: int, useful: int, seed: int) -> tuple[Floats, Floats]:
    """Standard normal columns, of which the first `useful` have the coefficient 1."""
    rng = np.random.default_rng([n, p, useful, seed])
    X = rng.standard_normal((n, p))
    return X, X[:, :useful].sum(axis=1) + rng.standard_normal(n)


def _fit_all(
    side: ModuleType, search: str, samples: list[tuple[Floats, Floats]]
) -> list[gpca.Selection]:
    return [fit_with(side, search, X, y) for X, y in samples]


def _through_the_class() -> Comparison:
    samples = [sample(50, 25, m, seed) for m in _USEFUL[50, 25] for seed in range(3)]

    def fit_all() -> list[MPCR]:
        return [MPCR(fit_intercept=False).fit(X, y) for X, y in samples]

    with threadpool_limits(1):
        sides = fit_all, partial(_fit_all, plain, "mpcr", samples)
        (ours, models), (theirs, plain_fits) = in_turns(*sides, rounds=2)
    for model, plain_fit in zip(models, plain_fits, strict=True):
        np.testing.assert_allclose(model.coef_, plain_fit.coef, atol=1e-8)
    work, count = "MPCR(fit_intercept=False).fit at (50, 25)", len(samples)
    return Comparison(work, "plain NumPy", ours / count, theirs / count, goal=60)


def measure() -> Iterator[Comparison]:
    """Seconds for one whole fit, from the checks of its input to its coefficients."""
    gpca.warm_up()
    for search, size, repeats, goal in _ROWS:
        samples = [sample(*size, m, seed) for m in _USEFUL[size] for seed in range(repeats)]
        sides = [partial(_fit_all, side, search, samples) for side in (gpca, plain)]
        rounds = 1 if search == "gpcr" else 2  # plain GPCR takes seconds a fit
        with threadpool_limits(1):
            (ours, fits), (theirs, plain_fits) = in_turns(*sides, rounds=rounds)
        for fit, plain_fit, (X, _) in zip(fits, plain_fits, samples, strict=True):
            assert_same(fit, plain_fit, X, tolerance=1e-8)
        work, count = f"{LABELS[search]} at {size}, one fit", len(samples)
        yield Comparison(work, "plain NumPy", ours / count, theirs / count, goal)
    yield _through_the_class()
