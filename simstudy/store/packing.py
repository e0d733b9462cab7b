"""Writing a pack: one file of the store, with records of many cells. See docs/store.md."""

import io
import json
import os
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from simstudy.store import members
from simstudy.store.records import Content, Layout, Record

# A block is the most that reading one record reads beside it, and that one bad byte loses.
BLOCK_BYTES = 1 << 20
_BLOCK_RECORDS = 256
_WAITING_BYTES = 16 << 20

Entry = tuple[Record, Content]


def write_pack(path: Path, entries: Iterable[Entry], sync: bool) -> None:
    """With `sync` it outlasts a power cut, as it must before other copies are removed."""
    with path.open("wb") as handle:
        with zipfile.ZipFile(handle, "w") as file:
            writer = _Writer(file)
            for block in _blocks(entries):
                writer.add_block(block)
            writer.add_index()
        if sync:
            handle.flush()
            os.fsync(handle.fileno())


def _blocks(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    """Records of one layout share a block, so that each of their arrays is one member."""
    waiting: dict[Layout, list[Entry]] = defaultdict(list)
    sizes = Counter[Layout]()
    total = 0
    for record, content in entries:
        layout, size = record.layout, content.size
        waiting[layout].append((record, content))
        sizes[layout] += size
        total += size
        if total > _WAITING_BYTES:
            layout = max(sizes, key=sizes.__getitem__)
        elif sizes[layout] < BLOCK_BYTES and len(waiting[layout]) < _BLOCK_RECORDS:
            continue
        total -= sizes.pop(layout)
        yield waiting.pop(layout)
    yield from waiting.values()


def _json(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), default=repr).encode()


def _row(record: Record, about: int) -> list[Any]:
    start, stop = int(record.replicates.start), int(record.replicates.stop)
    return [record.place, record.series, start, stop, record.stamp, about, dict(record.cell)]


class _Writer:
    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file
        self._abouts: dict[bytes, str] = {}
        self._places: dict[str, list[str]] = {}
        self._newest = 0

    def add_block(self, block: list[Entry]) -> None:
        records, contents = zip(*block, strict=True)
        layout: Layout = records[0].layout
        abouts = {id(record.about): record.about for record in records}
        position = {key: index for index, key in enumerate(abouts)}
        header = {
            "about": [self._add_about(about) for about in abouts.values()],
            "arrays": {
                name: [self._add_array([c.arrays[name] for c in contents]), kind, shape]
                for name, kind, shape in layout.arrays
            },
            "texts": {n: self._add_texts([c.texts[n] for c in contents]) for n in layout.texts},
            "records": [_row(record, position[id(record.about)]) for record in records],
        }
        name = members.add(self._file, "blocks", _json(header), "json")
        self._places[name] = list({record.place: None for record in records})
        self._newest = max(self._newest, *(record.stamp for record in records))

    def add_index(self) -> None:
        index = {"newest": self._newest, "places": self._places}
        members.add(self._file, "index", _json(index), "json")

    def _add_about(self, about: Mapping[str, Any]) -> str:
        text = _json(dict(about))
        if text not in self._abouts:
            self._abouts[text] = members.add(self._file, "about", text, "json")
        return self._abouts[text]

    def _add_array(self, parts: list[Any]) -> str:
        whole = np.ascontiguousarray(np.concatenate(parts, dtype=parts[0].dtype))
        np.lib.format.write_array(sink := io.BytesIO(), whole, (1, 0), allow_pickle=False)
        return members.add(self._file, "arrays", sink.getvalue(), "npy")

    def _add_texts(self, parts: list[dict[int, str]]) -> str | None:
        if not any(parts):
            return None
        plain = [{int(replicate): text for replicate, text in part.items()} for part in parts]
        return members.add(self._file, "texts", _json(plain), "json")
