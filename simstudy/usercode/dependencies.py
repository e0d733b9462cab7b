"""The kinds of thing that code reads, and whether what it once read is still the same.

A dependency is `kind:name` with a digest of its state. Paths are named from the current folder.
"""

import glob
import hashlib
import importlib
import os
import sys
from collections.abc import Callable, Iterable
from importlib.machinery import PathFinder
from pathlib import Path
from typing import NamedTuple

from simstudy.study.code import Dependencies
from simstudy.study.invocation import user_path
from simstudy.study.streams import digest
from simstudy.usercode import packages
from simstudy.usercode.mirror import on_client
from simstudy.usercode.packages import ABSENT
from simstudy.usercode.python import syntax

_OUR_FOLDERS = ("simstudy-store.json", "manifest.json", "store/simstudy-store.json")


class Kind(NamedTuple):
    state: Callable[[str], str]  # from a name to its digest, here and now
    label: str = "{}"  # how a user would call it


def register(kind: str, state: Callable[[str], str], label: str = "{}") -> None:
    """Add a kind. Those called `r` or `r-…` are looked for in `usercode.r.code` when first met."""
    _KINDS[kind] = Kind(state, label)


def state_of(key: str) -> str:
    kind, _, name = key.partition(":")
    return _kind(kind).state(name)


def file_entry(path: str | os.PathLike[str]) -> dict[str, str]:
    """The dependency on a file's content, or on its absence."""
    key = f"file:{path_name(path)}"
    return {key: state_of(key)}


def variable_entry(name: str) -> dict[str, str]:
    return {f"variable:{name}": _variable(name)}


def path_name(path: str | os.PathLike[str], home: str = "", nearby: bool = False) -> str:
    """A name that still holds when the folder `home` (the current one) is moved.

    An absolute path outside it is taken to stay where it is, unless it is known to be `nearby`.
    """
    full, base = Path(os.path.abspath(path)), Path(home or Path.cwd())  # noqa: PTH100
    full, base = on_client(full), on_client(base)
    moves = nearby or full.is_relative_to(base) or not Path(path).is_absolute()
    if moves and full.parts[:2] == base.parts[:2]:
        name = Path(os.path.relpath(full, base)).as_posix()
        return f"./{name}" if name.startswith("~") else name
    if full.is_relative_to(user_path("~")):
        return f"~/{full.relative_to(user_path('~')).as_posix()}"
    return full.as_posix()


class Surroundings:
    """Looks at each thing once, so make one for each run."""

    def __init__(self) -> None:
        self._states: dict[str, str] = {}

    def changed(self, dependencies: Dependencies) -> list[str]:
        """Those that are different here and now, as a user would name them."""
        moved = [key for key, state in dependencies.items() if self._state(key) != state]
        return list(dict.fromkeys(map(_label, moved)))

    def _state(self, key: str) -> str:
        if key not in self._states:
            self._states[key] = state_of(key)
        return self._states[key]


def changed(dependencies: Dependencies) -> list[str]:
    return Surroundings().changed(dependencies)


def _kind(kind: str) -> Kind:
    if kind not in _KINDS and kind.partition("-")[0] == "r":
        importlib.import_module("simstudy.usercode.r.code")
    return _KINDS.get(kind, Kind(lambda _: "of a kind that this release does not know"))


def _label(key: str) -> str:
    kind, _, name = key.partition(":")
    return _kind(kind).label.format(name.rpartition("/")[2] if kind == "import" else name)


def _file(name: str) -> str:
    path = user_path(name)
    try:
        if not path.is_file():
            return _exists(name)
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except OSError:
        return "unreadable"


def _exists(name: str) -> str:
    return "present" if os.path.exists(user_path(name)) else ABSENT  # noqa: PTH110 (never raises)


def _module(name: str) -> str:
    try:
        return syntax.whole(user_path(name).read_bytes())
    except OSError:
        return ABSENT


def _folder(name: str) -> str:
    try:
        return _listing(user_path(name).iterdir(), user_path(name))
    except OSError:
        return ABSENT


def matches(pattern: str) -> list[Path]:
    return list(map(Path, glob.glob(str(user_path(pattern)), recursive=True)))  # noqa: PTH207


def _pattern(name: str) -> str:
    fixed = next(up for up in user_path(name).parents if not glob.has_magic(str(up)))
    return _listing(matches(name), fixed)


def is_ours(folder: Path) -> bool:
    """Whether a folder holds simstudy's results."""
    return any(_exists(str(folder / mark)) != ABSENT for mark in _OUR_FOLDERS)


def _listing(paths: Iterable[Path], folder: Path) -> str:
    """Without what Python, editors and simstudy's own runs leave in a folder."""

    def is_litter(name: Path) -> bool:
        ours = is_ours(folder / name.parts[0])
        return ours or any(part.startswith((".", "__pycache__")) for part in name.parts)

    names = [path.relative_to(folder) for path in paths]
    return digest(sorted(name.as_posix() for name in names if name.parts and not is_litter(name)))


def _variable(name: str) -> str:
    return digest(name, os.environ[name]) if name in os.environ else ABSENT


def _package(name: str) -> str:
    found = packages.package(name)
    return found.state if found else ABSENT


def _importable(name: str) -> str:
    """`folder/module`: whether code in that folder would find the module."""
    folder, _, module = name.rpartition("/")
    places = [str(user_path(folder).absolute()), *sys.path]
    for part in module.split("."):
        if not (spec := PathFinder.find_spec(part, places)):
            return ABSENT
        places = list(spec.submodule_search_locations or ())
    return "present"


_KINDS = {
    "file": Kind(_file),
    "exists": Kind(_exists),
    "module": Kind(_module),
    "folder": Kind(_folder, "the folder {}"),
    "pattern": Kind(_pattern, "the list of {}"),
    "variable": Kind(_variable, "the variable {}"),
    "package": Kind(_package),
    "import": Kind(_importable),
}
