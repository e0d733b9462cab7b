"""Draw a batch of replicates from any kind of design."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from simstudy.engine.fitting.calls import Arguments, Caller, Outcomes, Scene
from simstudy.engine.tasks import DesignFailed, Post, Stage
from simstudy.errors import ImpossibleCell, describe
from simstudy.study.batching import is_batched
from simstudy.study.code import Code, Foreign
from simstudy.study.copies import FIXED, NotPlain, own_copy, plain_copy
from simstudy.study.design import Cell, is_sampler
from simstudy.study.draws import Draw, Draws
from simstudy.study.samplers import Sampler, batch_for
from simstudy.study.streams import Stream

_SHARED_FROM = 4_096  # entries from which a draw is used at once, instead of being copied


class Drawer:
    def __init__(self, code: Code, design: Any, scene: Scene) -> None:
        self._design, self._caller = design, Caller([code], Post(Stage.DRAW), scene)
        self._scene = scene
        self._cell: Cell | None = None
        self._values: dict[str, Any] = {}
        self._sampler: Sampler | None = None
        self._most = 1

    def draw(self, cell: Cell, replicates: range) -> Draws:
        """The first of these replicates: as many as suit one batch, and one at least."""
        self._scene.address = cell.address
        if self._cell is None or cell.key != self._cell.key:
            self._cell, self._values, self._sampler, self._most = cell, cell.arguments, None, 1
        if is_sampler(self._design):
            return self._from_sampler(cell, replicates)
        replicates = replicates[: self._most]
        if is_batched(self._design):
            draws = self._all_at_once(cell, replicates)
        else:
            draws = self._one_by_one(cell, replicates)
        entries = sum(_entries(part[0]) for part in (*draws.data, *draws.each.values()))
        self._most = batch_for(entries + 1)
        return draws

    def _from_sampler(self, cell: Cell, replicates: range) -> Draws:
        def draw() -> Draws:
            sampler = self._sampler = self._sampler or self._design(**self._values)
            return sampler.draw(cell.address, sampler.first_batch(replicates))

        return self._batch_or_first(cell, replicates, self._caller.once(draw, replicates))

    def _all_at_once(self, cell: Cell, replicates: range) -> Draws:
        def draw() -> Draws:
            rngs = list(cell.address.generators(Stream.DATA, replicates))
            drawn = _as_draw(self._design(rngs, **own_copy(self._values)))
            count = len(replicates)
            data = tuple(per_replicate(part, count, "the data") for part in drawn.data)
            each = {name: per_replicate(v, count, name) for name, v in drawn.facts.items()}
            return Draws(replicates, data, each)

        return self._batch_or_first(cell, replicates, self._caller.once(draw, replicates))

    def _batch_or_first(self, cell: Cell, replicates: range, found: Outcomes) -> Draws:
        if found.errors and len(replicates) > 1:
            return self.draw(cell, replicates[: len(replicates) // 2])
        _raise_any(cell, replicates, found)
        draws: Draws = found.values[0]
        return draws

    def _one_by_one(self, cell: Cell, replicates: range) -> Draws:
        design, values = self._design, self._values
        are_fixed = all(type(value) in FIXED for value in values.values())
        as_draw = getattr(design, "as_draw", _as_draw) if isinstance(design, Foreign) else _as_draw

        def arguments(rows: range) -> Iterator[Arguments]:
            if isinstance(design, Foreign):
                return (((), values) for _ in rows)
            rngs = cell.address.generators(Stream.DATA, replicates[rows.start : rows.stop])
            return (((rng,), values if are_fixed else own_copy(values)) for rng in rngs)

        found = self._caller.each(design, replicates, arguments, partial(_settled, as_draw))
        _raise_any(cell, replicates, found)
        return Draws.of(replicates, found.values)


def _as_draw(drawn: Any) -> Draw:
    if isinstance(drawn, Draw):
        return drawn
    if drawn is None:
        raise ValueError("the design returned None")
    return Draw(*drawn) if isinstance(drawn, tuple) else Draw(drawn)


def _settled(as_draw: Any, row: int, drawn: Any) -> tuple[Draw, bool]:
    """A design may fill the same arrays each time, so a draw is copied or ends the batch."""
    draw = as_draw(drawn)
    if row or sum(map(_entries, (*draw.data, *draw.facts.values()))) < _SHARED_FROM:
        try:
            return Draw(*map(plain_copy, draw.data), **plain_copy(draw.facts)), True
        except NotPlain:
            pass
    return draw, False


def _entries(value: Any) -> int:
    size = getattr(value, "size", None)
    return size if isinstance(size, int) else len(value) if isinstance(value, list) else 1


def _raise_any(cell: Cell, replicates: range, found: Outcomes) -> None:
    for row, problem in found.errors.items():
        rule = (str(problem) or "the design rules it out") * isinstance(problem, ImpossibleCell)
        raise DesignFailed(cell, replicates[row], describe(problem).removeprefix("Overdue: "), rule)


def per_replicate(value: Any, count: int, what: str) -> Any:
    """An entry for each replicate, from what batched code returned."""
    if type(value) in FIXED or callable(value):
        return [value] * count
    if isinstance(value, dict):
        columns = {name: per_replicate(item, count, what) for name, item in value.items()}
        return [{name: column[row] for name, column in columns.items()} for row in range(count)]
    if isinstance(value, list | tuple) and len(value) == count:
        return value
    if np.shape(value)[:1] != (count,):
        raise ValueError(
            f"wrong shape: {what} is {np.shape(value)}, but batched code gives one number, or an "
            f"array whose first axis is for the {count} replicates"
        )
    return np.array(value)
