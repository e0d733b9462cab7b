"""Least squares that takes one score at a time, and gives PRESS after each (section 3.4)."""

from math import inf
from typing import NamedTuple

from simstudy.core.gpca.algebra import dot, subtract
from simstudy.core.gpca.lanes import Lanes, Row, Rows, spread, sqrt, where
from simstudy.core.gpca.routine import inlined, routine
from simstudy.core.gpca.rules import DEPENDENT
from simstudy.core.gpca.workspace import MEAN, WITH_Y, Data

# A regression is three rows: what its scores leave of y and of a column of ones, and 1 − h_ii.
RESIDUALS, ONES, SLACK = range(3)


class Sums(NamedTuple):
    press: Lanes  # stays infinite after a dependent score or a leverage of 1
    residuals: Lanes
    ones: Lanes


@routine
def start(fit: Rows, data: Data) -> Sums:
    """The regression on no scores."""
    total = 0.0
    for i in range(data.n):
        fit[RESIDUALS][i], fit[ONES][i] = spread(data.y[i]), spread(1.0)
        fit[SLACK][i] = spread(data.slack)
        total += data.y[i]
    for i in range(data.n, data.width):
        fit[RESIDUALS][i] = fit[ONES][i] = spread(0.0)
    return Sums(spread(0.0), spread(total), spread(float(data.n)))


@inlined
def add_orthogonal(fit: Rows, sums: Sums, centred: Row, unit: Row, data: Data) -> Sums:
    """Add a score whose centred part u has length 1 and is orthogonal to all earlier scores.

    With its mean m, what they leave of it is u + m·w, where w is what they leave of the ones. So
    its inner products are known without a pass over the rows. `unit` gets it, with length 1.
    """
    m, with_y = centred[data.n + MEAN], centred[data.n + WITH_Y]
    square = 1.0 + m * m * sums.ones
    with_residuals, with_ones = with_y + m * sums.residuals, m * sums.ones
    press = _add(fit, centred, m, unit, square, with_residuals, with_ones, data.n, data.width)
    return Sums(
        where(sums.press < inf, press, inf),
        (sums.residuals - with_y * with_ones) / square,
        sums.ones / square,
    )


@inlined
def add_any(fit: Rows, sums: Sums, scores: Rows, k: int, data: Data) -> Sums:
    """Add `scores[k]` by Gram–Schmidt against the units above it. Only PRESS is kept up to date."""
    score, zero = scores[k], spread(0.0)
    for j in range(k):
        subtract(score, dot(scores[j], score, data.n), scores[j], data.width)
    square, with_residuals = dot(score, score, data.n), dot(score, fit[RESIDUALS], data.n)
    press = _add(fit, score, zero, score, square, with_residuals, zero, data.n, data.width)
    return Sums(where((sums.press < inf) & (square > DEPENDENT), press, inf), zero, zero)


@routine
def _add(
    fit: Rows,
    score: Row,
    m: Lanes,
    unit: Row,
    square: Lanes,
    with_residuals: Lanes,
    with_ones: Lanes,
    n: int,
    width: int,
) -> Lanes:
    """Project out score + m·w, given its inner products, and return Σ (e_i / (1 − h_ii))²."""
    residuals, ones, slack = fit[RESIDUALS], fit[ONES], fit[SLACK]
    shrink = 1.0 / sqrt(square)
    for_residuals, for_ones = with_residuals * shrink, with_ones * shrink
    press, least = spread(0.0), spread(1.0)
    for i in range(n):
        one = ones[i]
        unit[i] = v = (score[i] + m * one) * shrink
        ones[i] = one - for_ones * v
        residuals[i] = residual = residuals[i] - for_residuals * v
        slack[i] = left = slack[i] - v * v
        error = residual / left
        press += error * error
        least = where(left < least, left, least)
    for i in range(n, width):
        one = ones[i]
        unit[i] = v = (score[i] + m * one) * shrink
        ones[i] = one - for_ones * v
        residuals[i] -= for_residuals * v
    return where(least > DEPENDENT, press, inf)
