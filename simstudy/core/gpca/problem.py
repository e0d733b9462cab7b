"""The data as every method wants them, and the result in the caller's units."""

from dataclasses import dataclass
from math import inf, isfinite, sqrt
from typing import NamedTuple

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.errors import InputError

Group = tuple[int, ...]

_ROUNDING = 1e-15  # values that differ by less than this share of their size are one constant


@dataclass(frozen=True)
class Selection:
    """A fitted model: ŷ = X·coef + intercept.

    `groups` holds zero-based columns in order of entry, and `ranks` the components kept of each.
    Both are empty, and `coef` is zero, if no model has a finite PRESS.
    """

    groups: tuple[Group, ...]
    ranks: tuple[int, ...]
    press: float
    coef: Floats
    intercept: float


class Model(NamedTuple):
    """A candidate, with its PRESS for the scaled response. The default loses to any other."""

    press: float = inf
    groups: tuple[Group, ...] = ()
    ranks: tuple[int, ...] = ()


class Problem:
    """Checked copies of X and y, scaled so that no result depends on their units.

    `columns` (p, n) is X centred, with a total sum of squares of 1. The scores of loadings b are
    b·columns + b·offsets, so `offsets` (p,) holds the means, or zeros if there is an intercept.
    `y` (n,) has length 1, and is centred if there is an intercept. `slack` is 1 − h_ii of the
    model with no scores.
    """

    def __init__(self, X: Floats, y: Floats, intercept: bool) -> None:
        table = _stack(X, y)
        self.p, self.n = len(table) - 1, table.shape[1]
        means = _centre(table)
        self.columns, self.y = table[:-1], table[-1]
        if not intercept:
            self.y += means[-1]
        self.x_unit, self._y_unit = _normalize(self.columns), _normalize(self.y)
        self._means = means if intercept else None
        self.offsets = np.zeros(self.p) if intercept else means[:-1] / self.x_unit
        self.slack = 1 - bool(intercept) / self.n

    def rescale(self, press: float) -> float:
        """A PRESS in the units of the caller's y."""
        return float(press) * self._y_unit * self._y_unit

    def selection(self, model: Model, coef: Floats) -> Selection:
        """A model and its coefficients (p,) in the caller's units."""
        coef = coef * (self._y_unit / self.x_unit)
        intercept = 0.0 if self._means is None else float(self._means[-1] - self._means[:-1] @ coef)
        return Selection(model.groups, model.ranks, self.rescale(model.press), coef, intercept)

    def empty_selection(self) -> Selection:
        """The model with no scores."""
        return self.selection(Model(self.y @ self.y / self.slack**2), np.zeros(self.p))


def _stack(X: Floats, y: Floats) -> Floats:
    """A new C-ordered (p + 1, n) array of the columns of X, then y."""
    X, y = np.asarray(X), np.asarray(y)
    if X.ndim != 2 or y.shape != X.shape[:1]:
        raise InputError(f"X must be (n, p) and y (n,), but they are {X.shape} and {y.shape}")
    n, p = X.shape
    if n < 2 or p < 1:
        raise InputError(f"components need at least 2 rows and 1 column, but X is {n} × {p}")
    table = np.empty((p + 1, n))
    table[:-1], table[-1] = X.T, y
    return table


def _centre(table: Floats) -> Floats:
    """Centre each row in place, a constant one to exact zeros, and return the means."""
    sizes = np.abs(table).max(axis=1)
    if not isfinite(sizes.max()):
        row, column = np.argwhere(~np.isfinite(table.T))[0]
        place = "y" if column == len(table) - 1 else f"column {column} of X"
        raise InputError(f"{place} holds {table[column, row]} in row {row}, counting from 0")
    starts = table[:, 0].copy()
    table -= starts[:, None]  # first, so that a large mean costs no digits
    shifts: Floats = table.sum(axis=1) / table.shape[1]
    table -= shifts[:, None]
    table[np.abs(table).max(axis=1) <= _ROUNDING * sizes] = 0
    return starts + shifts


def _normalize(values: Floats) -> float:
    """Scale in place to a sum of squares of 1, unless all are zero, and return the divisor."""
    largest = float(np.abs(values).max())
    if largest == 0:
        return 1.0
    values /= largest  # first, so that no square overflows
    length = sqrt(np.vdot(values, values))
    values /= length
    return largest * length
