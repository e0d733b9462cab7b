"""Supervised PCR (Bair et al., 2006): PCR on the columns most correlated with the response."""

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.classics.choice import rank_by
from simstudy.core.classics.diagnostics import correlations
from simstudy.core.classics.pcr import fit_pcr
from simstudy.core.classics.spectrum import standardizer
from simstudy.core.classics.validation import padded

_SIZES_TRIED = 15


def screen(X: Floats, Y: Floats) -> Ints:
    """The columns that vary, by falling mean squared correlation with the responses."""
    varying = np.flatnonzero(standardizer(X, centre=True).factor)
    return varying[rank_by(np.square(correlations(X, Y)[varying]).mean(axis=1))]


def screening_sizes(columns: int) -> list[int]:
    """Every size if there are few columns, else sizes evenly spaced in their logarithm."""
    if columns <= _SIZES_TRIED:
        return list(range(1, columns + 1))
    return sorted({round(size) for size in np.geomspace(1, columns, _SIZES_TRIED)})


def predict_supervised(
    X: Floats, Y: Floats, new: Floats, sizes: list[int], most: int, intercept: bool, scale: bool
) -> Floats:
    """(sizes × most, rows, q): each number of columns with 1 to `most` components."""
    order = screen(X, Y)
    predictions = np.full((len(sizes), most, len(new), Y.shape[1]), np.inf)
    for index, size in enumerate(sizes):
        if size <= len(order):
            path = fit_pcr(X[:, order[:size]], Y, most, intercept, scale)
            predictions[index] = padded(path.predict(new[:, order[:size]])[1:], most)
    return predictions.reshape(-1, len(new), Y.shape[1])
