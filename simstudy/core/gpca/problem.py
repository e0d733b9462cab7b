"""The data as every method wants them, and the result in the caller's units."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from math import inf, isfinite, sqrt
from typing import NamedTuple, Self

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.jit import helper, kernel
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


@dataclass(frozen=True)
class Selections:
    """The parts of a `Selection`, each with an entry for every data set."""

    groups: list[tuple[Group, ...]]
    ranks: list[tuple[int, ...]]
    press: Floats
    coef: Floats
    intercept: Floats

    @classmethod
    def of(cls, found: Sequence[Selection]) -> Self:
        groups, ranks, *rest = ([getattr(s, part.name) for s in found] for part in fields(cls))
        return cls(groups, ranks, *map(np.array, rest))

    def __getitem__(self, at: int) -> Selection:
        press, intercept = float(self.press[at]), float(self.intercept[at])
        return Selection(self.groups[at], self.ranks[at], press, self.coef[at], intercept)

    def __setitem__(self, at: int, selection: Selection) -> None:
        for name, value in vars(selection).items():
            getattr(self, name)[at] = value


class Model(NamedTuple):
    """A candidate, with its PRESS for the scaled response. The default loses to any other."""

    press: float = inf
    groups: tuple[Group, ...] = ()
    ranks: tuple[int, ...] = ()


class Problems:
    """Checked copies of X (sets, n, p) and y (sets, n), scaled so that no result depends on units.

    Each of `tables` is (p + 1, n). It holds X centred with a total sum of squares of 1, then y,
    which has length 1 and is centred if there is an intercept. The scores of loadings b are
    b·columns + b·offsets, so `offsets` (sets, p) holds the means, or zeros with an intercept.
    `slack` is 1 − h_ii of the model with no scores.
    """

    def __init__(self, X: Floats, y: Floats, intercept: bool) -> None:
        self.tables, self.intercept = _stack(X, y), bool(intercept)
        size, self.n, self.p = X.shape
        self.means, self.offsets = np.empty((size, self.p + 1)), np.zeros((size, self.p))
        self.units = np.empty((size, 2))  # of X and of y
        if not _standardize(self.tables, self.intercept, self.means, self.offsets, self.units):
            _, row, column = np.argwhere(~np.isfinite(_stack(X, y).mT))[0]
            place = "y" if column == self.p else f"column {column} of X"
            raise InputError(f"{place} is NaN or infinite in row {row}, counting from 0")
        self.slack = 1 - self.intercept / self.n

    def selections(
        self,
        groups: list[tuple[Group, ...]],
        ranks: list[tuple[int, ...]],
        press: Floats,
        coef: Floats,
    ) -> Selections:
        """Models in the caller's units. One with an infinite PRESS is that with no scores."""
        x_unit, y_unit = self.units.T
        if press.max() == inf:
            press = np.where(press < inf, press, (self.tables[:, -1] ** 2).sum(1) / self.slack**2)
        coef, intercept = coef * (y_unit / x_unit)[:, None], np.zeros(len(coef))
        if self.intercept:
            intercept = self.means[:, -1] - (self.means[:, :-1] * coef).sum(axis=1)
        with np.errstate(over="ignore"):
            return Selections(groups, ranks, press * y_unit * y_unit, coef, intercept)


class Problem:
    """One of `Problems`, whose `table` is `columns` and then `y`."""

    def __init__(self, X: Floats, y: Floats, intercept: bool) -> None:
        one = Problems(np.asarray(X)[None], np.asarray(y)[None], intercept)
        self.table: Floats = one.tables[0]
        self.offsets: Floats = one.offsets[0]
        self._means = one.means[0]
        self.columns, self.y = self.table[:-1], self.table[-1]
        self.n, self.p, self.slack, self.intercept = one.n, one.p, one.slack, one.intercept
        self.x_unit, self._y_unit = map(float, one.units[0].tolist())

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
    """A new C-ordered (sets, p + 1, n) array of the columns of X, then y."""
    if X.ndim != 3 or y.shape != X.shape[:2]:
        shapes = f"{X.shape[1:]} and {y.shape[1:]}"
        raise InputError(f"X must be (n, p) and y (n,), but they are {shapes}")
    size, n, p = X.shape
    if n < 2 or p < 1:
        raise InputError(f"components need at least 2 rows and 1 column, but X is {n} × {p}")
    tables = np.empty((size, p + 1, n))
    tables[:, :-1], tables[:, -1] = X.mT, y
    return tables


@kernel
def _standardize(
    tables: Floats, intercept: bool, means: Floats, offsets: Floats, units: Floats
) -> bool:
    """In place. False if a value is not finite."""
    p = offsets.shape[1]
    for at in range(len(tables)):
        table = tables[at]
        for value in table[p]:
            if not isfinite(value):
                return False
        if not _centre(table[: p + intercept], means[at]):
            return False
        units[at, 0], units[at, 1] = _normalize(table[:p]), _normalize(table[p:])
        for j in range(0 if intercept else p):
            offsets[at, j] = means[at, j] / units[at, 0]
    return True


@helper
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


@helper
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
