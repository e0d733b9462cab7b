"""How well a fit predicts. Sums run within a replicate, so a value never depends on its batch."""

import warnings

import numpy as np

from simstudy.batches import Draws, Fits, NotApplicable, raw
from simstudy.core.arrays import Floats


def _row_sums(values: Floats) -> Floats:
    sums: Floats = np.ascontiguousarray(values).reshape(len(values), -1).sum(axis=1)
    return sums


@raw
def pmse(fits: Fits, draws: Draws) -> Floats:
    """The squared error at the one test point."""
    x, y = draws.fact("x_test"), draws.fact("y_test")
    if fits.has("coef"):
        predicted = _row_sums(x * fits.output("coef")) + fits.output("intercept")
    else:
        predicted = fits.predict(x)
    errors: Floats = (y - predicted) ** 2
    return errors


@raw
def risk(fits: Fits, draws: Draws) -> Floats:
    """The mean of pmse given the training data: σ² + (b − β)'Σ(b − β) + (b₀ + μ'(b − β))²."""
    beta, noise = draws.fact("beta"), draws.fact("sigma") ** 2
    if not fits.has("coef"):
        return np.reshape(noise + _sampled_excess_risk(fits, draws), 1)
    error = fits.output("coef") - beta
    spread = _row_sums((error[:, None] @ draws.fact("covariance"))[:, 0] * error)
    x_mean = draws.fact("x_mean") if draws.has("x_mean") else 0.0
    risks: Floats = noise + spread + (fits.output("intercept") + _row_sums(x_mean * error)) ** 2
    return risks


def _sampled_excess_risk(fit: Fits, draw: Draws) -> float:
    if not draw.has("test_sample"):
        raise NotApplicable("test_sample")
    X = draw.fact("test_sample")(draw.replicates[0])
    excess = np.mean((fit.predict(X) - X @ draw.fact("beta")) ** 2)
    warnings.warn(
        f"the fit is not linear, so risk is estimated on {len(X):,} test rows", stacklevel=1
    )
    return float(excess)


@raw
def optimism(fits: Fits, draws: Draws, estimate: str) -> Floats:
    """The test error minus the method's own estimate of it."""
    shortfall: Floats = pmse(fits, draws) - fits.output(estimate)
    return shortfall
