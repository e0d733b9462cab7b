"""A user's modules as they were imported, each with what its import read and set."""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

import numpy as np

import simstudy
from simstudy.usercode.python.settings import UNSET, Before, Settings
from simstudy.usercode.python.state import State
from simstudy.usercode.python.watching import callers, unwatched


@dataclass(eq=False)
class Imported:
    """Shared by all code that imports this file, while a fresh import would be the same."""

    module: ModuleType
    path: str
    source: bytes
    home: str  # the folder from which its reads are named
    imports: dict[str, "Imported"] = field(default_factory=dict)
    settings: Settings = field(default_factory=dict)
    reads: dict[str, str] = field(default_factory=dict)  # while one of its lines was running
    lines: dict[str, set[int]] = field(default_factory=dict)  # those lines, for each read
    generators: tuple[Any, Any] | None = None  # as its import left them, if it moved them
    stopped_at: int = 0  # the line at which it went on to run a study
    before: Before | None = None  # while it is being imported
    others: dict[ModuleType, dict[str, Any]] = field(default_factory=dict)  # as it found them
    used: bool = False
    variant: str = ""  # that of the room which imported it
    state: State | None = None  # as its import left it

    def keeps_state(self) -> bool:
        return any(each.state and each.state.has_changed() for each in self.with_imports())

    def compiles(self) -> bool:
        """numba freezes the globals that it finds, so code that patches them needs its own copy."""
        return any(type(each).__module__.startswith("numba") for each in vars(self.module).values())

    def with_imports(self) -> list["Imported"]:
        found = [self]
        for each in found:
            found += [inner for inner in each.imports.values() if inner not in found]
        return found


by_path: dict[str, Imported] = {}
importing: list[Imported] = []
_HOLDER = "__simstudy__"


def of_scope(scope: dict[str, Any]) -> Imported | None:
    return getattr(scope.get("__loader__"), _HOLDER, None)


def forget_used() -> None:
    """A new study starts from fresh imports, whatever the last one did to their globals."""
    for path in [path for path, imported in by_path.items() if imported.used]:
        del by_path[path]


def execute(imported: Imported) -> Settings:
    """Run a module's source. Gives what would undo its settings."""
    setattr(imported.module.__loader__, _HOLDER, imported)
    with unwatched():
        code = compile(imported.source, imported.path, "exec", dont_inherit=True)
        imported.before = before = Before()
    with _as_import(imported):
        try:
            exec(code, vars(imported.module))
        except _RunsStudy as stop:
            imported.stopped_at = stop.lines.get(imported.path, 0)
        finally:
            imported.before = None
    with unwatched():
        imported.settings, imported.state = before.changes(), State(vars(imported.module))
    undo = before.undoing(imported.settings)
    while imported.others:
        other, old = imported.others.popitem()
        for name, value in vars(other).items():
            if old.get(name, UNSET) is not value and not isinstance(value, ModuleType):
                imported.settings.setdefault("attributes", {})[other, name] = value
                undo.setdefault("attributes", {})[other, name] = old.get(name, UNSET)
    return undo


@contextmanager
def _as_import(imported: Imported) -> Iterator[None]:
    with _apart(imported.path) if not importing else nullcontext():
        start = _generators()
        importing.append(imported)
        try:
            yield
        finally:
            importing.pop()
        end = _generators()
        if start[1] != end[1] or not all(map(np.array_equal, start[0], end[0])):
            imported.generators = end


@contextmanager
def _apart(path: str) -> Iterator[None]:
    """An import draws the same numbers in every process, and takes none from a replicate."""
    generators, arguments = _generators(), sys.argv
    fronts = {name: vars(simstudy).get(name, UNSET) for name in ("run", "replay")}
    vars(simstudy).update({name: _unless_importing(name) for name in fronts})
    np.random.seed(0)
    random.seed(0)
    sys.argv = [path]
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.argv = arguments
        set_generators(generators)
        for name, front in fronts.items():
            delattr(simstudy, name) if front is UNSET else setattr(simstudy, name, front)


def _generators() -> tuple[Any, Any]:
    return np.random.get_state(), random.getstate()


def set_generators(states: tuple[Any, Any]) -> None:
    np.random.set_state(states[0])
    random.setstate(states[1])


class _RunsStudy(BaseException):
    """Ends the import of a script that has no `__main__` guard."""

    def __init__(self) -> None:
        tops = [frame for frame in callers(sys._getframe()) if frame.f_code.co_name == "<module>"]
        self.lines = {frame.f_code.co_filename: frame.f_lineno for frame in tops}


def _unless_importing(name: str) -> Any:
    def front(*arguments: Any, **keywords: Any) -> Any:
        if importing:
            raise _RunsStudy
        return getattr(simstudy, name)(*arguments, **keywords)

    return front
