"""The estimators and data that the tests share."""

import numpy as np
from hypothesis import strategies as st

from simstudy import estimators as e

SEARCHES = [e.MPCR, e.GPCR, e.GPCRh, e.MGPCR]
MULTI_RESPONSE = [e.OLS, e.Ridge, e.PCR, e.PLS, e.CSR, e.SupervisedPCR, e.KernelPCR, e.MGR]
REGRESSORS = MULTI_RESPONSE + SEARCHES
seeds = st.integers(0, 2**32 - 1)


def draw(seed, n=20, p=4, q=None):
    """Correlated columns with unequal means and spreads; y is a vector unless q is given."""
    rng = np.random.default_rng(seed)
    X = (rng.normal(size=(n, p)) + rng.normal(size=(n, 1)) + 1) * rng.uniform(0.5, 3, p)
    Y = X @ rng.normal(size=(p, q or 1)) / p**0.5 + rng.normal(size=(n, q or 1)) + 2
    return X, Y if q else Y[:, 0]


def close(actual, expected, tolerance=1e-8):
    """Equal to within a share of the largest expected value."""
    expected = np.asarray(expected, float)
    assert np.shape(actual) == expected.shape
    size = np.abs(expected[np.isfinite(expected)]).max(initial=0)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * size)
