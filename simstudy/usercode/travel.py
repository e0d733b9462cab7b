"""Take a user's files and variables to a worker on another machine, and compare its packages."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from simstudy.errors import InputError
from simstudy.study.code import Code, Dependencies
from simstudy.study.invocation import user_path
from simstudy.usercode import dependencies as kinds
from simstudy.usercode.mirror import here, mirror_at
from simstudy.usercode.packages import ABSENT, is_installed, package
from simstudy.usercode.python import places
from simstudy.usercode.python.code import PythonCode

LARGEST_BUNDLE = 100 * 2**20  # bytes
_BY_PATH = ("module", "file", "exists", "folder")
_MOST_LOOKED_AT = 5000  # files round each folder, in the search for those that may be needed


@dataclass(frozen=True)
class Bundle:
    home: str
    files: dict[str, bytes]  # by the client's path
    variables: dict[str, str | None]
    path: list[str]
    folders: list[str]  # that must exist, though they may hold none of the files

    def unpack(self, folder: Path) -> None:
        """Make this process, which must be a fresh one, look like the client's."""
        mirror_at(folder.resolve())
        homes = {*map(Path, [self.home, *self.folders]), *(Path(p).parent for p in self.files)}
        for home in homes:
            Path(here(str(home))).mkdir(parents=True, exist_ok=True)
        for path, content in self.files.items():
            Path(here(path)).write_bytes(content)
        for home in homes | {Path(self.home).parent}:
            _link_the_rest(home)
        os.chdir(here(self.home))
        for name, value in self.variables.items():
            os.environ.pop(name, None)
            os.environ.update({} if value is None else {name: value})
        for entry in reversed([here(entry) for entry in self.path]):
            shadows = places.taken(places.modules_in(entry))
            sys.path.insert(len(sys.path) if shadows else 0, entry)


def _link_the_rest(folder: Path) -> None:
    """Where the worker shares the client's disk, it can read what was not sent."""
    with suppress(OSError):
        for entry in islice(folder.iterdir(), _MOST_LOOKED_AT):
            link = Path(here(str(folder)), entry.name)
            if entry.name != "__pycache__" and not os.path.lexists(link):
                link.symlink_to(entry)


def pack(codes: Sequence[Code], dependencies: Dependencies) -> Bundle:
    """The sources, and as much as fits of what the code has read, names, or could import."""
    pythons = [code for code in codes if isinstance(code, PythonCode)]
    read = _names_by_kind(dependencies, *map(_all_read, codes))
    files = {p: text for code in pythons for p, text in code.texts.items() if p.endswith(".py")}
    room = LARGEST_BUNDLE - sum(map(len, files.values()))
    if room < 0:
        raise InputError(f"the study's code is over {LARGEST_BUNDLE >> 20} MB, too much to send")
    others = [code for code in codes if hasattr(code, "files")]  # those in R
    strings = {text for code in others for text in getattr(code, "strings", ())}
    texts = strings.union(*(code.key.texts for code in pythons))
    folders = [folder for code in pythons for folder in (*code.folders, *code.key.roots)]
    folders += [str(Path(code.files[0]).parent) for code in others]
    wanted = [
        *(Path(path) for code in codes for path in getattr(code, "files", ())),
        *(Path(path) for code in pythons for path in code.texts),
        *(user_path(name) for kind in _BY_PATH for name in read.get(kind, ())),
        *(path for name in read.get("pattern", ()) for path in kinds.matches(name)),
        *(path for name in read.get("folder", ()) for path in user_path(name).glob("*")),
        *_likely(
            list(dict.fromkeys([*folders, str(Path.cwd())])) if pythons or others else [], texts
        ),
    ]
    folders = _fill(files, wanted, room)
    named = {text for code in pythons if code.key.reads_variables for text in code.key.texts}
    names = ((named | strings) & os.environ.keys()) | read.get("variable", set())
    variables = {name: os.environ.get(name) for name in sorted(names - {"PATH", "HOME"})}
    roots = {root for code in pythons for root in code.key.roots}
    on_path = [entry for entry in map(os.path.abspath, sys.path) if entry in roots]
    elsewhere = roots - {*on_path, *(folder for code in pythons for folder in code.search_path)}
    return Bundle(str(Path.cwd()), files, variables, [*on_path, *sorted(elsewhere)], folders)


def _fill(files: dict[str, bytes], wanted: list[Path], room: int) -> list[str]:
    """Add the files that fit. Return the folders that are wanted, or that hold one that did not."""
    folders = set()
    for path in map(Path, dict.fromkeys(map(os.path.abspath, wanted))):
        with suppress(OSError):
            if path.is_dir():
                folders |= set() if kinds.is_ours(path) else {str(path)}
            elif str(path) in files or not path.is_file():
                continue
            elif path.stat().st_size > room:
                folders.add(str(path.parent))
            else:
                files[str(path)] = path.read_bytes()
                room -= len(files[str(path)])
    return sorted(folders)


def _all_read(code: Code) -> Dependencies:
    return code.all_read() if isinstance(code, PythonCode) else code.observed()


def _names_by_kind(*several: Dependencies) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for each in several:
        for key in each:
            kind, _, name = key.partition(":")
            found.setdefault(kind, set()).add(name)
    return found


def _likely(folders: list[str], texts: set[str]) -> Iterator[Path]:
    """Python files, and those whose names the code spells, or whose start and ending it does."""
    spelt = {part for text in texts for part in text.replace("{", "/").split("/") if len(part) > 1}
    starts = tuple(part.partition("*")[0].partition("%")[0] or "\0" for part in spelt)
    endings = tuple({f".{text.rpartition('.')[2]}" for text in texts if "." in text[-12:-1]})
    for folder in folders:
        for path in islice(_files_under(Path(folder), spelt), _MOST_LOOKED_AT):
            names = path.relative_to(folder).parts
            hinted = path.name.endswith(endings) and any(name.startswith(starts) for name in names)
            if path.suffix == ".py" or path.name in spelt or hinted:
                yield path
        paths = (Path(folder, text) for text in texts if "/" in text and text.isprintable())
        yield from (path for path in paths if path.suffix and not is_installed(str(path)))


def _files_under(folder: Path, spelt: set[str]) -> Iterator[Path]:
    for above, inner, names in os.walk(folder):
        inner[:] = [n for n in inner if n in spelt or Path(above, n, "__init__.py").is_file()]
        inner[:] = [name for name in inner if not is_installed(str(Path(above, name)))]
        yield from (Path(above, name) for name in names)


def packages(codes: Sequence[Code], dependencies: Dependencies) -> set[str]:
    """Those that this code uses, and those that they require."""
    names = {name for code in codes if isinstance(code, PythonCode) for name in code.key.packages}
    return names | _names_by_kind(dependencies).get("package", set())


def versions(names: Iterable[str]) -> dict[str, str]:
    """As installed for this process, each with a digest of its files, or "absent"."""
    found = {name: package(name) for name in sorted(names)}
    return {name: f"{p.version} ({p.state[:8]})" if p else ABSENT for name, p in found.items()}
