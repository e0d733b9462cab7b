"""Send imports to the room that is entered, and see those that a user's code makes."""

import builtins
import dis
import importlib.util
import sys
from collections.abc import Sequence
from functools import wraps
from importlib.machinery import ModuleSpec
from importlib.util import resolve_name
from pathlib import Path
from types import FrameType, ModuleType
from typing import TYPE_CHECKING, Any

from simstudy.usercode.packages import ABSENT, is_installed
from simstudy.usercode.python import modules, numba_cache, syntax
from simstudy.usercode.python.places import ALIAS, is_users
from simstudy.usercode.python.watching import callers, unwatched

if TYPE_CHECKING:
    from simstudy.usercode.python.room import Room

rooms: list["Room"] = []
_usual: list[Any] = [builtins.__import__, importlib.import_module]
_libraries: dict[int, Any] = {}  # the globals of installed modules, held so that their ids last
_STATEMENT = dis.opmap["IMPORT_NAME"]
_PER_CALL = ("numpy", "filters")
_last_look: list[Any] = [None, []]


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if not rooms or (path and all(map(is_installed, path))):
            return None
        with unwatched():
            if spec := rooms[-1].find(name, path):
                return rooms[-1].adopt(spec)
        outer = (f for f in callers(sys._getframe(1)) if f.f_code.co_name != "_find_spec")
        asker = next(outer, None)
        if asker and asker.f_globals is vars(importlib.util) and (frame := asker.f_back):
            _saw_missing(name if is_users(frame.f_globals) else None, frame)
        return None


FINDER = _Finder()


def start(room: "Room") -> None:
    if not rooms:
        _usual[:] = builtins.__import__, importlib.import_module
        builtins.__import__, importlib.import_module = _import, _import_module
        sys.meta_path.insert(0, FINDER)
    rooms.append(room)


def stop() -> None:
    rooms.pop()
    if not rooms:
        builtins.__import__, importlib.import_module = _usual
        sys.meta_path.remove(FINDER)


def callers_modules() -> list[str]:
    """The user's modules that this process has imported for itself, which may be stale."""
    if _last_look[0] != len(sys.modules):
        kept = {"__main__", "__mp_main__", *sys.stdlib_module_names}
        loaded = list(sys.modules.items())
        found = [n for n, module in loaded if n.partition(".")[0] not in kept and is_source(module)]
        _last_look[:] = len(sys.modules), found
    names: list[str] = _last_look[1]
    return names


def look_again() -> None:
    _last_look[0] = None
    importlib.invalidate_caches()


def is_source(module: object) -> bool:
    if type(module) is not ModuleType:
        return False
    file = vars(module).get("__file__")
    if file is None:
        return "__path__" in vars(module) and is_users(vars(module))
    return str(file).endswith(".py") and not is_installed(file)


@wraps(builtins.__import__)
def _import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> Any:
    if globals and id(globals) in _libraries:  # some import dozens of times in each fit
        return _usual[0](name, globals, locals, fromlist, level)
    frame = sys._getframe().f_back
    if not (rooms and frame and is_users(frame.f_globals)):
        if rooms and frame and frame.f_globals is globals and "__file__" in globals:
            _libraries[id(globals)] = globals
        return _usual[0](name, globals, locals, fromlist, level)
    code = frame.f_code
    if code.co_code[frame.f_lasti] != _STATEMENT and "__import__" not in code.co_names:
        module = _usual[0](name, globals, locals, fromlist, level)  # for compiled code, or pickle
        if type(found := sys.modules.get(name)) is ModuleType:
            _saw_own(name, found, frame)
        return module
    name = name if level else _own_name(name, frame)
    try:
        module = _usual[0](name, globals, locals, fromlist, level)
    except ModuleNotFoundError as problem:
        _saw_missing(problem.name, frame)
        raise
    full = resolve_name("." * level + name, globals.get("__package__")) if level else name
    _saw(full, frame)
    for member in fromlist or ():
        inner = getattr(module, "__dict__", {}).get(member)
        if type(inner) is ModuleType and modules.of_scope(vars(inner)):
            _saw_own(inner.__name__, inner, frame)
    return module


@wraps(importlib.import_module)
def _import_module(name: str, package: str | None = None) -> Any:
    frame = sys._getframe(1)
    if not (rooms and is_users(frame.f_globals)):
        return _usual[1](name, package)
    name = _own_name(resolve_name(name, package), frame)
    try:
        module = _usual[1](name)
    except ModuleNotFoundError as problem:
        _saw_missing(problem.name, frame)
        raise
    _saw(name, frame)
    return module


def import_own(name: str) -> Any:
    """Import as the user's code would, in the room that is entered."""
    return _usual[1](own_name(name.removeprefix(ALIAS), "", rooms[-1].shadows))


def _own_name(name: str, frame: FrameType) -> str:
    importer = "" if "__path__" in frame.f_globals else str(frame.f_globals.get("__name__"))
    return own_name(name, importer, rooms[-1].shadows)


def own_name(name: str, importer: str, shadows: set[str]) -> str:
    """The user's other files get their statistics.py; libraries and itself get the standard."""
    top = name.partition(".")[0]
    mine = top in shadows and top not in ("simstudy", "__main__", *sys.builtin_module_names)
    return ALIAS + name if mine and importer != ALIAS + top else name


def _saw(name: str, frame: FrameType) -> None:
    parts = name.split(".")
    for count in range(1, len(parts) + 1):
        module = sys.modules.get(prefix := ".".join(parts[:count]))
        scope = getattr(module, "__dict__", {})
        if module and modules.of_scope(scope):
            _saw_own(prefix, module, frame)
        elif scope.get("__file__") and is_users(scope) and prefix != "__main__":
            with unwatched():  # compiled
                rooms[-1].saw_path("file", scope["__file__"], frame)
        elif count == 1 and prefix not in sys.stdlib_module_names:
            rooms[-1].saw(f"library:{prefix}", frame, "imported")
    numba_cache.redirect(rooms[-1].variant)
    with unwatched():
        for imported in modules.importing:
            if imported.before:
                imported.before.include_new_modules()


def _saw_own(name: str, module: ModuleType, frame: FrameType) -> None:
    imported = modules.of_scope(vars(module))
    if imported is None:
        return
    room = rooms[-1]
    with unwatched():
        room.take(name, imported)
        if modules.importing:
            importer = modules.importing[-1]
            importer.imports[name] = imported
            for each in imported.with_imports():
                if each.before is None and each.module not in importer.others:
                    importer.others[each.module] = dict(vars(each.module))
        else:  # each call starts from the settings that its batch began with
            for each in reversed(imported.with_imports()):
                room.applied.put({k: v for k, v in each.settings.items() if k in _PER_CALL})
        if name.startswith(ALIAS) and "." not in name:
            vars(module).setdefault("__getattr__", _from_namesake(name.removeprefix(ALIAS)))
        if imported.source:
            key = f"module:{room.reads.name(imported.path, nearby=True)}"
            room.saw(key, frame, syntax.whole(imported.source))


def _from_namesake(module: str) -> Any:
    """`random.gauss` is the standard one, even beside a random.py that has none."""

    def find(name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(_usual[1](module), name)

    return find


def _saw_missing(name: str | None, frame: FrameType) -> None:
    if name:
        room = rooms[-1]
        with unwatched():
            folder = room.reads.name(str(Path(next(iter(room.folders), room.reads.home))), True)
            room.saw(f"import:{folder}/{name}", frame, ABSENT)
