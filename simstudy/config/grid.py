"""Expand a grid into the parameters of its cells."""

import itertools
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from simstudy.config import limits, written
from simstudy.config.designs import checked_value, depth
from simstudy.config.interpolation import Pending, Scope
from simstudy.config.overrides import as_list, parse_value
from simstudy.errors import InputError, unknown
from simstudy.study.design import REQUIRED, Design, Parameter, as_lists


@dataclass(frozen=True)
class Axis:
    """One parameter, or several that are tied, such as (n, p) pairs."""

    names: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]


def _axis(design: Design, key: str, value: Any) -> Axis:
    names = tuple(name.strip() for name in key.split(","))
    for name in names:
        if name not in design.parameters:
            raise unknown(f"parameter of the design {design.name}:", name, design.parameters)
    if isinstance(value, str) and value.startswith("range("):
        value = parse_value(key, value)
    if len(names) > 1:
        rows = as_list(value)
    elif is_one_list(design.parameters[names[0]], value):
        rows = [[value]]
    else:
        rows = [[item] for item in as_list(value)]
    if not rows:
        raise InputError(f"{key} has no values")
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        raise InputError(f"each row of {key!r} must be a list of {len(names)} values")
    checked = [
        tuple(_checked(design, name, item) for name, item in zip(names, row, strict=True))
        for row in rows
    ]
    for name, column in zip(names, zip(*checked, strict=True), strict=True):
        truths = {item for item in column if isinstance(item, bool)}
        if any(item in truths for item in column if not isinstance(item, bool)):
            raise InputError(
                f"{name} mixes true or false with 1 or 0, which a table takes for the same"
            )
    return Axis(names, tuple(dict.fromkeys(checked)))


def is_one_list(parameter: Parameter, value: Any) -> bool:
    """It is one value of a parameter that takes lists, and no sweep."""
    return 0 < depth(value) <= parameter.depth


def _is_pending(value: Any) -> bool:
    return any(isinstance(leaf, Pending) for leaf in written.leaves(value))


def _checked(design: Design, name: str, value: Any) -> Any:
    if not _is_pending(value):
        return checked_value(design, name, value)
    if isinstance(value, list):
        return _as_tuples(value)
    if value.text.startswith("range("):
        raise InputError(f"the range of {name} cannot depend on another parameter")
    return value


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value


def values_by_name(grid: Mapping[str, Any]) -> dict[str, list[Any]]:
    """A first look at a grid, before it is known what its parameters take."""
    found: dict[str, list[Any]] = {}
    for key, value in grid.items():
        names = [name.strip() for name in key.split(",")]
        rows = [as_list(row) if len(names) > 1 else [row] for row in as_list(value)]
        found |= {n: [row[i] for row in rows if i < len(row)] for i, n in enumerate(names)}
    return found


def _overridden(axis: Axis, given: Mapping[str, Axis]) -> list[Axis]:
    """Values that tied rows already hold pick those rows. Any others untie the parameter."""
    hit = [given[name] for name in axis.names if name in given]
    if not hit:
        return [axis]
    if len(axis.names) > 1 and math.prod(len(each.rows) for each in hit) <= len(axis.rows):
        wanted = set(itertools.product(*([row[0] for row in each.rows] for each in hit)))
        held = _columns(axis, [each.names[0] for each in hit])
        if wanted <= set(held):
            rows = (row for row, values in zip(axis.rows, held, strict=True) if values in wanted)
            return [Axis(axis.names, tuple(rows))]
    rest = _without(axis, given)
    return [rest, *hit] if rest.names else hit


def _columns(axis: Axis, names: list[str]) -> list[tuple[Any, ...]]:
    return [tuple(row[axis.names.index(name)] for name in names) for row in axis.rows]


def _without(axis: Axis, dropped: Collection[str]) -> Axis:
    rest = [name for name in axis.names if name not in dropped]
    return Axis(tuple(rest), tuple(dict.fromkeys(_columns(axis, rest))))


class Grid:
    def __init__(
        self,
        design: Design,
        own: Mapping[str, Any],
        overrides: Mapping[str, Any],
        dropped: Collection[str],
        scope: Scope,
    ) -> None:
        self._design, self._scope = design, scope
        axes = [_axis(design, key, value) for key, value in own.items()]
        names = [name for axis in axes for name in axis.names]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"the grid gives {repeated[0]} twice")
        given = {name: _axis(design, name, value) for name, value in overrides.items()}
        kept = [_without(axis, dropped) for axis in axes]
        self._axes = [new for axis in kept for new in _overridden(axis, given)]
        self.names = [name for name in names if name not in dropped]
        self._axes += [axis for name, axis in given.items() if name not in self.names]
        self.names += [name for name in given if name not in self.names]
        self.is_unchanged = repr(self._axes) == repr(axes)  # 1.0 is not 1
        limits.within(math.prod(len(axis.rows) for axis in self._axes), limits.CELLS, "cells")
        self.rows = self._rows()

    def _rows(self) -> list[dict[str, Any]]:
        order = [name for axis in self._axes for name in axis.names]
        places = [order.index(name) for name in self.names]
        flat = (sum(rows, ()) for rows in itertools.product(*(axis.rows for axis in self._axes)))
        rows = [dict(zip(self.names, [row[i] for i in places], strict=True)) for row in flat]
        if not any(_is_pending(axis.rows) for axis in self._axes):
            return rows
        filled = [_Row(self._design, self._scope, row).filled() for row in rows]
        return list({tuple(row.values()): row for row in filled}.values())

    def only_value(self, name: str) -> Any:
        """For an interpolation outside the grid, which holds for every cell."""
        if name not in self.names:
            return _default(self._design, name)
        if len({row[name] for row in self.rows}) > 1:
            raise InputError(f"{name} differs between cells; a method gets it with needs: [{name}]")
        return as_lists(self.rows[0][name])


def _default(design: Design, name: str) -> Any:
    if design.parameters[name].default is REQUIRED:
        raise InputError(f"{name} has no value")
    return design.parameters[name].default


class _Row:
    """Fills in the parameters of one cell that refer to others."""

    def __init__(self, design: Design, scope: Scope, values: dict[str, Any]) -> None:
        self._design, self._scope, self._values = design, scope, values

    def filled(self) -> dict[str, Any]:
        self._scope.cell = lambda name: as_lists(self._value(name))
        return {name: self._value(name) for name in self._values}

    def _value(self, name: str) -> Any:
        if name not in self._values:
            return _default(self._design, name)
        if _is_pending(value := self._values[name]):
            self._values[name] = checked_value(self._design, name, self._filled(value, name))
        return self._values[name]

    def _filled(self, value: Any, name: str) -> Any:
        if isinstance(value, tuple):
            return [self._filled(item, name) for item in value]
        is_pending = isinstance(value, Pending)
        return self._scope.resolved(value.text, ("grid", name)) if is_pending else value
