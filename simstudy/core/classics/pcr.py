"""Principal component regression, and the rules that choose components without validation."""

from itertools import pairwise

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.classics.choice import first_lowest, rank_by
from simstudy.core.classics.path import Path, regress, regress_on_scores, running_sum
from simstudy.core.classics.spectrum import (
    TIE,
    Spectrum,
    decompose,
    ratio,
    standardizer,
    sum_of_squares,
)
from simstudy.errors import InputError


def pcr_path(
    spectrum: Spectrum, X: Floats, Y: Floats, intercept: bool, scale: bool, order: Ints, ends: Ints
) -> Path:
    """Regress on the components in `order`.

    `spectrum` is always of the centred X. Without an intercept the scores are those of the
    uncentred X, as in Fujiwara et al. (2012).
    """
    directions = spectrum.V[:, order] / spectrum.d[order]
    if intercept:
        return regress(spectrum.standardize, directions, spectrum.U[:, order], ends, Y, intercept)
    uncentred = standardizer(X, centre=False, scale=scale)
    directions *= spectrum.standardize.factor[:, None] != 0
    return regress_on_scores(uncentred, X, directions, ends, Y, intercept)


def fit_pcr(X: Floats, Y: Floats, most: int, intercept: bool, scale: bool) -> Path:
    """The models of 0 to `most` components, or to the rank if that is lower."""
    spectrum = decompose(X, centre=True, scale=scale)
    ends = spectrum.ends[: most + 1]
    return pcr_path(spectrum, X, Y, intercept, scale, np.arange(ends[-1]), ends)


def order_by_association(spectrum: Spectrum, Y: Floats) -> tuple[Ints, Ints]:
    """The components by falling squared correlation with Y, and their ends. Ties stay together."""
    centred = standardizer(Y, centre=True)(Y)
    shares = ratio((spectrum.U.T @ centred) ** 2, sum_of_squares(centred), 0).mean(axis=1)
    blocks = [range(*bounds) for bounds in pairwise(np.unique(spectrum.ends))]
    order: list[int] = []
    ends = [0]
    for index in rank_by(np.array([shares[block].mean() for block in blocks])):
        order += blocks[index]
        ends += [len(order)] * len(blocks[index])
    return np.array(order, np.int64), np.array(ends)


def count_by_variance(spectrum: Spectrum, share: float) -> int:
    """The fewest components that hold this share of the variance of X."""
    held = running_sum(spectrum.d**2)
    return int(spectrum.ends[np.argmax(held >= share * (1 - TIE) * held[-1])])


def _error_variance(path: Path, rule: str) -> Floats:
    """(q,): from least squares on all components, and no lower than its rounding error."""
    n, rank = path.basis.shape
    freedom = n - rank - path.intercept
    if freedom < 1:
        raise InputError(
            f"selection={rule!r} needs the error variance of least squares, but {n} samples leave "
            f"no residual at rank {rank}; use 'mcv' or 'cv'"
        )
    rss = sum_of_squares(path.centred_Y - path.basis @ path.effects)
    return ratio(np.maximum(rss, 1e-20 * sum_of_squares(path.centred_Y)), freedom)


def count_by_cp(path: Path, most: int) -> int:
    """The lowest of Mallows' RSS / σ² + 2k − n, summed over the responses that vary."""
    variance = _error_variance(path, "cp")
    lack_of_fit = ratio(sum_of_squares(path.residuals(), axis=1), variance, 0).sum(axis=1)
    cp = lack_of_fit + 2 * np.count_nonzero(variance) * path.ends
    return int(path.ends[first_lowest(cp[1 : most + 1]) + 1])


def count_by_park(path: Path, spectrum: Spectrum) -> int:
    """Park (1981): drop component j if λ_j < pσ² / β'β for every response. p is the rank."""
    variance = _error_variance(path, "park")
    length = sum_of_squares(path.directions @ path.effects)
    threshold = ratio(spectrum.rank * variance, length, np.inf).min()
    return int(spectrum.ends[np.count_nonzero(spectrum.d**2 >= threshold)])
