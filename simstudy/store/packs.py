"""Reading a pack: its index at once, and a block only when one of its places is asked for."""

import json
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from simstudy.store import members
from simstudy.store.members import Damaged
from simstudy.store.records import NUMBERS, Content, Layout, Record, Wanted

_CACHE_BYTES = 32 << 20


class Cache:
    """What the packs of one store share: each `about`, and the members read last."""

    def __init__(self) -> None:
        self._abouts: dict[bytes, Any] = {}
        self._members: OrderedDict[Any, tuple[Any, int]] = OrderedDict()
        self._size = 0

    def about(self, text: bytes) -> Any:
        if text not in self._abouts:
            self._abouts[text] = json.loads(text)
        return self._abouts[text]

    def member(self, pack: "Pack", name: str, decode: Callable[[bytes], Any]) -> Any:
        key = pack.name, name
        if key in self._members:
            self._members.move_to_end(key)
            return self._members[key][0]
        content = pack.member(name)
        self._members[key] = (decoded := decode(content)), len(content)
        self._size += len(content)
        while self._size > _CACHE_BYTES and self._members:
            self._size -= self._members.popitem(last=False)[1][1]
        return decoded


class Home(NamedTuple):
    """Where a record is."""

    pack: "Pack"
    block: "_Block"
    position: int  # among the block's records
    row: int  # its first in the block's arrays


class Pack:
    """Any call may raise Damaged, or FileNotFoundError once another run has compacted it."""

    def __init__(self, path: Path, cache: Cache) -> None:
        self.path, self.name, self.cache = path, path.name, cache
        status = path.stat()
        self.size, self.modified = status.st_size, status.st_mtime
        self.damaged = False
        self.newest = 0
        self.places: dict[str, list[str]] = {}  # the blocks that hold each
        self._starts: dict[str, int] = {}
        self._blocks: dict[str, _Block] = {}

    def open(self) -> None:
        self._starts = members.listed(self.path)
        names = [name for name in self._starts if name.startswith("index/")]
        index = json.loads(self.member(names[0] if names else ""))
        self.newest = index["newest"]
        for block, places in index["places"].items():
            for place in places:
                self.places.setdefault(place, []).append(block)

    def salvage(self) -> None:
        """Go on with the blocks that are whole."""
        self.damaged, self.places, self._blocks = True, {}, {}
        self._starts = members.intact(self.path)
        self.size = self.path.stat().st_size
        for name in self._starts:
            with suppress(Damaged):
                if name.startswith("blocks/") and self._block(name).members <= self._starts.keys():
                    for place, records in self._block(name).records.items():
                        self.places.setdefault(place, []).append(name)
                        self.newest = max(self.newest, *(record.stamp for record in records))

    def member(self, name: str) -> bytes:
        return members.read(self.path, name, self._starts.get(name, -1), self.size)

    def _block(self, name: str) -> "_Block":
        if name not in self._blocks:
            self._blocks[name] = _Block(self, name)
        return self._blocks[name]

    def records(self, place: str) -> list[Record]:
        return [r for name in self.places.get(place, ()) for r in self._block(name).records[place]]

    def all_records(self) -> list[Record]:
        return [record for place in self.places for record in self.records(place)]

    def known_records(self) -> Iterator[Record]:
        """Those of the blocks read so far. It cannot fail."""
        return (r for block in self._blocks.values() for rs in block.records.values() for r in rs)

    def holds(self, record: Record) -> bool:
        """False for a record from before the pack was found damaged."""
        return self._blocks.get(record.home.block.name) is record.home.block

    def read(self, record: Record, wanted: Wanted) -> Content:
        """Its arrays are views of the block's."""
        _, block, position, row = record.home
        content: Content = block.read(position, slice(row, row + len(record.replicates)), wanted)
        return content


class _Block:
    def __init__(self, pack: Pack, name: str) -> None:
        self.name, header = name, json.loads(pack.member(name))
        self._pack, self._texts = pack, header["texts"]
        self.members = {each[0] for each in header["arrays"].values()}
        self.members |= set(self._texts.values()) - {None}
        abouts = [pack.cache.member(pack, name, pack.cache.about) for name in header["about"]]
        arrays = [(name, kind, tuple(shape)) for name, (_, kind, shape) in header["arrays"].items()]
        if any(np.dtype(kind).kind not in NUMBERS for _, kind, _ in arrays):
            raise Damaged
        layout, row = Layout(tuple(arrays), tuple(self._texts)), 0
        self.records: dict[str, list[Record]] = defaultdict(list)
        for position, fields in enumerate(header["records"]):
            place, series, start, stop, stamp, about, cell = fields
            home = Home(pack, self, position, row)
            self.records[place].append(
                Record(place, series, range(start, stop), cell, abouts[about], stamp, layout, home)
            )
            row += stop - start
        self._decoders = [
            (name, member, partial(_array, kind, (row, *shape)))
            for name, (member, kind, shape) in header["arrays"].items()
        ]

    def read(self, position: int, rows: slice, wanted: Wanted) -> Content:
        pack, content = self._pack, Content({}, {})
        for name, member, decode in self._decoders:
            if not wanted or wanted(name):
                content.arrays[name] = pack.cache.member(pack, member, decode)[rows]
        for name, member in self._texts.items():
            if not wanted or wanted(name):
                texts = pack.cache.member(pack, member, json.loads)[position] if member else {}
                content.texts[name] = {int(replicate): text for replicate, text in texts.items()}
        return content


def _array(kind: str, shape: tuple[int, ...], npy: bytes) -> Any:
    """The block gives the type and the shape, as NumPy is slow to parse its own header."""
    return np.ndarray(shape, kind, npy, offset=10 + int.from_bytes(npy[8:10], "little"))
