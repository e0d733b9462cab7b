"""The cells that a grid makes of a design, each tried once."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from simstudy.engine.trial import FirstDraw, first_draws
from simstudy.errors import ImpossibleCell, InputError
from simstudy.study.design import (
    REQUIRED,
    Cell,
    Design,
    as_lists,
    canonical,
    make_sampler,
    spell,
)
from simstudy.study.samplers import Sampler
from simstudy.study.streams import Address, digest, generator_signature

_MOST_RETRIES = 15


@dataclass
class Cells:
    possible: list[Cell] = field(default_factory=list)
    skipped: list[tuple[dict[str, Any], str]] = field(default_factory=list)
    remarks: dict[str, None] = field(default_factory=dict)
    facts: list[str] | None = None  # those that every cell's draw has, if any was tried
    failure: tuple[Cell, str] | None = None  # the first cell whose replicate 0 failed, and how


class CellMaker:
    def __init__(self, design: Design, seed: int, time_limit: float | None) -> None:
        self._design, self._seed, self._time_limit = design, seed, time_limit
        self._loaded, self._cells = design.code.load(), Cells()
        self._draws = digest(design.code.fingerprint, generator_signature())
        self._defaults = {name: each.default for name, each in design.parameters.items()}
        self._readers: dict[str, Callable[[Path], Any]] = {
            name: cache(each.kind.read) for name, each in design.parameters.items() if each.is_file
        }

    def make(self, rows: Iterable[dict[str, Any]], for_replay: bool, for_facts: bool) -> Cells:
        """A replay draws in the foreground, so nothing that it need not try is tried for it."""
        cells, built_in = self._cells, self._design.code.built_in
        with self._design.code.active():
            for shown in rows:
                try:
                    cells.possible.append(self._cell(shown))
                except ImpossibleCell as rule:
                    cells.skipped.append((shown, str(rule)))
        if built_in and for_facts:
            self._keep(cells.possible[:1], first_draws(self._design, cells.possible[:1], None))
        elif not built_in and (not for_replay or any(map(self._whole_floats, cells.possible))):
            cells.possible = self._keep(*self._tried(cells.possible))
        if not cells.possible:
            shown, reason = cells.skipped[0]
            raise InputError(f"no cell is possible: at {spell(shown)}, {reason}")
        return cells

    def _cell(self, shown: dict[str, Any]) -> Cell:
        values = self._defaults | {name: as_lists(value) for name, value in shown.items()}
        if missing := [name for name, value in values.items() if value is REQUIRED]:
            raise InputError(f"the design {self._design.name} needs a value for {missing[0]}=")
        values |= {name: read(Path(values[name])) for name, read in self._readers.items()}
        address = Address.of(self._seed, self._design.name, self._design.changed(values))
        sampler = self._sampler(values)
        if sampler.remark:
            self._cells.remarks[sampler.remark] = None
        # 1 and 1.0 have one address, but a design may make different data of them.
        floats = [f"{name}={shown[name]}" for name in self._whole_in(shown)]
        key = digest(self._draws, address.entropy, canonical(values), *sorted(floats))
        return Cell(shown, values, address, key, sampler.unit, sampler.published_from_one_unit)

    def _sampler(self, values: dict[str, Any]) -> Sampler:
        try:
            return make_sampler(self._loaded, values)
        except Exception as problem:
            if self._design.code.built_in or isinstance(problem, ImpossibleCell):
                raise
            return Sampler()  # its first draw fails in the same way, and is reported

    def _whole_floats(self, cell: Cell) -> list[str]:
        return self._whole_in(cell.shown)

    def _whole_in(self, shown: Mapping[str, Any]) -> list[str]:
        """The parameters that have a value such as 30.0, and would have been given 30 as 30."""
        parameters = self._design.parameters
        return [
            name
            for name, value in shown.items()
            if _has_whole_float(value)
            and (isinstance(value, tuple) or parameters[name].kind not in (float, float | None))
        ]

    def _tried(self, cells: Sequence[Cell]) -> tuple[list[Cell], list[FirstDraw]]:
        """A cell that fails with 30.0 is tried with 30, for as few of its parameters as will do."""
        cells, firsts = list(cells), first_draws(self._design, cells, self._time_limit)
        retries = {i: self._retries(cells[i]) for i, first in enumerate(firsts) if first.error}
        while others := {i: other for i in retries if (other := next(retries[i], None))}:
            tried = first_draws(self._design, list(others.values()), self._time_limit)
            for (index, other), first in zip(others.items(), tried, strict=True):
                if not first.error:
                    cells[index], firsts[index] = other, first
                    del retries[index]
        return cells, firsts

    def _retries(self, cell: Cell) -> Iterator[Cell]:
        names = self._whole_floats(cell)
        fewer = (c for size in range(1, len(names)) for c in itertools.combinations(names, size))
        for chosen in filter(None, [*itertools.islice(fewer, _MOST_RETRIES), names]):
            yield self._cell(cell.shown | {name: _as_whole(cell.shown[name]) for name in chosen})

    def _keep(self, cells: Sequence[Cell], firsts: Sequence[FirstDraw]) -> list[Cell]:
        found, kept = self._cells, []
        for cell, first in zip(cells, firsts, strict=True):
            if first.impossible:
                found.skipped.append((cell.shown, first.impossible))
                continue
            kept.append(cell)
            if first.error:
                found.failure = found.failure or (cell, first.error)
            else:
                known = first.facts if found.facts is None else found.facts
                found.facts = [name for name in known if name in first.facts]
        return kept


def _has_whole_float(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(_has_whole_float, value))
    return type(value) is float and value.is_integer()


def _as_whole(value: Any) -> Any:
    return tuple(map(_as_whole, value)) if isinstance(value, tuple) else canonical(value)
