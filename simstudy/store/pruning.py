"""Removing records, and files that are of no use."""

import json
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from simstudy.files.atomic import abandoned
from simstudy.store.archive import Store
from simstudy.store.format1_files import PART_NAME
from simstudy.store.format1_keys import place_of
from simstudy.store.listing import Sizes, Tally, all_series, by_series
from simstudy.store.records import Record, covered, is_redundant
from simstudy.store.shelf import DAMAGED_SUFFIX, PACK_NAME, Changed


@dataclass(frozen=True)
class Selection:
    """The records that meet all of these conditions."""

    about: Mapping[str, str] = field(default_factory=dict)
    code: str = ""  # the start of the method's fingerprint
    idle_days: float = 0
    superseded: bool = False

    def takes(self, series: list[Record]) -> bool:
        about = series[0].about
        return (
            all(str(about[key]) == value for key, value in self.about.items())
            and about["code"].startswith(self.code)
            and (not self.idle_days or min(map(_age, series)) >= self.idle_days * 86400)
        )


def _age(record: Record) -> float:
    """A record is no younger than its file, whatever the clock of its machine said."""
    modified = record.stamp / 1e9 if isinstance(record.home, Path) else record.home.pack.modified
    return time.time() - min(record.stamp / 1e9, modified)


def prune(store: Store, selection: Selection | None, dry_run: bool) -> tuple[Tally, int]:
    """What is removed: the records, and the number of damaged and half-written files."""
    for series in all_series(store):
        for record in series:
            store.read(record)  # finds any damage
    chosen, tally = _chosen(store, selection) if selection else ([], Tally())
    if dry_run:
        damaged = sum(pack.damaged for pack in store.shelf.packs.values())
        return tally, len(list(_litter(store))) + damaged + len(store.format1.damaged)
    litter = _clear(store)  # first, as it may free the space that the rest needs
    latest = max((record.stamp for record in chosen), default=0)
    while selection and chosen:  # another run may have copied some meanwhile
        _remove(store, chosen)
        chosen = [record for record in _chosen(store, selection)[0] if record.stamp <= latest]
    store.format1.set_aside()
    store.repair()
    return tally, litter + _clear(store)


def _chosen(store: Store, selection: Selection) -> tuple[list[Record], Tally]:
    chosen, tally, sizes = [], Tally(), Sizes(store)
    everything = list(all_series(store))
    outdated = set(map(id, _superseded(everything))) if selection.superseded else None
    for series in filter(selection.takes, everything):
        gone = [record for record in series if outdated is None or id(record) in outdated]
        left = [record for record in series if outdated is not None and id(record) not in outdated]
        chosen += gone
        tally.fits += covered(series) - covered(left)
        tally.size += sizes.of(gone)
    return chosen, tally


def _superseded(everything: list[list[Record]]) -> Iterator[Record]:
    rivals: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in (record for series in everything for record in series):
        rivals[record.place, _method(record)].append(record)
    for (_, method), records in rivals.items():
        records.sort(key=lambda record: -record.stamp)
        yield from _outdated(records)
        if (newest := records[0]).about.get("format") != 1:
            place = place_of(newest.about["seed"], newest.about["design"], newest.cell)
            yield from (old for old in rivals.get((place, method), ()) if _redone(old, records))


def _method(record: Record) -> str:
    options = record.about["options"]
    if record.about.get("format") == 1:
        options = {name: repr(value) for name, value in options.items()}
    return json.dumps([record.about["method"], options], sort_keys=True)


def _outdated(records: list[Record]) -> Iterator[Record]:
    """Of one method's records at one place, newest first."""
    current = records[0].about["version"]
    for series in by_series(records):
        kept: list[Record] = []
        for record in series:
            if record.about["version"] != current or is_redundant(record, kept):
                yield record
            else:
                kept.append(record)


def _redone(old: Record, records: list[Record]) -> bool:
    """Whether a record of format 1 was computed again, with all of its quantities."""
    names, current = set(old.about["quantities"].values()), records[0].about["version"]
    fuller = [
        record
        for record in records
        if record.about["version"] == current and names <= set(record.about["quantities"].values())
    ]
    return covered(fuller, old.replicates) == len(old.replicates)


def _remove(store: Store, chosen: list[Record]) -> None:
    doomed = {record.identity for record in chosen}

    def keep(record: Record) -> bool:
        return record.identity not in doomed

    store.format1.remove([record.home for record in chosen if isinstance(record.home, Path)])
    packs = {record.home.pack for record in chosen if not isinstance(record.home, Path)}
    # Those that go whole go first, which makes room on a full disk.
    for pack in sorted(packs, key=lambda pack: (any(map(keep, pack.known_records())), pack.size)):
        with suppress(Changed):
            store.shelf.rewrite([pack], keep)


def _litter(store: Store) -> Iterator[Path]:
    """Files that were set aside, or that a killed run left half-written."""
    for folder in (store.root, store.shelf.folder, *store.format1.folders()):
        yield from abandoned(folder)
        for path in folder.glob(f"*{DAMAGED_SUFFIX}"):
            if PACK_NAME.fullmatch(path.stem) or PART_NAME.fullmatch(path.stem):
                yield path


def _clear(store: Store) -> int:
    litter = list(_litter(store))
    store.format1.remove(litter)
    return len(litter)
