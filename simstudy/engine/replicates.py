"""The replicates of one cell: what is there, and what is missing."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.engine.scoring import Scores
from simstudy.engine.tasks import Task
from simstudy.study import replicates as shared
from simstudy.study.design import Cell
from simstudy.study.metric import Quantity


class CellReplicates:
    """The first `count` replicates of a cell, with one `Scores` for each method."""

    def __init__(self, cell: Cell, count: int, methods: int, quantities: Sequence[str]) -> None:
        self.cell, self.count = cell, count
        self.scores = [Scores(0, np.full((count, len(quantities)), np.nan)) for _ in range(methods)]
        self._columns = {key: index for index, key in enumerate(quantities)}
        self._held = np.zeros((methods, count), bool)

    def values(self, method: int, quantity: Quantity) -> Floats:
        return self.scores[method].values[:, self._columns[quantity.key]]

    def done(self) -> "shared.CellReplicates":
        scores = [
            shared.Scores(
                {k: {"": s.values[:, i]} for k, i in self._columns.items()}, s.errors, s.warnings
            )
            for s in self.scores
        ]
        return shared.CellReplicates(self.cell, self.count, scores)

    def add(self, method: int, new: Scores, without: Sequence[int] = ()) -> None:
        """Take the replicates that are not yet held, except those in `without`."""
        rows = slice(new.start, min(new.stop, self.count))
        take = ~self._held[method, rows]
        take[[index - new.start for index in without if index < self.count]] = False
        own = self.scores[method]
        own.values[rows][take] = new.values[: len(take)][take]
        self._held[method, rows] |= take
        for kept, offered in ((own.errors, new.errors), (own.warnings, new.warnings)):
            kept |= {
                i: text for i, text in offered.items() if i < self.count and take[i - new.start]
            }

    def missing(self, methods: Sequence[int]) -> Iterator[Task]:
        """A task for each stretch of replicates that lacks the same methods."""
        held = self._held[list(methods)]
        changes = np.flatnonzero((held[:, 1:] != held[:, :-1]).any(axis=0)) + 1
        for start, stop in pairwise([0, *changes.tolist(), self.count]):
            if lacking := tuple(
                m for m, has in zip(methods, held[:, start], strict=True) if not has
            ):
                yield Task(self.cell, range(start, stop), lacking)
