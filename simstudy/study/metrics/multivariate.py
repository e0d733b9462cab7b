"""The prediction error of Nagai, Fukui and Yanagihara (2012)."""

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.mgr import add_loss
from simstudy.study.draws import Draws, batched
from simstudy.study.fits import Fits


@batched
def relative_pmse(fits: Fits, draws: Draws) -> Floats:
    """100·(np + tr{(Ŷ − XΞ)Σ⁻¹(Ŷ − XΞ)'}) / (p(n + k + 1)); least squares scores 100."""
    X, beta, whitener = draws.fact("shared_x"), draws.fact("beta"), draws.fact("whitener")
    n, (k, p) = len(X), beta.shape
    loss = np.zeros(len(draws))
    if fits.has("coef"):
        if __name__ not in draws.scratch:
            design = np.ones((n, k + 1))
            design[:, 1:] = X
            draws.scratch[__name__] = design.T @ design
        coef = np.ascontiguousarray(fits.output("coef").transpose(1, 2, 0))
        intercept = np.ascontiguousarray(fits.output("intercept").T)
        add_loss(draws.scratch[__name__], beta, whitener, coef, intercept, loss)
    else:
        loss += np.sum(((fits.predict(X).reshape(n, p) - X @ beta) @ whitener.T) ** 2)
    percent: Floats = (loss + n * p) * (100 / (p * (n + k + 1)))
    return percent
