"""The cells that a grid makes of a design, each tried once."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from simstudy.engine.trial import FirstDraw, trial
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
        parameters = design.parameters
        self._defaults = {name: each.default for name, each in parameters.items()}
        self._required = [name for name, value in self._defaults.items() if value is REQUIRED]
        self._readers = {name: cache(p.kind.read) for name, p in parameters.items() if p.is_file}
        self._floats = {name for name, p in parameters.items() if p.kind in (float, float | None)}
        # What ships is known by its revision, so a parameter that it gains keeps its stored fits.
        defaults = {} if design.code.built_in else canonical(self._defaults)
        self._code = digest(design.code.fingerprint, generator_signature(), defaults)

    def make(self, rows: Iterable[dict[str, Any]], for_replay: bool, for_facts: bool) -> Cells:
        """A replay draws in the foreground, so nothing that it need not try is tried for it."""
        cells = self._cells
        with self._design.code.active():
            for shown in rows:
                try:
                    cells.possible.append(self._cell(shown))
                except ImpossibleCell as rule:
                    cells.skipped.append((shown, str(rule)))
        if self._design.code.built_in:
            if for_facts:
                self._tried(cells.possible[:1], None)
        elif not for_replay or any(self._whole_floats(cell.shown) for cell in cells.possible):
            cells.possible = self._tried(cells.possible, self._time_limit)
        if not cells.possible:
            shown, reason = cells.skipped[0]
            raise InputError(f"no cell is possible: at {spell(shown)}, {reason}")
        return cells

    def _cell(self, shown: dict[str, Any]) -> Cell:
        for name in self._required:
            if name not in shown:
                raise InputError(f"the design {self._design.name} needs a value for {name}=")
        given = {name: as_lists(value) for name, value in shown.items()}
        for name, read in self._readers.items():
            given[name] = read(Path(given.get(name, self._defaults[name])))
        values = self._defaults | given
        address = Address.of(self._seed, self._design.name, self._design.changed(given))
        sampler = self._sampler(values)
        if remark := sampler.remark:
            self._cells.remarks[remark] = None
        # 1 and 1.0 have one address, but a design may make different data of them.
        floats = sorted(f"{name}={shown[name]}" for name in self._whole_floats(shown))
        key = digest(self._code, address.entropy, floats)
        return Cell(shown, values, address, key, sampler.unit, sampler.published_from_one_unit)

    def _sampler(self, values: dict[str, Any]) -> Sampler:
        try:
            return make_sampler(self._loaded, values)
        except Exception as problem:
            if self._design.code.built_in or isinstance(problem, ImpossibleCell):
                raise
            return Sampler()  # its first draw fails in the same way, and is reported

    def _whole_floats(self, shown: Mapping[str, Any]) -> list[str]:
        """The parameters that have a value such as 30.0, and would have been given 30 as 30."""
        return [
            name
            for name, value in shown.items()
            if _has_whole_float(value) and (isinstance(value, tuple) or name not in self._floats)
        ]

    def _tried(self, cells: list[Cell], time_limit: float | None) -> list[Cell]:
        """Those that are possible. After a failure, which ends the run, no more are tried."""
        found, kept = self._cells, list[Cell]()
        with trial(self._design, time_limit) as first_draw:
            for index, written in enumerate(cells):
                cell, first = self._working(written, first_draw)
                if first.error:
                    found.failure = cell, first.error
                    return [*kept, cell, *cells[index + 1 :]]
                if first.impossible:
                    found.skipped.append((cell.shown, first.impossible))
                    continue
                kept.append(cell)
                known = first.facts if found.facts is None else found.facts
                found.facts = [name for name in known if name in first.facts]
        return kept

    def _working(
        self, cell: Cell, first_draw: Callable[[Cell], FirstDraw]
    ) -> tuple[Cell, FirstDraw]:
        """A cell that fails with 30.0 is tried with 30, for as few of its parameters as will do."""
        first = first_draw(cell)
        if not (first.error and (names := self._whole_floats(cell.shown))):
            return cell, first
        fewer = (c for size in range(1, len(names)) for c in itertools.combinations(names, size))
        for chosen in [*itertools.islice(fewer, _MOST_RETRIES), names]:
            other = self._cell(cell.shown | {name: _as_whole(cell.shown[name]) for name in chosen})
            if not (again := first_draw(other)).error:
                break
        return (cell, first) if again.error == first.error else (other, again)


def _has_whole_float(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(_has_whole_float, value))
    return type(value) is float and value.is_integer()


def _as_whole(value: Any) -> Any:
    return tuple(map(_as_whole, value)) if isinstance(value, tuple) else canonical(value)
