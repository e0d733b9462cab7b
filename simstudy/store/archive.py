"""The store of raw results. See docs/store.md."""

import json
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from simstudy.errors import InputError, SimstudyError
from simstudy.files.atomic import write_file
from simstudy.store.compaction import FULL_BYTES, worth_compacting
from simstudy.store.format1_files import Format1Files
from simstudy.store.format1_keys import PLACE_PREFIX
from simstudy.store.packing import Entry
from simstudy.store.records import NUMBERS, Content, Record, Wanted
from simstudy.store.shelf import Changed, Shelf

FORMAT = 2
_MARKER = "simstudy-store.json"
_BUFFER_SECONDS = 0.5
_BUFFER_BYTES = 16 << 20
_SMALL_PACKS_IN_A_RUN = 32
_SMALL_PACKS_AT_REST = 3


class Store:
    def __init__(self, root: Path, say: Callable[[str], None]) -> None:
        self.root, self._say = root, say
        self._format = self._read_marker()
        self._marker = root.absolute() / _MARKER  # a user's code may change the current folder
        self.shelf = Shelf(root.absolute() / "packs", say)
        self.format1 = Format1Files(root.absolute(), self.shelf, say)
        self._buffer: dict[str, list[Entry]] = {}
        self._buffered = 0
        self._own: set[str] = set()  # the small packs that this object looks after
        self._stamp = 0
        # A timer flushes, as the next write may be hours away.
        self._timer: threading.Timer | None = None
        self._turn = threading.RLock()

    def _read_marker(self) -> int:
        path = self.root / _MARKER
        if self.root.exists() and not self.root.is_dir():
            raise InputError(f"the store {self.root} is a file, not a folder")
        try:
            version = int(json.loads(path.read_bytes())["format"])
        except (FileNotFoundError, NotADirectoryError):
            return 0
        except (ValueError, LookupError, TypeError):
            self._say(f"{path} is damaged, and will be written again.")
            return 0
        if version > FORMAT:
            raise InputError(
                f"the store {self.root} has format {version}, which is newer than this simstudy "
                f"knows ({FORMAT}); upgrade simstudy, or choose another folder with store="
            )
        return version

    def mark(self) -> None:
        if self._format != FORMAT:
            write_file(self._marker, json.dumps({"format": FORMAT}) + "\n")
            self._format = FORMAT

    def upgrade(self) -> None:
        """Move the files of format 1 into packs, if the store can be written."""
        with self._turn, suppress(SimstudyError):
            if self.format1.folders():
                self.mark()
                self.format1.move()
                self._compact()

    @cached_property
    def holds_format1(self) -> bool:
        """In files of their own, or in packs."""
        with self._turn:
            if self.format1.folders():
                return True
            self.shelf.look()
            packs = self.shelf.packs.values()
            return any(place.startswith(PLACE_PREFIX) for pack in packs for place in pack.places)

    def require_existing(self) -> None:
        if not self._format and not self.places():
            raise InputError(f"there is no store at {self.root}")

    def places(self) -> list[str]:
        """All that are on disk, in the order that is quickest to read."""
        with self._turn:
            found = dict.fromkeys(self.format1.places)
            self.shelf.look()
            for pack in self.shelf.packs.values():
                found |= dict.fromkeys(pack.places)
            return list(found)

    def records(self, place: str) -> list[Record]:
        """Newest first. They may overlap."""
        with self._turn:
            self.shelf.glance()
            found = list(self.format1.records(place)) if place.startswith(PLACE_PREFIX) else []
            found += self.shelf.records(place)
            found += [record for record, _ in self._buffer.get(place, ())]
        if len(found) < 2:
            return found
        distinct = {record.identity: record for record in found}
        return sorted(distinct.values(), key=lambda record: -record.stamp)

    def read(self, record: Record, wanted: Wanted = None) -> Content | None:
        """None if it was pruned or is damaged. One that a compaction has moved is followed."""
        with self._turn:
            copy: Record | None = record
            while copy:
                try:
                    content = self._read_in_place(copy, wanted)
                except Changed:
                    copies = (r for r in self.records(record.place) if r.stands_for(record))
                    copy = next(copies, None)
                    continue
                if copy.replicates != record.replicates:
                    content = content.cut(copy.replicates, record.replicates)
                return content.only(wanted)
            return None

    def _read_in_place(self, record: Record, wanted: Wanted) -> Content:
        if record.home is None:
            for buffered, content in self._buffer.get(record.place, ()):
                if buffered is record:
                    return content
        elif isinstance(record.home, Path):
            return self.format1.read(record)
        else:
            return self.shelf.read(record, wanted)
        raise Changed

    def write(self, record: Record, content: Content) -> None:
        """It is on disk within half a second."""
        for name, array in content.arrays.items():
            if array.dtype.kind not in NUMBERS or array.shape[:1] != (len(record.replicates),):
                raise ValueError(f"{name} does not hold numbers for each replicate")
        with self._turn:
            self.shelf.glance()
            if not self._stamp:
                self._own |= self.shelf.packs.keys()  # killed runs may have left many
            # It outranks all that it has seen, even if another machine's clock is ahead.
            self._stamp = max(time.time_ns(), self._stamp + 1, self.shelf.newest + 1)
            header = record.place, record.series, record.replicates, record.cell, record.about
            entry = Record(*header, self._stamp, content.layout), content.only(None)
            self._buffer.setdefault(record.place, []).append(entry)
            self._buffered += content.size
            if self._timer is None:
                self._timer = threading.Timer(_BUFFER_SECONDS, self._flush_quietly)
                self._timer.daemon = True
                self._timer.start()
            elif self._buffered > _BUFFER_BYTES or self._timer.finished.is_set():
                self.flush()
            if len(self._own) > _SMALL_PACKS_IN_A_RUN:
                self._compact_own()

    def _flush_quietly(self) -> None:
        with suppress(SimstudyError):  # the next write tries again, and tells
            self.flush()

    def flush(self) -> None:
        with self._turn:
            if self._timer:
                self._timer.cancel()
            if self._buffer:
                self.mark()
                entries = (entry for each in self._buffer.values() for entry in each)
                self._own.add(self.shelf.add(entries, sync=False))
            self._buffer, self._buffered, self._timer = {}, 0, None

    def _compact_own(self) -> None:
        """Other runs that are under way look after theirs."""
        packs = [pack for name, pack in self.shelf.packs.items() if name in self._own]
        chosen = worth_compacting(packs, _SMALL_PACKS_IN_A_RUN)
        self._own = {pack.name for pack in packs if pack.size < FULL_BYTES and pack not in chosen}
        with suppress(Changed, SimstudyError):  # on a full disk the packs stay as they are
            self._own.add(self.shelf.rewrite(chosen))

    def close(self) -> None:
        """Flush, set aside what was found damaged, and compact if anything was written."""
        with self._turn:
            self.flush()
            self.tidy(compact=bool(self._stamp))

    def tidy(self, compact: bool = True) -> None:
        with suppress(SimstudyError):  # the store may be full or read-only
            self.repair()
            if compact:
                self._compact()

    def repair(self) -> None:
        while damaged := [pack for pack in self.shelf.packs.values() if pack.damaged]:
            with suppress(Changed):
                self.shelf.rewrite(damaged[:1])

    def _compact(self) -> None:
        self.shelf.look()
        while chosen := worth_compacting(self.shelf.packs.values(), _SMALL_PACKS_AT_REST):
            with suppress(Changed):
                self.shelf.rewrite(chosen)
