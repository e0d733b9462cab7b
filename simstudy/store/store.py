"""The store of raw results: a folder for each cell, holding parts that are never rewritten.

Nothing is locked. A part appears whole or not at all, and where two hold the same replicate a
reader takes one of them, so runs can share a store and stores can be merged.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from simstudy.engine.scoring import Scores
from simstudy.errors import InputError
from simstudy.files.atomic import write_file
from simstudy.store.parts import Damaged, Part, columns_key, encode

FORMAT = 1
DAMAGED_SUFFIX = ".damaged"
_MARKER = "simstudy-store.json"


class Store:
    def __init__(self, root: Path, say: Callable[[str], None]) -> None:
        self.root, self._say = root, say
        self._quantities: dict[str, set[str]] = {}
        self._marked = self._read_marker()

    def _read_marker(self) -> bool:
        path = self.root / _MARKER
        if self.root.exists() and not self.root.is_dir():
            raise InputError(f"the store {self.root} is a file, not a folder")
        try:
            version = int(json.loads(path.read_bytes())["format"])
        except FileNotFoundError:
            return False
        except (ValueError, LookupError, TypeError):
            self._say(f"{path} is damaged, and will be written again.")
            return False
        if version > FORMAT:
            raise InputError(
                f"the store {self.root} has format {version}, which is newer than this simstudy "
                f"knows ({FORMAT}); upgrade simstudy, or choose another folder with store="
            )
        return True

    def mark(self) -> None:
        if not self._marked:
            write_file(self.root / _MARKER, json.dumps({"format": FORMAT}) + "\n")
            self._marked = True

    def require_existing(self) -> None:
        if not self._marked and not any(self.cells()):
            raise InputError(f"there is no store at {self.root}")

    def folder(self, cell: str) -> Path:
        return self.root / "cells" / cell[:2] / cell

    def cells(self) -> Iterator[str]:
        for folder in sorted(self.root.glob("cells/*/*/")):
            if re.fullmatch("[0-9a-f]{32}", folder.name) and folder == self.folder(folder.name):
                yield folder.name

    def parts(self, cell: str) -> list[Part]:
        try:
            paths = sorted(self.folder(cell).iterdir())
        except (FileNotFoundError, NotADirectoryError):
            return []
        return [part for path in paths if (part := Part.at(path))]

    def usable(self, cell: str, quantities: Sequence[str]) -> Iterator[Part]:
        """The parts that hold at least these quantities. Most are known by their name alone."""
        self._quantities.setdefault(columns_key(quantities), set(quantities))
        for part in self.parts(cell):
            if part.columns not in self._quantities:
                with self.reading(part):
                    self._quantities[part.columns] = set(part.about()["quantities"])
            if self._quantities.get(part.columns, set()).issuperset(quantities):
                yield part

    @contextmanager
    def reading(self, part: Part) -> Iterator[None]:
        """Skip the block if the part is gone or damaged. A damaged one is set aside."""
        try:
            yield
        except FileNotFoundError:
            return
        except Damaged:
            with suppress(OSError):
                part.path.replace(part.path.with_name(part.path.name + DAMAGED_SUFFIX))
            self._say(f"{part.path} is damaged. It is set aside, and its fits count as missing.")

    def write(
        self,
        cell: str,
        method: str,
        quantities: Sequence[str],
        scores: Scores,
        about: Mapping[str, Any],
    ) -> None:
        self.add(cell, *encode(method, quantities, scores, about))

    def add(self, cell: str, name: str, content: bytes) -> None:
        self.mark()
        write_file(self.folder(cell) / name, content)


def covered(parts: Sequence[Part], stop: int | None = None) -> int:
    """How many distinct replicates the parts hold, below `stop`."""
    count = reached = 0
    for span in sorted((part.replicates for part in parts), key=lambda span: span.start):
        end = span.stop if stop is None else min(span.stop, stop)
        count += max(0, end - max(span.start, reached))
        reached = max(reached, end)
    return count
