"""The prediction error of Nagai, Fukui and Yanagihara (2012)."""

import numpy as np

from simstudy.batches import Draws, Fits, in_lanes, raw
from simstudy.core.arrays import Floats
from simstudy.core.mgr import add_loss


@raw
def relative_pmse(fits: Fits, draws: Draws) -> Floats:
    """100·(np + tr{(Ŷ − XΞ)Σ⁻¹(Ŷ − XΞ)'}) / (p(n + k + 1)); least squares scores 100."""
    first_x, beta, whitener = draws.data[0][0], draws.fact("beta"), draws.fact("whitener")
    n, (k, p) = len(first_x), beta.shape
    loss = np.zeros(len(draws))
    if fits.has("coef"):
        X, *model = in_lanes(draws.data[0], fits.outputs["coef"], fits.outputs["intercept"])
        parts = (_gram(X, draws), beta, whitener, *model)
        gram, beta, whitener, coef, intercept = (np.ascontiguousarray(a, float) for a in parts)
        add_loss(gram, beta, whitener, coef, intercept, loss.reshape(len(X), -1))
    else:
        loss += np.sum(((fits.predict(first_x).reshape(n, p) - first_x @ beta) @ whitener.T) ** 2)
    percent: Floats = (loss + n * p) * (100 / (p * (n + k + 1)))
    return percent


def _gram(X: Floats, draws: Draws) -> Floats:
    """That of [1 X] in each group. The methods whose fits are grouped alike share it."""
    if (key := f"{__name__} {len(X)}") not in draws.scratch:
        design = np.concatenate([np.ones((*X.shape[:2], 1)), X[..., 0]], axis=2)
        draws.scratch[key] = design.mT @ design
    gram: Floats = draws.scratch[key]
    return gram
