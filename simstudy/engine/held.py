"""The replicates of one cell as they come in, from the store and from workers."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from simstudy.core.arrays import Bools, Floats
from simstudy.engine.results import DATA, ERROR, TIMES, VALUE, WARNING, Results
from simstudy.store.records import OUTPUT
from simstudy.study.design import Cell
from simstudy.study.metric import SECONDS
from simstudy.study.replicates import CellReplicates, Scores


class Held:
    """The first `count` replicates. `wanted` are the keys of the quantities to hold."""

    def __init__(self, cell: Cell, count: int, methods: int, wanted: Collection[str]) -> None:
        self.cell, self.count, self._wanted = cell, count, wanted
        self.present = np.zeros((methods, count), bool)
        self._scores = [Scores() for _ in range(methods)]
        self._data: dict[int, np.ndarray] = {}

    def add(self, method: int, new: Results, without: Collection[int] = ()) -> None:
        """Take the replicates that are not yet held, except those in `without`."""
        rows, take = self.open_rows(method, new.replicates, without)
        self.present[method, rows] |= take
        own = self._scores[method]
        for name, array in new.arrays.items():
            if not name.startswith(OUTPUT) and (column := self._column(method, name)) is not None:
                np.copyto(column[rows], array[: len(take)], where=take)
        for name, texts in new.texts.items():
            kind, _, key = name.partition("/")
            taken = {i: t for i, t in texts.items() if i < self.count and take[i - rows.start]}
            if name in (ERROR, WARNING):
                (own.errors if name == ERROR else own.warnings).update(taken)
            elif kind == ERROR and key in self._wanted and taken:
                own.metric_errors.setdefault(key, {}).update(taken)

    def open_rows(self, method: int, span: range, without: Collection[int]) -> tuple[slice, Bools]:
        rows = slice(span.start, min(span.stop, self.count))
        take = ~self.present[method, rows]
        if without:
            take[[index - span.start for index in without if index < self.count]] = False
        return rows, take

    def _column(self, method: int, name: str) -> np.ndarray | None:
        if name == DATA:
            if method not in self._data:
                self._data[method] = np.zeros(self.count, np.uint64)
            return self._data[method]
        key, _, estimand = name.removeprefix(VALUE).partition("/")
        key = SECONDS if name == TIMES else key
        if key not in self._wanted:
            return None
        columns = self._scores[method].values.setdefault(key, {})
        if estimand not in columns:
            columns[estimand] = np.full(self.count, np.nan)
        return columns[estimand]

    def gaps(
        self, methods: Sequence[int], present: Bools
    ) -> Iterator[tuple[range, tuple[int, ...]]]:
        """Each stretch of replicates that lacks the same methods."""
        if methods and not np.count_nonzero(present):
            yield range(self.count), tuple(methods)
            return
        held = present[list(methods)]
        changes = np.flatnonzero((held[:, 1:] != held[:, :-1]).any(axis=0)) + 1
        for start, stop in pairwise([0, *changes.tolist(), self.count]):
            if lacking := tuple(
                m for m, has in zip(methods, held[:, start], strict=True) if not has
            ):
                yield range(start, stop), lacking

    def data(self) -> np.ndarray:
        """The digest of each replicate's draw, or 0 where no fit has one."""
        return np.max([*self._data.values()], axis=0) if self._data else np.zeros(0, np.uint64)

    def drop_unpaired(self) -> int:
        """Forget every replicate whose methods saw different data, and count them."""
        if len(self._data) < 2:
            return 0
        data = self.data()
        unpaired = np.any([(each != data) & (each != 0) for each in self._data.values()], axis=0)
        if not unpaired.any():
            return 0
        self.present[:, unpaired] = False
        for digests in self._data.values():
            digests[unpaired] = 0
        for scores in self._scores:
            for columns in scores.values.values():
                for column in columns.values():
                    column[unpaired] = np.nan
            for texts in (scores.errors, scores.warnings, *scores.metric_errors.values()):
                for replicate in [replicate for replicate in texts if unpaired[replicate]]:
                    del texts[replicate]
        return int(unpaired.sum())

    def replicates(self) -> CellReplicates:
        for scores in self._scores:
            scores.values = {key: _tidied(columns) for key, columns in scores.values.items()}
            if scores.errors and SECONDS in scores.values:
                scores.values[SECONDS][""][list(scores.errors)] = np.nan
        return CellReplicates(self.cell, self.count, self._scores)


def _tidied(columns: dict[str, Floats]) -> dict[str, Floats]:
    """Estimands in the order of their first value, which the order of arrival cannot change."""
    if len(columns) < 2:
        return columns
    firsts = {name: int(np.argmax(np.append(c == c, True))) for name, c in columns.items()}
    names = [name for name in columns if name or firsts[name] < len(columns[name])]
    return {name: columns[name] for name in sorted(names, key=firsts.__getitem__)}
