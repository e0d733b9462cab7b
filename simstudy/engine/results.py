"""One method's results on consecutive replicates, in the form that travels and is stored."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pickle import UnpicklingError
from typing import Self

import numpy as np

from simstudy.errors import describe, with_causes
from simstudy.store.records import Content
from simstudy.study.code import Overdue

# The names of arrays. DATA is a digest of each draw, or 0 where there is none.
DATA, TIMES, VALUE = "data", "seconds", "value/"
# The names of texts. ERROR is also followed by "/" and a quantity's key, for that metric's errors.
ERROR, WARNING = "error", "warning"
# Marks on a failure: the limit that ended it; that it came of the surroundings; that no metric
# could read the fit.
TIME_LIMIT, PASSING, UNREAD = "time_limit", "passing", "unread"

# The last two are what a damaged cache raises.
_SURROUNDINGS = (OSError, ImportError, MemoryError, EOFError, UnpicklingError)


def value_name(quantity: str, estimand: str) -> str:
    return f"{VALUE}{quantity}/{estimand}"


@dataclass
class Results:
    """Arrays have a first axis for the replicates, and texts are keyed by replicate."""

    replicates: range
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    texts: dict[str, dict[int, str]] = field(default_factory=dict)

    @property
    def content(self) -> Content:
        return Content(self.arrays, self.texts)

    def text(self, name: str) -> dict[int, str]:
        return self.texts.get(name, {})

    def note(self, name: str, replicate: int, text: str) -> None:
        self.texts.setdefault(name, {}).setdefault(replicate, text)

    def put(self, name: str, first: int, values: np.ndarray) -> None:
        if len(values) == len(self.replicates):
            self.arrays[name] = np.array(values, float)
            return
        if name not in self.arrays:
            self.arrays[name] = np.full(len(self.replicates), np.nan)
        row = first - self.replicates.start
        self.arrays[name][row : row + len(values)] = values

    def fail(
        self, replicate: int, problem: BaseException, time_limit: float | None, name: str = ERROR
    ) -> None:
        self.note(name, replicate, describe(problem).replace("Overdue:", "TimeoutError:", 1))
        if isinstance(problem, Overdue):
            self.note(TIME_LIMIT, replicate, repr(time_limit))
        elif _came_of_the_surroundings(problem):
            self.note(PASSING, replicate, "")

    def part(self, replicates: range) -> "Results":
        content = self.content.cut(self.replicates, replicates)
        return Results(replicates, content.arrays, content.texts)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        joined = cls(range(parts[0].replicates.start, parts[-1].replicates.stop))
        for name in dict.fromkeys(name for part in parts for name in part.arrays):
            pieces = [p.arrays.get(name, np.full(len(p.replicates), np.nan)) for p in parts]
            joined.arrays[name] = np.concatenate(pieces)
        texts: dict[str, dict[int, str]] = defaultdict(dict)
        for part in parts:
            for name, column in part.texts.items():
                texts[name] |= column
        joined.texts = dict(texts)
        return joined


def _came_of_the_surroundings(problem: BaseException) -> bool:
    return any(isinstance(link, _SURROUNDINGS) for link in with_causes(problem))
