"""Choosing among models so that rounding, units and the order of the rows never decide."""

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.classics.spectrum import TIE, ratio, standardizer, sum_of_squares

_EXACT_FIT = 1e-20


def first_lowest(values: Floats) -> int:
    """A later value wins only if it is lower by more than a tie. −1 if none is finite."""
    chosen, best = -1, np.inf
    for index, value in enumerate(values.tolist()):
        if value < best * (1 - TIE):
            chosen, best = index, value
    return chosen


def lowest_press(press: Floats, Y: Floats, intercept: bool) -> int:
    """The row of press (models, q) with the best mean R²cv; −1 if none is finite."""
    total = sum_of_squares(standardizer(Y, intercept)(Y))
    unexplained = np.maximum(ratio(press, total, 0).mean(axis=1), _EXACT_FIT)
    return first_lowest(np.where(np.isfinite(press).all(axis=1), unexplained, np.inf))


def rank_by(shares: Floats) -> Ints:
    """Positions from the highest share (in [0, 1]) down, with ties in their given order."""
    order = np.argsort(-shares, kind="stable")
    level = np.cumsum(np.diff(shares[order], prepend=1.0) < -TIE)
    return order[np.lexsort((order, level))]
