"""What the store holds: a record names some fits, and its content is what they gave."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

OUTPUT = "output/"  # begins the names of what a method returned
NUMBERS = "biufc"  # the kinds of array that are stored

Wanted = Callable[[str], bool] | None


class Layout(NamedTuple):
    """The names in a content, with each array's type and its shape for one replicate."""

    arrays: tuple[tuple[str, str, tuple[int, ...]], ...] = ()
    texts: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [*(name for name, _, _ in self.arrays), *self.texts]

    @property
    def notes(self) -> set[str]:
        """The texts that are no outputs, such as errors and warnings."""
        return {name for name in self.texts if not name.startswith(OUTPUT)}

    @property
    def bytes_each(self) -> int:
        return sum(np.dtype(kind).itemsize * math.prod(shape) for _, kind, shape in self.arrays)


@dataclass(frozen=True)
class Record:
    """One method's fits on consecutive replicates of one cell.

    The store may join records that follow each other and differ in nothing else.
    """

    place: str  # the seed, the design's name and its parameters, whatever the code
    series: str  # the design's code, and the method's code and options
    replicates: range
    cell: Mapping[str, Any] = field(hash=False)
    about: Mapping[str, Any] = field(hash=False, repr=False)  # one object for many records
    # The store fills in the rest.
    stamp: int = field(default=0, compare=False)  # nanoseconds; a later write has a larger one
    layout: Layout = field(default=Layout(), compare=False, repr=False)
    home: Any = field(default=None, compare=False, repr=False)

    @property
    def identity(self) -> tuple[Any, ...]:
        """The same for its copies in several files."""
        return self.place, self.series, self.replicates, self.stamp

    def stands_for(self, other: "Record") -> bool:
        """Whether it is the other, or a copy of it that may be joined to its neighbours."""
        return (
            self.replicates.start <= other.replicates.start
            and self.replicates.stop >= other.replicates.stop
            and self.stamp >= other.stamp
            and (self.series, self.layout) == (other.series, other.layout)
            and (self.about is other.about or self.about == other.about)
        )


@dataclass
class Content:
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)  # a row for each replicate
    texts: dict[str, dict[int, str]] = field(default_factory=dict)  # sparse, by replicate

    @property
    def layout(self) -> Layout:
        arrays = [(name, array.dtype.str, array.shape[1:]) for name, array in self.arrays.items()]
        return Layout(tuple(arrays), tuple(self.texts))

    @property
    def size(self) -> int:
        texts = sum([sum(map(len, texts.values())) for texts in self.texts.values()])
        return texts + sum([array.nbytes for array in self.arrays.values()])

    def only(self, wanted: Wanted) -> "Content":
        """A copy of the wanted names."""
        return Content(
            {name: a.copy() for name, a in self.arrays.items() if not wanted or wanted(name)},
            {name: dict(t) for name, t in self.texts.items() if not wanted or wanted(name)},
        )

    def cut(self, held: range, part: range) -> "Content":
        rows = slice(part.start - held.start, part.stop - held.start)
        return Content(
            {name: array[rows] for name, array in self.arrays.items()},
            {name: {i: t[i] for i in t if i in part} for name, t in self.texts.items()},
        )

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Of contents with one layout."""
        first = parts[0]
        return cls(
            {name: np.concatenate([p.arrays[name] for p in parts]) for name in first.arrays},
            {n: {i: t for p in parts for i, t in p.texts[n].items()} for n in first.texts},
        )


def covered(records: Iterable[Record], within: range | None = None) -> int:
    """How many distinct replicates the records hold."""
    count, reached = 0, 0 if within is None else within.start
    for span in sorted((record.replicates for record in records), key=lambda span: span.start):
        end = span.stop if within is None else min(span.stop, within.stop)
        count += max(0, end - max(span.start, reached))
        reached = max(reached, end)
    return count


def is_redundant(record: Record, others: Iterable[Record]) -> bool:
    """Whether others of its series hold its replicates, each with all that it holds."""
    start, stop = record.replicates.start, record.replicates.stop
    overlapping = (r for r in others if r.replicates.start < stop and r.replicates.stop > start)
    as_good = [other for other in overlapping if _is_as_good(other, record)]
    return covered(as_good, record.replicates) == stop - start


def _is_as_good(other: Record, record: Record) -> bool:
    """A kind of note that the record lacks, such as a time limit, may stand for a lost fit."""
    return (
        other.about["version"] == record.about["version"]
        and set(other.about["quantities"]) >= set(record.about["quantities"])
        and other.layout.notes <= record.layout.notes
        and set(other.layout.names) >= set(record.layout.names) - record.layout.notes
    )
