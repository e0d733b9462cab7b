"""The Python behind a design, method or metric: finding it, keying it, and loading it anywhere."""

import os
import pickle
import sys
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from simstudy.errors import InputError, describe, unknown
from simstudy.study.code import Code, Dependencies
from simstudy.study.invocation import user_path
from simstudy.usercode.mirror import here
from simstudy.usercode.python import importing, keys, modules, places
from simstudy.usercode.python.names import Names
from simstudy.usercode.python.reach import Reach
from simstudy.usercode.python.room import Room
from simstudy.usercode.python.settings import Settings
from simstudy.usercode.python.state import State
from simstudy.usercode.python.watching import unwatched


@dataclass(eq=False, repr=False)
class PythonCode(Code):
    """It carries the text that was keyed, so an edit during a run does not reach the workers."""

    reference: str
    key: keys.Key
    home: str
    folders: list[str]
    modules: dict[str, str]  # paths by name, for those that are not found by searching
    texts: dict[str, bytes]
    module: str = ""  # the one to import, or else
    payload: bytes | None = None  # the object and its patches
    settings: Settings = field(default_factory=dict)
    patched: bool = False

    @classmethod
    def of_reference(cls, reference: str) -> Self:
        place, _, name = reference.rpartition(":")
        home = _start()
        module, folders, files = place, [home], dict[str, str]()
        if place.endswith(".py"):
            path = user_path(place).resolve()
            if not path.is_file():
                raise InputError(f"cannot load {reference}: there is no file {place}")
            module, folders = places.name_and_folders(path)
            files = {module: str(path)}
        elif _is_in_memory(place):
            return cls.of_object(_within(sys.modules[place], reference))
        room, attributes = Room(home, folders, files, {}), tuple(name.split("."))
        with room:
            value = _find(reference, module)
            with unwatched():
                names = Names(room)
                chain = names.absolute(None, 0, (*module.split("."), *attributes))
                reach, entry = Reach(names), names.file(".".join(chain[: module.count(".") + 1]))
                reach.follow(names.in_file(entry, attributes) if entry else names.from_top(chain))
                key = keys.key_of(reach, home, entry, name if entry else reference, ())
        code = cls(reference, key, home, folders, files, dict(room.sources), module)
        vars(code).update(_room=room, _value=value)
        return code

    @classmethod
    def of_object(cls, value: Any) -> Self:
        from simstudy.usercode.python import pickling
        from simstudy.usercode.python.live import Live

        home = _start()
        try:
            live = Live(value, home)
        except RecursionError:  # too deep to compare or to send, so never taken for stored
            live, unsent = Live(None, home), True
            live.key.fingerprint = os.urandom(16).hex()
        else:
            unsent = False
        room = live.room
        code = cls("", live.key, home, room.folders, room.files, dict(room.sources))
        code.settings, code.patched = live.settings, bool(live.patches)
        try:
            code.payload = None if unsent else pickling.dumps((value, live.patches), live.seen)
            code._value  # noqa: B018 (what cannot be unpickled here cannot be in a worker)
        except Exception:  # it holds something like a lock, and stays in this process
            code.payload = None
            vars(code).pop("_room", None)
            with code._room:
                vars(code)["_value"] = code._patched(value, live.patches)
        return code

    def __post_init__(self) -> None:
        self.fingerprint, self.ingredients = self.key.fingerprint, self.key.ingredients

    @property
    def search_path(self) -> list[str]:
        """The folders that it puts on `sys.path`."""
        return list(self._room.settings["path"])

    @property
    def portable(self) -> bool:  # type: ignore[override]
        return bool(self.module or self.payload)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @cached_property
    def _room(self) -> Room:
        importing.look_again()
        files = {name: here(path) for name, path in self.modules.items()}
        sources = {here(path): source for path, source in self.texts.items()}
        room = Room(here(self.home), list(map(here, self.folders)), files, sources)
        room.variant = self.fingerprint if self.patched else ""
        room.settings |= {name: dict(values) for name, values in self.settings.items()}
        return room

    @cached_property
    def _value(self) -> Any:
        with self._room:
            if self.payload is None:
                return _find(self.reference, self.module)
            for name in sorted(self.modules):
                importing.import_own(name)
            value = self._patched(*pickle.loads(self.payload))
        self._state = State(value)
        return value

    def _patched(self, value: Any, patches: Mapping[tuple[str, ...], Any]) -> Any:
        if patches:
            named = {(importing.import_own(at[0]), at[1]): patch for at, patch in patches.items()}
            self._room.put({"attributes": named})
        return value

    def load(self) -> Any:
        return self._value

    def active(self) -> AbstractContextManager[object]:
        self.load()
        for imported in self._room.held.values():
            imported.used = True
        return self._room

    def keeps_state(self) -> bool:
        if "_value" not in vars(self) or not self.portable:
            return False
        own = vars(self).get("_state")
        held = self._room.held.values()
        return bool(own and own.has_changed()) or any(each.keeps_state() for each in held)

    def unload(self) -> None:
        for imported in self._room.held.values():
            if modules.by_path.get(imported.path) is imported and imported.keeps_state():
                del modules.by_path[imported.path]
        del self._room, self._value

    def all_read(self) -> Dependencies:
        """Also what its files read for other code's sake, which an import needs all the same."""
        with unwatched():
            return self._room.reads.gather(self._room.held.values(), {}, self.key.libraries)

    def observed(self) -> Dependencies:
        room = self._room
        lines = {here(path): counted for path, counted in self.key.lines.items()}
        with unwatched():
            for name in self.key.named_files:
                room.reads.add(f"file:{name}", None)
            found = room.reads.gather(room.held.values(), lines, self.key.libraries)
        keyed = {f"package:{name}" for name in self.key.packages}
        return {key: state for key, state in found.items() if key not in keyed}


def _start() -> str:
    modules.forget_used()
    importing.look_again()
    return str(Path.cwd())


def _find(reference: str, module: str) -> Any:
    try:
        value = importing.import_own(module)
    except (Exception, SystemExit) as problem:
        raise InputError(f"cannot load {reference}: {describe(problem)}") from problem
    return _within(value, reference)


def _is_in_memory(module: str) -> bool:
    scope = getattr(sys.modules.get(module), "__dict__", {"__file__": ""})
    return module == "__main__" or (
        places.is_users(scope) and not {"__file__", "__path__"} & {*scope}
    )


def _within(value: Any, reference: str) -> Any:
    for part in reference.rpartition(":")[2].split("."):
        if not hasattr(value, part):
            imported = modules.of_scope(getattr(value, "__dict__", {}))
            if imported and imported.stopped_at:
                raise InputError(
                    f"cannot load {reference}: line {imported.stopped_at} runs a study before "
                    f'{part} is defined; put it under `if __name__ == "__main__":`'
                )
            public = [known for known in dir(value) if not known.startswith("_")]
            raise unknown(f"name in {reference.rpartition(':')[0]}:", part, public)
        value = getattr(value, part)
    return value
