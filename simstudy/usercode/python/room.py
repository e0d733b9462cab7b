"""The surroundings of one piece of a user's code: its folders, modules and settings.

While a room is entered, `sys.modules` holds the user's modules that this code has imported and no
others. A module that other code has imported already is not run again: it is shared, and its
settings are put on. So the code sees what it would see in a Python of its own.
"""

import sys
import threading
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from simstudy.usercode.packages import is_installed
from simstudy.usercode.python import (
    importing,
    modules,
    numba_cache,
    places,
    reads,
    settings,
    watching,
)
from simstudy.usercode.python.modules import Imported
from simstudy.usercode.python.places import ALIAS
from simstudy.usercode.python.watching import unwatched

_turn = threading.RLock()  # what is swapped belongs to the whole process


class Room:
    def __init__(
        self,
        home: str,
        folders: Sequence[str],
        files: Mapping[str, str],
        sources: Mapping[str, bytes],
    ) -> None:
        """`files` are modules' paths by name, and `sources` their text by path, as it was keyed."""
        self.folders, self.files, self.sources = list(folders), dict(files), dict(sources)
        self.reads = reads.Reads(home)
        self.held: dict[str, Imported] = {}
        self.modules: dict[str, ModuleType] = {}
        inside = [places.modules_in(folder) for folder in folders]
        self._neighbours = {name.partition(".")[0] for name in files}.union(*inside)
        self.shadows = places.taken(self._neighbours)
        # A folder with a random.py goes last, where libraries do not stumble on it.
        path = {home: False} | {
            folder: not (names & self.shadows)
            for folder, names in zip(folders[::-1], inside[::-1], strict=True)
        }
        self.settings: settings.Settings = {"path": path}
        self.variant = ""  # names the caller's changes to its modules' globals
        self._depth = 0

    def __enter__(self) -> None:
        _turn.acquire()
        self._depth += 1
        if self._depth > 1:
            return
        hidden = importing.callers_modules() if not importing.rooms else self._clashes()
        self._outside = {
            n: sys.modules.pop(n) for n in (*hidden, *self.modules) if n in sys.modules
        }
        sys.modules.update(self.modules)
        self.applied = settings.Applied()
        importing.start(self)
        watching.start(self)
        try:
            self.applied.put(self.settings)
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        try:
            if not self._depth:
                watching.stop()
                importing.stop()
                for name in self.modules:
                    sys.modules.pop(name, None)
                sys.modules.update(self._outside)
                self.applied.remove()
        finally:
            _turn.release()

    def _clashes(self) -> list[str]:
        names = (name for room in importing.rooms for name in room.held)
        return [name for name in names if name.partition(".")[0] in self._neighbours]

    def put(self, more: settings.Settings) -> None:
        settings.merge(self.settings, more)
        self.applied.put(more)

    def show(self, name: str, module: ModuleType) -> None:
        if name not in self.modules and sys.modules.get(name, module) is not module:
            self._outside.setdefault(name, sys.modules[name])
        self.modules[name] = sys.modules[name] = module

    def saw(self, key: str, frame: FrameType, state: str | None = None) -> None:
        for room in importing.rooms:
            room.reads.add(key, frame, state)

    def saw_path(self, kind: str, path: str, frame: FrameType) -> None:
        for room in importing.rooms:
            nearby = any(b"__file__" in imported.source for imported in room.held.values())
            room.reads.add_path(kind, path, frame, nearby or "__main__" in room.modules)

    def source(self, path: str) -> bytes:
        if path not in self.sources:
            self.sources[path] = Path(path).read_bytes() if _is_source(path) else b""
        return self.sources[path]

    def find(self, name: str, within: Sequence[str] | None) -> ModuleSpec | None:
        """Where Python finds a module while this room is entered."""
        plain = name.removeprefix(ALIAS)
        if plain in self.files and (name != plain or plain not in self.shadows):
            return spec_from_file_location(name, self.files[plain])
        if (
            within is None
            and plain in self._neighbours
            and (name != plain) == (plain in self.shadows)
        ):
            ahead = [entry for entry, first in self.settings["path"].items() if first][::-1]
            found = PathFinder.find_spec(plain, [*ahead, *self.folders])
            if found and found.origin:
                return spec_from_file_location(name, found.origin)
        finders = [finder for finder in sys.meta_path if finder is not importing.FINDER]
        specs = (finder.find_spec(name, within) for finder in finders)
        return next(filter(None, specs), None)

    def adopt(self, spec: ModuleSpec) -> ModuleSpec:
        """Have a module of the user's loaded by this room, and any other as usual."""
        folders = list(spec.submodule_search_locations or ())
        path = spec.origin or next(iter(folders), "")
        if (
            (spec.origin and not (self.sources.get(path) or _is_source(path)))
            or not path
            or is_installed(path)
        ):
            return spec
        spec.loader = _Loader(spec.name, path, self)
        if spec.origin is None:
            spec.submodule_search_locations = folders
        return spec

    def load(self, module: ModuleType, path: str) -> None:
        name = module.__name__
        with unwatched():
            source, known = self.source(path), modules.by_path.get(path)
            shared = known and source and self._can_share(known)
        if known and (shared or (source and known in self.held.values())):
            del sys.modules[name]
            self.take(name, known)
            return
        imported = self.held[name] = Imported(module, path, source, self.reads.home)
        self.show(name, module)
        imported.variant = self.variant
        try:
            self.applied.will_undo(modules.execute(imported))
        except BaseException:
            del self.held[name], self.modules[name]
            raise
        finally:
            numba_cache.restore()
        settings.merge(self.settings, imported.settings)
        modules.by_path[path] = imported

    def _can_share(self, known: Imported) -> bool:
        for imported in known.with_imports():
            if imported in self.held.values():
                continue
            try:
                same = imported.source == self.source(imported.path)
            except OSError:
                return False
            if imported.variant != self.variant and imported.compiles():
                return False
            if not (same and imported.home == self.reads.home and reads.still_hold(imported)):
                return False
            if not all(self._would_find(name, each) for name, each in imported.imports.items()):
                return False
        return True

    def _would_find(self, name: str, imported: Imported) -> bool:
        if name in self.held:
            return self.held[name] is imported
        spec = self.find(name, None) if name in self._neighbours else None
        return spec is None or spec.origin == imported.path

    def take(self, name: str, imported: Imported) -> None:
        """Have a module as if it had been imported here."""
        if name in self.held:
            return
        is_new = imported not in self.held.values()
        self.held[name] = imported
        self.show(name, imported.module)
        if is_new:
            if imported.module.__name__ not in sys.modules:  # pickle looks for it there
                self.take(imported.module.__name__, imported)
            for inner in list(imported.imports.items()):
                self.take(*inner)
            self.put(imported.settings)
            if imported.generators and modules.importing:
                modules.set_generators(imported.generators)


def _is_source(path: str) -> bool:
    return path.endswith(".py") and Path(path).is_file()


class _Loader(SourceFileLoader):
    """Neither reads nor writes a .pyc, which cannot tell two edits in one second apart."""

    def __init__(self, name: str, path: str, room: Room) -> None:
        super().__init__(name, path)
        self._room: Any = room

    def exec_module(self, module: ModuleType) -> None:
        room, self._room = self._room, None
        if room in importing.rooms and sys.modules.get(self.name) is module:
            room.load(module, self.path)
        elif self.path.endswith(".py"):  # the user has run the spec by hand
            code = compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)
            exec(code, vars(module))
