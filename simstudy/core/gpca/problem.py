"""The data as every method wants them, and the result in the caller's units."""

from dataclasses import dataclass
from math import inf, isfinite, sqrt
from typing import NamedTuple

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.jit import kernel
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

    `table` (p + 1, n) holds `columns`, which is X centred with a total sum of squares of 1, then
    `y`, which has length 1 and is centred if there is an intercept. The scores of loadings b are
    b·columns + b·offsets, so `offsets` (p,) holds the means, or zeros if there is an intercept.
    `slack` is 1 − h_ii of the model with no scores.
    """

    def __init__(self, X: Floats, y: Floats, intercept: bool) -> None:
        self.table = table = _stack(X, y)
        self.columns, self.y, self.intercept = table[:-1], table[-1], bool(intercept)
        self.p, self.n = self.columns.shape
        self._means, self.offsets = np.empty(self.p + 1), np.zeros(self.p)
        if not _centre(table, self._means):
            row, column = np.argwhere(~np.isfinite(_stack(X, y).T))[0]
            place = "y" if column == self.p else f"column {column} of X"
            raise InputError(f"{place} is NaN or infinite in row {row}, counting from 0")
        if not intercept:
            self.y[:] = y
        self.x_unit, self._y_unit = _normalize(self.columns), _normalize(table[-1:])
        if not intercept:
            self.offsets = self._means[:-1] / self.x_unit
        self.slack = 1 - self.intercept / self.n

    def rescale(self, press: float) -> float:
        """A PRESS in the units of the caller's y."""
        return float(press) * self._y_unit * self._y_unit

    def selection(self, model: Model, coef: Floats) -> Selection:
        """A model and its coefficients (p,) in the caller's units."""
        coef = coef * (self._y_unit / self.x_unit)
        intercept = float(self._means[-1] - self._means[:-1] @ coef) if self.intercept else 0.0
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


@kernel
def _centre(table: Floats, means: Floats) -> bool:
    """Centre each row in place, a constant one to exact zeros. False if a value is not finite."""
    rows, n = table.shape
    for j in range(rows):
        # Measuring from the first value means that a large mean costs no digits.
        first, shift, varies = table[j, 0], 0.0, False
        for i in range(n):
            if not isfinite(table[j, i]):
                return False
            shift += (table[j, i] - first) / n
            varies |= abs(table[j, i] - first) > _ROUNDING * abs(first)
        for i in range(n):
            table[j, i] = (table[j, i] - first) - shift if varies else 0.0
        means[j] = first + shift
    return True


@kernel
def _normalize(table: Floats) -> float:
    """Scale in place to a sum of squares of 1, unless all are zero, and return the divisor."""
    values, largest, total = table.reshape(table.size), 0.0, 0.0
    for value in values:
        largest = max(largest, abs(value))
    if largest == 0:
        return 1.0
    for value in values:
        total += (value / largest) * (value / largest)  # so that no square overflows
    length = largest * sqrt(total)
    for i in range(len(values)):
        values[i] /= length
    return length
