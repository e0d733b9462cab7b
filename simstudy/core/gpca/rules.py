"""The tolerances that keep a selection from depending on rounding."""

from collections.abc import Iterable
from math import inf
from typing import Any

TIE = 1e-9  # relative: PRESS values or eigenvalues this close are equal
DEPENDENT = 1e-10  # a share of variance, or a distance of a leverage from 1, that counts as none
EXACT_FIT = 1e-20  # a fall in PRESS below this share of y'y is rounding


def beats(press: Any, best: Any) -> Any:
    """Whether a PRESS replaces the best so far. Both are for a response with y'y = 1."""
    return press < best * (1 - TIE) - EXACT_FIT


def distinct(larger: Any, smaller: Any) -> Any:
    """Whether a model may keep one of two neighbouring eigenvalues and drop the other."""
    return larger - smaller > TIE * larger


def first_best(presses: Iterable[float]) -> tuple[int, float]:
    """The position and value of the PRESS that wins in this order; (0, inf) if none is finite."""
    position, best = 0, inf
    for index, press in enumerate(presses):
        if beats(press, best):
            position, best = index, press
    return position, best
