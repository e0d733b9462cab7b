"""A table of replicates from elsewhere: which column is what, checked, and put in order."""

import math
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simstudy.analysis.findings import COLUMNS
from simstudy.config.designs import RESERVED
from simstudy.core.arrays import Floats
from simstudy.errors import InputError, unknown
from simstudy.files.names import find_name, find_names, matches
from simstudy.library import catalog

_KEYS = ("method", "estimand", "replicate")
_OUTPUTS = ("estimate", "se", "ci_low", "ci_high", "p_value")
_OR_A_VALUE = ("truth", "df", "null")
_FEW_ROWS = 5  # for each value of a column that could be a parameter
_TAKEN = RESERVED & {"replicate", "error", *(name for each in COLUMNS.values() for name in each)}
_DERIVABLE = ("df", "ci_low", "ci_high", "p_value")  # a method may do without these


class Factor(NamedTuple):
    levels: list[Any]
    codes: NDArray[np.intp]


def _in_reading_order(value: Any) -> tuple[Any, ...]:
    """Numbers by size, then words, with m2 before m10."""
    if isinstance(value, Real):
        return 0, value
    pieces = re.split(r"([0-9]{1,18})", str(value))
    return 1, [int(p) if place % 2 else p.casefold() for place, p in enumerate(pieces)], str(value)


def _factor(column: "pd.Series[Any]") -> Factor:
    """The order of the levels is a categorical's own, and never that of the rows."""
    if column.dtype == object:
        column = column.map(lambda v: tuple(v) if isinstance(v, list | np.ndarray) else v)
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    codes, found = pd.factorize(column, sort=categorical)
    levels = [v.item() if isinstance(v, np.generic) else v for v in found.tolist()]
    levels = [v if isinstance(v, str | int | float | tuple) else str(v) for v in levels]
    order = list(range(len(levels)))
    if not categorical:
        order.sort(key=lambda place: _in_reading_order(levels[place]))
    missing = [None] if (codes < 0).any() else []
    places = np.append(np.argsort(order), len(order)).astype(np.intp)
    return Factor([*(levels[place] for place in order), *missing], places[codes])


class ImportedRows:
    """`given` maps a role, such as "se", to a column's name or to a value."""

    def __init__(
        self,
        table: pd.DataFrame,
        given: Mapping[str, Any],
        by: str | Sequence[str] | None,
        measured: Sequence[str],
    ) -> None:
        named = [name for name in table.index.names if name not in (None, "row", *table.columns)]
        self._table = (table.reset_index(named) if named else table).rename(columns=str)
        self.size, self.notes = len(table), list[str]()
        if not self.size:
            raise InputError("the table has no rows")
        names = list(self._table.columns)
        typed = find_names(names, by) if isinstance(by, str) else by or []
        parameters = [find_name(names, str(name), "column in by:") for name in typed]
        self._columns = self._roles(given, parameters)
        self.parameters = {name: _factor(self._column(name)) for name in parameters}
        self.method, self.estimand = self._key("method"), self._key("estimand")
        self.replicate = self._key("replicate")
        self._check_distinct()
        self.numbers = self._all_numbers(given)
        for name in measured:
            if not matches(names, name):
                raise unknown("metric or column", name, [*names, *catalog.metrics()])
            self.numbers[name] = self._numbers(find_name(names, name))
        self._check_numbers()
        self.lacking = [self._lacking(code) for code in range(len(self.method.levels))]
        self._note_doubts([name for name in names if not matches(measured, name)])

    def _roles(self, given: Mapping[str, Any], parameters: list[str]) -> dict[str, str]:
        names = list(self._table.columns)
        columns = {
            role: find_name(names, str(value), f"column for {role}:")
            for role, value in given.items()
            if role not in _OR_A_VALUE or isinstance(value, str)
        }
        for role in {*_KEYS, *_OUTPUTS, "truth"} - given.keys():
            free = [name for name in matches(names, role) if name not in columns.values()]
            if free and (role == "truth" or free[0] not in parameters):
                columns[role] = free[0]
        used = [*parameters, *(name for role, name in columns.items() if role not in _OR_A_VALUE)]
        if twice := [name for name in used if used.count(name) > 1]:
            raise InputError(f"the column {twice[0]!r} is given for two purposes")
        if taken := _TAKEN.intersection(parameters):
            raise InputError(f"rename the column {min(taken)!r}: the results have one of that name")
        if ("ci_low" in columns) != ("ci_high" in columns):
            raise InputError("an interval needs both ci_low and ci_high")
        return columns

    def ask_for(self, role: str) -> InputError:
        listed = ", ".join(map(str, self._table.columns[:20]))
        return InputError(f"there is no column {role!r}; name one with {role}= (of {listed})")

    def _column(self, name: str) -> "pd.Series[Any]":
        if list(self._table.columns).count(name) > 1:
            raise InputError(f"two columns are called {name!r}")
        return self._table[name]

    def _row(self, flagged: NDArray[np.bool_]) -> str:
        place, index = int(flagged.argmax()), self._table.index
        return f"row {index[place]}" if index.is_unique else f"the row at position {place}"

    def _key(self, role: str) -> Factor:
        if role in self._columns:
            column = self._column(self._columns[role])
            if (missing := column.isna().to_numpy()).any():
                raise InputError(f"{self._row(missing)} has no {role} in {column.name!r}")
            found = _factor(column)
            if role == "replicate":
                return found
            return Factor(_as_names(found.levels, role), found.codes)
        if role != "replicate":
            return Factor(["" if role == "estimand" else "method"], np.zeros(self.size, np.intp))
        if len(self.method.levels) > 1:  # nothing else says which rows are of the same draw
            raise self.ask_for(role)
        groups = [self.estimand.codes, *(each.codes for each in self.parameters.values())]
        return _factor(pd.Series(groups[0]).groupby(groups).cumcount())

    def _check_distinct(self) -> None:
        keys = self.parameters | {
            self._columns[role]: getattr(self, role) for role in _KEYS if role in self._columns
        }
        if "replicate" not in self._columns:
            return
        codes = pd.DataFrame({name: each.codes for name, each in keys.items()})
        if not (again := codes.duplicated().to_numpy()).any():
            return
        place = int(again.argmax())
        same = (codes == codes.iloc[place]).all(axis=1).to_numpy()
        which = ", ".join(f"{name}={each.levels[each.codes[place]]}" for name, each in keys.items())
        raise InputError(
            f"a replicate is duplicated: {self._row(same)} and {self._row(again)} are both "
            f"{which}; if another column tells them apart, name it with by=, method= or estimand="
        )

    def _lacking(self, method: int) -> list[str]:
        """The columns in which a method has no value at all, and so did not return."""
        own, numbers = self.method.codes == method, self.numbers
        empty = [r for r in _DERIVABLE if r in numbers and np.isnan(numbers[r][own]).all()]
        if (derived := [role for role in empty if role != "df"]) and "se" in numbers:
            self.notes.append(
                f"{self.method.levels[method]} has no {' or '.join(derived)}, so its estimate "
                "and se stand in."
            )
        return empty

    def _note_doubts(self, names: Sequence[str]) -> None:
        """Replicates that are numbered across the cells do not show that a key was forgotten."""
        unused = [n for n in names if n not in (*self._columns.values(), *self.parameters)]
        if "df" in unused and "df" not in self.numbers:
            self.notes.append("Intervals and tests are normal; df=df would use the column df.")
        recur = "replicate" in self._columns and len(self.replicate.levels) < self.size
        if len(self.method.levels) > 1 and not recur:
            self.notes.append("No two methods share a replicate, so there are no paired tests.")
        self.notes += [
            f"The rows are pooled over the column {name}; name it with by= or method= to keep them "
            "apart."
            for name in dict.fromkeys(unused)
            if unused.count(name) == 1 and self._could_be_key(self._table[name], recur)
        ]

    def _could_be_key(self, column: "pd.Series[Any]", recur: bool) -> bool:
        """Where replicates recur, each of its values must have a run of them to itself."""
        typed = column.astype(str) if column.dtype == object else column
        codes, values = pd.factorize(typed, use_na_sentinel=False)
        if not 1 < len(values) <= (len(self.replicate.levels) if recur else self.size) / _FEW_ROWS:
            return False
        runs = 1 + np.count_nonzero(np.diff(codes[np.argsort(self.replicate.codes)]))
        return not recur or runs == len(values)

    def _numbers(self, name: str) -> Floats:
        column = self._column(name)
        numbers = pd.to_numeric(column, errors="coerce")
        if (wrong := (numbers.isna() & column.notna()).to_numpy()).any():
            text = str(column[wrong].iloc[0])[:40]
            raise InputError(f"{self._row(wrong)} of {name!r} holds {text!r}, which is no number")
        return np.array(numbers.to_numpy(float, na_value=np.nan))

    def _all_numbers(self, given: Mapping[str, Any]) -> dict[str, Floats]:
        found = {r: self._numbers(name) for r, name in self._columns.items() if r not in _KEYS}
        for role in set(_OR_A_VALUE) & given.keys() - found.keys():
            value = given[role]
            each = dict.fromkeys(self.estimand.levels, value)
            if hasattr(value, "items"):
                each = {str(name): item for name, item in value.items()}
                for name in each.keys() - self.estimand.levels:
                    raise unknown(f"estimand in {role}:", name, filter(None, self.estimand.levels))
            if not all(
                isinstance(v, Real) and (role == "df" or math.isfinite(v)) for v in each.values()
            ):
                raise InputError(f"{role} must be a number or a column's name, not {value!r}")
            values = np.array([each.get(name, np.nan) for name in self.estimand.levels], float)
            found[role] = values[self.estimand.codes]
        return found

    def _check_numbers(self) -> None:
        numbers, none = self.numbers, np.full(self.size, np.nan)
        se, df, p, low, high = (
            numbers.get(role, none) for role in ("se", "df", "p_value", "ci_low", "ci_high")
        )
        for wrong, what in [
            (se < 0, "a negative standard error"),
            (df <= 0, "degrees of freedom that are not above 0"),
            ((p < 0) | (p > 1), "a p-value outside 0 to 1"),
            (low > high, "an interval whose ci_low is above its ci_high"),
        ]:
            if wrong.any():
                raise InputError(f"{self._row(wrong)} has {what}")
        if (p == 0).any() and (p == 1).any() and not ((p > 0) & (p < 1)).any():
            self.notes.append("Every p_value is 0 or 1; it is 0 that counts as a rejection.")
        for role, values in sorted(numbers.items()):
            if role not in ("df", "ci_low", "ci_high") and (infinite := np.isinf(values)).any():
                values[infinite] = np.nan
                self.notes.append(
                    f"Infinite values of {role} count as missing: {infinite.sum():,}, the first in "
                    f"{self._row(infinite)}."
                )


def as_name(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _as_names(levels: Sequence[Any], role: str) -> list[str]:
    names = [as_name(level) for level in levels]
    if len(set(names)) < len(names) or not all(name.strip() for name in names):
        raise InputError(f"each {role} needs a name of its own, which {names[:20]} are not")
    return names
