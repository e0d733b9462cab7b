"""Seeded inputs and checks that the tests of the kernels share with the benchmarks."""

import tracemalloc

import numpy as np

from simstudy.core import gpca
from tests.core.gpca import plain

SEARCHES = {
    "pcr": ("pcr", {}),
    "mpcr": ("mpcr", {}),
    "mpcr_cv": ("mpcr", {"selection": "cv"}),
    "gpcr": ("gpcr", {}),
    "gpcr_h": ("gpcr_h", {}),
    "gpcr_h_optional": ("gpcr_h", {"optional": True}),
    "mgpcr": ("mgpcr", {}),
}
KINDS = ("independent", "correlated", "badly scaled", "shifted", "dependent", "wide", "orthogonal")


def draw(kind, seed, most_columns=11):
    """X, y and whether to fit an intercept."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    p = int(rng.integers(2, most_columns + 1))
    n = int(rng.integers(4, max(p, 4) + 2) if kind == "wide" else p + rng.integers(3, 20))
    X = rng.standard_normal((n, p))
    if kind in ("correlated", "badly scaled"):
        rho = rng.choice([0.5, 0.9, 0.99])
        X = X @ np.linalg.cholesky(rho ** abs(np.subtract.outer(range(p), range(p)))).T
    if kind == "orthogonal":  # some eigenvalues are tied, and no constraint binds
        X = np.linalg.qr(X - X.mean(axis=0))[0] * rng.integers(1, 4, p) * np.sqrt(n)
    if kind == "dependent":
        X[:, rng.integers(p)] = X[:, rng.integers(p)] + rng.integers(2) * X[:, rng.integers(p)]
    y = X[:, : rng.integers(1, p + 1)].sum(axis=1) + rng.standard_normal(n)
    if kind == "badly scaled":
        X *= 10 ** (rng.uniform(-1.5, 1.5, p) + rng.uniform(-6, 6))
    if kind == "shifted":
        X, y = X + rng.uniform(-20, 20, p), y + 5
    return X, y, bool(rng.integers(2))


def fit_with(side, search, X, y, **options):
    """A fit by `side`, which is the module `gpca` or `plain`."""
    name, fixed = SEARCHES[search]
    return getattr(side, name)(X, y, **fixed, **options)


def both_fits(search, X, y, **options):
    return (fit_with(side, search, X, y, **options) for side in (gpca, plain))


def peak_memory(fit):
    """The most bytes that `fit()` holds. Kernels allocate nothing, so Python sees them all."""
    tracemalloc.start()
    try:
        fit()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def assert_same(ours, theirs, X, tolerance=1e-6):
    """The same selection, and the same PRESS and predictions up to `tolerance`."""
    assert (ours.groups, ours.ranks) == (theirs.groups, theirs.ranks)
    np.testing.assert_allclose(ours.press, theirs.press, rtol=tolerance, atol=1e-18)
    fitted, expected = (X @ fit.coef + fit.intercept for fit in (ours, theirs))
    np.testing.assert_allclose(fitted, expected, rtol=0, atol=tolerance * abs(expected).max())
