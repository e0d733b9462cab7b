"""Copying into one store what another adds."""

from collections.abc import Iterator
from itertools import chain

from simstudy.store.archive import Store
from simstudy.store.compaction import FULL_BYTES
from simstudy.store.listing import all_series
from simstudy.store.packing import Entry
from simstudy.store.records import Record, covered, is_redundant


def merge(source: Store, target: Store) -> int:
    """Copy the records that hold something new, and count the new fits. `source` is only read."""
    target.mark()
    target.upgrade()
    added: list[int] = []
    entries = _new_entries(source, target, added)
    for first in entries:
        target.shelf.add(_one_pack(chain([first], entries)), sync=True)
    target.tidy()
    return sum(added)


def _new_entries(source: Store, target: Store, added: list[int]) -> Iterator[Entry]:
    for series in all_series(source):
        held = _intact(target, series[0])
        before = covered(held)
        for record in series:
            read = record.about["dependencies"]  # which state of a file holds is not known here
            alike = (other for other in held if other.about["dependencies"] == read)
            if not is_redundant(record, alike) and (content := source.read(record)):
                held.append(record)
                yield record, content
        added.append(covered(held) - before)


def _intact(store: Store, like: Record) -> list[Record]:
    """So that a merge replaces what is damaged."""
    return [r for r in store.records(like.place) if r.series == like.series and store.read(r)]


def _one_pack(entries: Iterator[Entry]) -> Iterator[Entry]:
    size = 0
    for entry in entries:
        yield entry
        if (size := size + entry[1].size) >= FULL_BYTES:
            return
