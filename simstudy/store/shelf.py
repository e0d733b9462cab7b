"""The packs in a store's folder, which other runs add to and compact at any time.

Nothing is locked. A pack appears whole or not at all, and is removed only after another holds its
records. So a reader that misses a pack looks again, and finds them there.
"""

import errno
import re
import secrets
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from simstudy.errors import SimstudyError
from simstudy.files.atomic import replacing, writing
from simstudy.store.compaction import joined
from simstudy.store.members import Damaged
from simstudy.store.packing import Entry, write_pack
from simstudy.store.packs import Cache, Pack
from simstudy.store.records import Content, Record, Wanted

DAMAGED_SUFFIX = ".damaged"
PACK_NAME = re.compile(r"[0-9a-f]{32}\.npz")
_GONE = (errno.ENOENT, errno.ESTALE)

T = TypeVar("T")


class Changed(Exception):
    """A pack is gone or damaged. The shelf has taken note, so the caller can start again."""


class Shelf:
    def __init__(self, folder: Path, say: Callable[[str], None]) -> None:
        self.folder, self._say = folder, say
        self.packs: dict[str, Pack] = {}
        self.newest = 0  # the largest stamp seen
        self.cache = Cache()
        self._next_look = 0.0

    def glance(self) -> None:
        """Look now and then for other runs' work, in a small share of the time."""
        if time.monotonic() >= self._next_look:
            self.look()

    def look(self) -> None:
        began = time.monotonic()
        # A listing is no snapshot: one that a compaction crosses can miss both old and new.
        names = self._names()
        while True:
            for name in names - self.packs.keys():
                self._open(self.folder / name)
            before, names = names, self._names()
            if before <= names:
                break
        for name in names - self.packs.keys():
            self._open(self.folder / name)
        self.packs = {name: pack for name, pack in self.packs.items() if name in names}
        self._next_look = time.monotonic() + max(2, 20 * (time.monotonic() - began))

    def _names(self) -> set[str]:
        try:
            return {path.name for path in self.folder.iterdir() if PACK_NAME.fullmatch(path.name)}
        except (FileNotFoundError, NotADirectoryError):
            return set()
        except OSError as error:
            raise unreadable(self.folder, error) from error

    def _open(self, path: Path) -> None:
        try:
            pack = Pack(path, self.cache)
            try:
                pack.open()
            except Damaged:
                self._salvage(pack)
        except OSError as error:
            if error.errno not in _GONE:
                raise unreadable(path, error) from error
        else:
            self.packs[pack.name] = pack
            self.newest = max(self.newest, pack.newest)

    def _salvage(self, pack: Pack) -> None:
        if not pack.damaged:
            self._say(
                f"{pack.path} is damaged. Its intact fits are kept, and the rest are missing."
            )
        pack.salvage()

    def _ask(self, pack: Pack, question: Callable[..., T], *arguments: object) -> T:
        """Call a method of the pack, or raise Changed."""
        try:
            try:
                return question(*arguments)
            except Damaged:
                self._salvage(pack)
        except OSError as error:
            if error.errno not in _GONE:
                raise unreadable(pack.path, error) from error
            self.packs.pop(pack.name, None)
            self.look()
        raise Changed

    def records(self, place: str) -> list[Record]:
        while True:
            with suppress(Changed):
                holders = [pack for pack in self.packs.values() if place in pack.places]
                return [r for pack in holders for r in self._ask(pack, pack.records, place)]

    def read(self, record: Record, wanted: Wanted = None) -> Content:
        """Or raise Changed."""
        pack: Pack = record.home.pack
        if pack.name not in self.packs or not pack.holds(record):
            raise Changed
        return self._ask(pack, pack.read, record, wanted)

    def add(self, entries: Iterable[Entry], sync: bool, sources: Iterable[Pack] = ()) -> str:
        path = self.folder / f"{secrets.token_hex(16)}.npz"
        with replacing(path) as partial:
            write_pack(partial, entries, sync)
            # If another run took a source, this copy would double its work or undo its pruning.
            for pack in sources:
                self._ask(pack, pack.path.stat)
        self._open(path)
        return path.name

    def rewrite(self, packs: list[Pack], keep: Callable[[Record], bool] | None = None) -> str:
        """Put one pack in the place of these, or raise Changed. Damaged ones are set aside."""
        records = [r for pack in packs for r in self._ask(pack, pack.all_records)]
        records = list(filter(keep, records))
        name = self.add(joined(records, self.read), sync=True, sources=packs) if records else ""
        for pack in packs:
            with writing(pack.path), suppress(FileNotFoundError):
                if pack.damaged:
                    pack.path.replace(pack.path.with_name(pack.name + DAMAGED_SUFFIX))
                else:
                    pack.path.unlink()
            self.packs.pop(pack.name, None)
        return name


def unreadable(path: Path, error: OSError) -> SimstudyError:
    return SimstudyError(f"cannot read {path}: {error.strerror}")
