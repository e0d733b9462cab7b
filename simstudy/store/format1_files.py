"""The files of format 1, read as records. See docs/store.md."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from simstudy.files.atomic import writing
from simstudy.store.compaction import joined
from simstudy.store.format1_keys import is_built_in, place_of
from simstudy.store.members import Damaged
from simstudy.store.packing import Entry
from simstudy.store.records import Content, Record
from simstudy.store.shelf import DAMAGED_SUFFIX, Changed, Shelf, unreadable
from simstudy.study.streams import digest

PART_NAME = re.compile(r"([0-9a-f]{16})\.([0-9a-f]{8})\.(\d+)-(\d+)\.([0-9a-f]{16})\.parquet")
_TEXTS = ("error", "warning", "time_limit")
_BATCH_FILES = 2000
_BATCH_BYTES = 32 << 20


class Format1Files:
    """Reading changes none of them. Each record's home is its file."""

    def __init__(self, root: Path, shelf: Shelf, say: Callable[[str], None]) -> None:
        self._cells, self._shelf, self._say = root / "cells", shelf, say
        self._records: dict[str, list[Record]] = {}
        self._sizes: dict[Path, int] = {}
        self.damaged: set[Path] = set()

    def folders(self) -> list[Path]:
        found = sorted(self._cells.glob("??/*/"))
        return [folder for folder in found if re.fullmatch("[0-9a-f]{32}", folder.name)]

    @cached_property
    def places(self) -> dict[str, list[Path]]:
        """The folders of each."""
        places = defaultdict(list)
        for folder in self.folders():
            if first := next(self._entries(folder), None):
                places[first[0].place].append(folder)
        self._shelf.look()  # another run may have moved some meanwhile
        return dict(places)

    def records(self, place: str) -> list[Record]:
        if place not in self._records and place in self.places:
            entries = (entry for folder in self.places[place] for entry in self._entries(folder))
            self._records[place] = [record for record, _ in entries]
            self._shelf.look()  # another run may have moved some meanwhile
        return self._records.get(place, [])

    def read(self, record: Record) -> Content:
        if entry := self._entry(record.home):
            return entry[1]
        self._records.pop(record.place, None)
        self._shelf.look()
        raise Changed

    def move(self) -> None:
        """Into packs, a batch at a time. A file is removed only once its copy is safe."""
        for batch in self._batches():
            self._move(batch)
        self.set_aside()

    def set_aside(self) -> None:
        for path in self.damaged:
            with suppress(OSError):
                path.replace(path.with_name(path.name + DAMAGED_SUFFIX))

    def size(self, record: Record) -> int:
        return self._sizes[record.home]

    def _move(self, batch: list[Entry]) -> None:
        contents = {record.home: content for record, content in batch}
        self._shelf.add(joined((r for r, _ in batch), lambda r: contents[r.home]), sync=True)
        self.remove(list(contents))

    def _batches(self) -> Iterator[list[Entry]]:
        batch, size = [], 0
        for entry in (entry for folder in self.folders() for entry in self._entries(folder)):
            batch.append(entry)
            size += entry[1].size
            if len(batch) == _BATCH_FILES or size > _BATCH_BYTES:
                yield batch
                batch, size = [], 0
        if batch:
            yield batch

    def remove(self, paths: list[Path]) -> None:
        """And the folders of cells that this empties."""
        self._records.clear()
        vars(self).pop("places", None)
        for path in paths:
            with writing(path):
                path.unlink(missing_ok=True)
        folders = {up for path in paths for up in path.parents if up.is_relative_to(self._cells)}
        for folder in sorted(folders, reverse=True):
            with suppress(OSError):  # it still holds something
                folder.rmdir()

    def _entries(self, folder: Path) -> Iterator[Entry]:
        try:
            paths = sorted(folder.iterdir())
        except FileNotFoundError:
            return
        for path in paths:
            if PART_NAME.fullmatch(path.name) and (entry := self._entry(path)):
                yield entry

    def _entry(self, path: Path) -> Entry | None:
        try:
            return None if path in self.damaged else self._decoded(path)
        except FileNotFoundError:
            pass
        except OSError as error:
            raise unreadable(path, error) from error
        except Damaged:
            self.damaged.add(path)
            self._say(f"{path} is damaged, and its fits count as missing.")
        return None

    def _decoded(self, path: Path) -> Entry:
        method, columns, span, checksum, _ = path.name.split(".")
        replicates = range(*map(int, span.split("-")))
        old, content = _table(path.read_bytes(), checksum, replicates)
        key, cell = path.parent.name, old.pop("cell")
        # A cell's key hides the code of a user's design, so each such cell stands alone.
        design = "" if is_built_in(key, old["seed"], old["design"], cell) else key
        about = old | {
            "format": 1,
            "code": method,
            "version": digest(design, method),
            "run": digest(design, method, columns, old["design"]),
            "written": 0,
            "ingredients": {},
            "dependencies": {},
        }
        shared = self._shelf.cache.about(json.dumps(about).encode())
        self._sizes[path] = (status := path.stat()).st_size
        # Files of one age get different stamps.
        stamp = status.st_mtime_ns // 10**6 * 10**6 + int(checksum, 16) % 10**6
        place = place_of(old["seed"], old["design"], cell)
        record = Record(place, key + method, replicates, cell, shared, stamp, content.layout, path)
        return record, content


def _table(stored: bytes, checksum: str, replicates: range) -> tuple[dict[str, Any], Content]:
    import pyarrow as pa  # slow to import, and only format 1 needs it
    import pyarrow.parquet as pq

    if hashlib.sha256(stored).hexdigest()[:16] != checksum:
        raise Damaged
    try:
        table = pq.ParquetFile(pa.BufferReader(stored)).read(use_threads=False)
    except pa.ArrowException:
        raise Damaged from None
    if len(table) != len(replicates):
        raise Damaged
    about = json.loads(table.schema.metadata[b"simstudy"])
    arrays = {key: table[key].to_numpy() for key in about["quantities"]}
    return about, Content(arrays, {name: _sparse(table[name], replicates) for name in _TEXTS})


def _sparse(column: Any, replicates: range) -> dict[int, str]:
    if column.null_count == len(column):
        return {}
    rows = zip(replicates, column.to_pylist(), strict=True)
    return {replicate: str(value) for replicate, value in rows if value is not None}
