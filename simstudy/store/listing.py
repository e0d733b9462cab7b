"""What a store holds, and its size."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from simstudy.store.archive import Store
from simstudy.store.packs import Pack
from simstudy.store.records import Record, covered

_HEADER_BYTES = 50  # about what a record takes beside its arrays


@dataclass
class Tally:
    cells: int = 0
    fits: int = 0
    size: float = 0


def by_series(records: Iterable[Record]) -> list[list[Record]]:
    """The records of one place, in their order, for each method and code."""
    groups: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        groups[record.series].append(record)
    return list(groups.values())


def all_series(store: Store) -> Iterator[list[Record]]:
    for place in store.places():
        yield from by_series(store.records(place))


class Sizes:
    """The bytes that records take: a file's size is shared out by the size of their arrays."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._scales: dict[Pack, float] = {}

    def of(self, records: Iterable[Record]) -> float:
        return sum(map(self._of_one, records))

    def _of_one(self, record: Record) -> float:
        if isinstance(record.home, Path):
            return self._store.format1.size(record)
        if (pack := record.home.pack) not in self._scales:
            self._scales[pack] = pack.size / (sum(map(_weight, pack.known_records())) or 1)
        return self._scales[pack] * _weight(record)


def _weight(record: Record) -> int:
    return _HEADER_BYTES + record.layout.bytes_each * len(record.replicates)


def contents(store: Store) -> dict[tuple[str, str, str, int], Tally]:
    """A tally for each (design, method, code fingerprint, seed)."""
    tallies: dict[tuple[str, str, str, int], Tally] = defaultdict(Tally)
    sizes = Sizes(store)
    for series in list(all_series(store)):
        about = series[0].about
        tally = tallies[about["design"], about["method"], about["code"], about["seed"]]
        tally.cells += 1
        tally.fits += covered(series)
        tally.size += sizes.of(series)
    return dict(sorted(tallies.items()))
