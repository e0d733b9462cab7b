"""Which columns a fit uses: those it says it selected, or else those with a coefficient."""

import numpy as np

from simstudy.batches import Draws, Fits, raw
from simstudy.core.arrays import Bools, Floats


def _nonzero_rows(coef: Floats) -> Bools:
    """(replicates, predictors) from coefficients with or without an axis for responses."""
    return np.asarray((coef != 0).reshape(*coef.shape[:2], -1).any(axis=2))


def _selected(fits: Fits) -> Bools:
    if fits.has("selected"):
        return np.asarray(fits.output("selected"), bool)
    return _nonzero_rows(fits.output("coef"))


def _active(draws: Draws) -> Bools:
    beta = draws.fact("beta")
    return _nonzero_rows(beta[None] if "beta" in draws.shared else beta)


def _percent(part: Bools, whole: Bools) -> Floats:
    sizes = whole.sum(axis=1)
    share: Floats = 100 * (part & whole).sum(axis=1) / np.where(sizes, sizes, np.nan)
    return share


@raw
def recall(fits: Fits, draws: Draws) -> Floats:
    return _percent(_selected(fits), _active(draws))


@raw
def precision(fits: Fits, draws: Draws) -> Floats:
    return _percent(_active(draws), _selected(fits))


@raw
def selects(fits: Fits, draws: Draws) -> Floats:
    """1 where the fit shows that its method selects columns."""
    return np.asarray(fits.has("selected") | ~_selected(fits).all(axis=1), float)
