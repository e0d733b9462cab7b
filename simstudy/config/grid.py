"""Expand a grid into the parameters of its cells."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from simstudy.config import limits
from simstudy.config.designs import checked_value, depth
from simstudy.config.overrides import as_list, parse_value
from simstudy.errors import InputError, unknown
from simstudy.study.design import Design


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
    elif 0 < depth(value) <= design.parameters[names[0]].depth:
        rows = [[value]]  # one list, for a parameter that takes lists
    else:
        rows = [[item] for item in as_list(value)]
    if not rows:
        raise InputError(f"{key} has no values")
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        raise InputError(f"each row of {key!r} must be a list of {len(names)} values")
    checked = (
        tuple(checked_value(design, name, item) for name, item in zip(names, row, strict=True))
        for row in rows
    )
    return Axis(names, tuple(dict.fromkeys(checked)))


def values_by_name(grid: Mapping[str, Any]) -> dict[str, list[Any]]:
    """A first look at a grid, before it is known what its parameters take."""
    found = {}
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
    rest = [name for name in axis.names if name not in given]
    return [Axis(tuple(rest), tuple(dict.fromkeys(_columns(axis, rest)))), *hit] if rest else hit


def _columns(axis: Axis, names: list[str]) -> list[tuple[Any, ...]]:
    return [tuple(row[axis.names.index(name)] for name in names) for row in axis.rows]


class Grid:
    def __init__(
        self, design: Design, own: Mapping[str, Any], overrides: Mapping[str, Any]
    ) -> None:
        axes = [_axis(design, key, value) for key, value in own.items()]
        self.names = [name for axis in axes for name in axis.names]
        if repeated := [name for name in self.names if self.names.count(name) > 1]:
            raise InputError(f"the grid gives {repeated[0]} twice")
        given = {n: _axis(design, n, overrides[n]) for n in design.parameters if n in overrides}
        self._axes = [new for axis in axes for new in _overridden(axis, given)]
        self._axes += [axis for name, axis in given.items() if name not in self.names]
        self.names += [name for name in given if name not in self.names]
        self.is_unchanged = self._axes == axes
        limits.within(math.prod(len(axis.rows) for axis in self._axes), limits.CELLS, "cells")

    def rows(self) -> Iterator[dict[str, Any]]:
        order = [name for axis in self._axes for name in axis.names]
        for rows in itertools.product(*(axis.rows for axis in self._axes)):
            values = dict(zip(order, itertools.chain(*rows), strict=True))
            yield {name: values[name] for name in self.names}
