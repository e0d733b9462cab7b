"""What a name in a user's file stands for, found by reading the files and running none."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from simstudy.usercode.packages import is_installed
from simstudy.usercode.python import syntax
from simstudy.usercode.python.bytecode import Chain, Import
from simstudy.usercode.python.importing import own_name
from simstudy.usercode.python.places import ALIAS
from simstudy.usercode.python.room import Room
from simstudy.usercode.python.syntax import Statement


@dataclass(eq=False)
class File:
    module: str
    path: str
    source: bytes  # empty for a compiled module, and for a package that is only a folder
    folders: list[str] | None  # those of a package
    stopped_at: int = 0

    @cached_property
    def statements(self) -> list[Statement]:
        found = syntax.statements(self.source)
        return [each for each in found if not self.stopped_at or self._was_run(each)]

    def _was_run(self, statement: Statement) -> bool:
        if self.stopped_at not in statement.lines:
            return statement.lines.start < self.stopped_at
        only_runs = ("run", "replay", "simstudy.run", "simstudy.replay", "print", "dict", "range")
        return not all(callee in only_runs for callee in statement.callees)

    @cached_property
    def binders(self) -> dict[str, list[Statement]]:
        found = defaultdict(list)
        for statement in self.statements:
            said = statement.mentions
            for name in (
                said.binds | said.rebinds | {m.bound for m in said.imports if m.bound == "*"}
            ):
                found[name].append(statement)
        return dict(found)


class Part(NamedTuple):
    file: File
    statement: Statement


class Slot(NamedTuple):
    """A global that is looked up, with the attributes then taken from it."""

    file: File
    chain: Chain


class Outside(NamedTuple):
    """Something of a standard, installed or missing module."""

    chain: Chain


Meaning = Part | Slot | Outside | File  # a File stands for all that is in it


class Names:
    """To be used while the room is entered."""

    def __init__(self, room: Room) -> None:
        self.room = room
        self._files: dict[str, File | None] = {}
        self._by_path: dict[str, File] = {}
        self._used: dict[Part, list[Meaning]] = {}

    def file(self, module: str) -> File | None:
        if module not in self._files:
            found = self._find(module)
            self._files[module] = found and self._by_path.setdefault(found.path, found)
        return self._files[module]

    def shortest(self, file: File) -> str:
        """A file in a package may be imported under two names."""
        return min(sorted(name for name, each in self._files.items() if each is file), key=len)

    def _find(self, module: str) -> File | None:
        if held := self.room.held.get(module):
            folders = vars(held.module).get("__path__")
            return File(module, held.path, held.source, folders and list(folders), held.stopped_at)
        above = self.file(module.rpartition(".")[0]) if "." in module else None
        if module in ("", "__main__") or ("." in module and not (above and above.folders)):
            return None
        try:
            spec = self.room.find(module, above.folders if above else None)
            folders = list(spec.submodule_search_locations or ()) if spec else []
        except (ImportError, KeyError):  # a folder within a package that is not yet imported
            inner = [
                f"{folder}/{module.rpartition('.')[2]}"
                for folder in (above and above.folders) or ()
            ]
            return File(module, inner[0], b"", inner) if inner else None
        path = spec and (spec.origin if spec.has_location else next(iter(folders), None))
        if not path or is_installed(path):
            return None
        return File(module, path, self.room.source(path), folders or None)

    def absolute(self, file: File | None, level: int, chain: Chain) -> Chain:
        """The chain from a top-level module that an import in this file names."""
        if level and file:
            package = file.module.split(".")[: None if file.folders else -1]
            return (*package[: len(package) - level + 1], *chain)
        importer = file.module if file and not file.folders else ""
        return (own_name(chain[0], importer, self.room.shadows), *chain[1:]) if chain else ()

    def run_by(self, file: File | None, made: Import) -> Iterator[File]:
        """The user's files that an import statement runs."""
        for chain in (tuple(filter(None, made.module.split("."))), made.target):
            full = self.absolute(file, made.level, chain)
            yield from filter(None, (self.file(".".join(full[: n + 1])) for n in range(len(full))))

    def used_by(self, part: Part) -> list[Meaning]:
        if part not in self._used:
            file, said = part.file, part.statement.mentions
            found = [each for chain in said.chains for each in self.in_file(file, chain)]
            for made, chain in said.imported_chains():
                found += self.from_top(self.absolute(file, made.level, chain))
            self._used[part] = found
        return self._used[part]

    def from_top(self, chain: Chain, seen: frozenset[Slot] = frozenset()) -> Iterator[Meaning]:
        file = self.file(chain[0]) if chain else None
        if file:
            yield from self.in_file(file, chain[1:], seen)
        is_own = file and (not chain[0].startswith(ALIAS) or file.binders.keys() & chain[1:2])
        if chain and not is_own:
            yield Outside((chain[0].removeprefix(ALIAS), *chain[1:]))

    def in_file(
        self, file: File, chain: Chain, seen: frozenset[Slot] = frozenset()
    ) -> Iterator[Meaning]:
        if not chain or chain[0] == "__dict__":
            yield file
            return
        yield (slot := Slot(file, chain))
        if inner := file.folders and self.file(f"{file.module}.{chain[0]}"):
            yield from self.in_file(inner, chain[1:], seen)
        if slot in seen or len(seen) > 50:
            return
        named = file.binders.get(chain[0], [])
        for statement in (*named, *file.binders.get("__getattr__", ())):
            yield Part(file, statement)
        for statement in (*named, *file.binders.get("*", ())):
            for made in statement.mentions.imports:
                if made.is_global and made.bound in (chain[0], "*"):
                    rest = chain if made.bound == "*" else chain[1:]
                    target = self.absolute(file, made.level, made.target + rest)
                    yield Part(file, statement)
                    yield from self.from_top(target, seen | {slot})
                    if made.bound == "*":
                        yield from self.from_top((*target[: -len(chain)], "__all__"), seen | {slot})
