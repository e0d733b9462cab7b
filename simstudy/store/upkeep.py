"""Listing, merging and pruning stores."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simstudy.files.atomic import abandoned
from simstudy.store.parts import Damaged, Part
from simstudy.store.store import DAMAGED_SUFFIX, Store, covered


@dataclass(frozen=True)
class Series:
    """All that is stored for one method in one cell."""

    parts: list[Part]
    about: dict[str, Any]

    @property
    def size(self) -> int:
        return sum(part.path.stat().st_size for part in self.parts)

    @property
    def idle_days(self) -> float:
        return (time.time() - max(part.path.stat().st_mtime for part in self.parts)) / 86400


@dataclass
class Tally:
    cells: int = 0
    fits: int = 0
    size: int = 0

    def add(self, series: Series) -> None:
        self.cells += 1
        self.fits += covered(series.parts)
        self.size += series.size


def all_series(store: Store) -> Iterator[Series]:
    for cell in store.cells():
        by_method = defaultdict(list)
        for part in store.parts(cell):
            by_method[part.method].append(part)
        for parts in by_method.values():
            for index, part in enumerate(parts):
                with store.reading(part):
                    yield Series(parts[index:], part.about())
                    break


def contents(store: Store) -> dict[tuple[str, str, str, int], Tally]:
    """A tally for each (design, method, code fingerprint, seed)."""
    tallies: dict[tuple[str, str, str, int], Tally] = defaultdict(Tally)
    for series in all_series(store):
        about = series.about
        tallies[about["design"], about["method"], series.parts[0].method, about["seed"]].add(series)
    return dict(sorted(tallies.items()))


def merge(source: Store, target: Store, say: Callable[[str], None]) -> int:
    """Copy the parts that hold something new, and count the new fits. `source` is only read."""
    added = 0
    for cell in source.cells():
        held: dict[str, list[Part]] = defaultdict(list)
        for part in target.parts(cell):
            with target.reading(part):
                part.content()
                held[part.method].append(part)
        for part in source.parts(cell):
            known = held[part.method]
            alike = [other for other in known if other.columns == part.columns]
            if covered([*alike, part]) == covered(alike):
                continue
            try:
                target.add(cell, part.path.name, part.content())
            except Damaged:
                say(f"{part.path} is damaged, and is left out.")
                continue
            added += covered([*known, part]) - covered(known)
            known.append(part)
    return added


def litter(store: Store) -> Iterator[Path]:
    """Files that were set aside, or that a killed run left half-written."""
    yield from abandoned(store.root)
    for cell in store.cells():
        yield from abandoned(store.folder(cell))
        for path in store.folder(cell).glob(f"*{DAMAGED_SUFFIX}"):
            if Part.at(path.with_suffix("")):
                yield path


def remove(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
    for folder in {path.parent for path in paths}:
        with suppress(OSError):  # it still holds something
            folder.rmdir()
