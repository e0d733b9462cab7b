"""Which code is installed and not the user's, and what version it has."""

import os
import re
import sys
import sysconfig
from collections.abc import Iterable
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from simstudy.study.streams import digest

if TYPE_CHECKING:
    from importlib.metadata import Distribution

ABSENT = "absent"
_SITES = ("site-packages", "dist-packages")
_OURS = Path(__file__).parents[1]
_FIXED = (Path(sysconfig.get_path("stdlib")), Path(os.__file__).parent, _OURS, _OURS.resolve())


class Package(NamedTuple):
    version: str
    state: str  # differs too when other code was installed under the same version
    requires: tuple[str, ...] = ()


@cache
def is_installed(file: str) -> bool:
    """Whether a file is Python's, simstudy's or a package's. An editable install is the user's."""
    path = Path(file)
    if any(part in _SITES for part in path.parts) or any(map(path.is_relative_to, _FIXED)):
        return True
    # `pip install --target` fills a folder of any name.
    inside = [entry for entry in sys.path if entry and path.parent.is_relative_to(entry)]
    return any(_owners(entry, path.relative_to(entry).parts[0]) for entry in inside)


def sites() -> list[str]:
    return [entry for entry in sys.path if entry and (is_installed(entry) or _records(entry))]


def behind(modules: Iterable[str]) -> dict[str, Package]:
    """The packages that provide these top-level modules, and all that those require."""
    found: dict[str, Package] = {}
    pending = [name for module in modules for name in _providers(module)]
    while pending:
        name = pending.pop()
        if name not in found and name != "simstudy" and (known := package(name)):
            found[name] = known
            pending += known.requires
    return found


def package(name: str) -> Package | None:
    for folder in sites():
        for record in _records(folder):
            if _name_of(record) == name:
                return _read(record, _stamp(record / "METADATA"), _stamp(record / "RECORD"))
    spec = PathFinder.find_spec(name, sites())
    if spec is None or spec.origin is None:
        return None
    origin = Path(spec.origin)  # copied in by hand, so its source is all there is to go by
    files = sorted(origin.parent.rglob("*.py")) if spec.submodule_search_locations else [origin]
    return Package("unknown", digest([file.read_bytes().hex() for file in files]))


def _providers(module: str) -> list[str]:
    if module in sys.stdlib_module_names:
        return []
    return next(filter(None, (_owners(folder, module) for folder in sites())), [module])


def _owners(folder: str, entry: str) -> list[str]:
    return _find_owners(folder, entry.partition(".")[0], _stamp(folder))


@cache
def _find_owners(folder: str, module: str, stamp: int) -> list[str]:
    """importlib.metadata.packages_distributions would parse every package's list of files."""
    row = re.compile(rf"^{re.escape(module)}(/|\.[\w.-]+,|$)", re.MULTILINE)
    records = _records(folder)
    for candidates in ([r for r in records if _name_of(r) == _normal(module)], records):
        if owners := [_name_of(record) for record in candidates if row.search(_listed(record))]:
            return owners
    named = _normal(module) in map(_name_of, records) and Path(folder).name in _SITES
    return [_normal(module)] if named else []


def _records(folder: str) -> list[Path]:
    return _list_records(folder, _stamp(folder))


@cache
def _list_records(folder: str, stamp: int) -> list[Path]:
    # Outside a site, an egg-info folder marks a checkout.
    eggs = Path(folder).glob("*.egg-info") if Path(folder).name in _SITES else ()
    return sorted([*Path(folder).glob("*.dist-info"), *eggs])


def _listed(record: Path) -> str:
    lists = (record / "RECORD", record / "top_level.txt")
    return next((file.read_text("utf-8", "replace") for file in lists if file.is_file()), "")


@cache
def _read(record: Path, *stamps: int) -> Package:
    from importlib.metadata import PathDistribution

    distribution = PathDistribution(record)
    version = str(distribution.version)
    needed = [line for line in distribution.requires or () if not re.search(r"\bextra *==", line)]
    requires = tuple(_normal(re.split(r"[^\w.-]", line)[0]) for line in needed)
    return Package(version, digest(version, _code_rows(distribution)), requires)


def _code_rows(distribution: "Distribution") -> list[str]:
    """The installer's hashes. A released binary is left to its version, which all systems share."""
    rows = (distribution.read_text("RECORD") or "").splitlines()
    binary = any(".so," in row or ".pyd," in row for row in rows)
    if binary and distribution.read_text("direct_url.json") is None:
        return []
    return sorted(row for row in rows if not re.search(r"^\.\.|-info/|\.pyc,|\.pth,", row))


def _name_of(record: Path) -> str:
    return _normal(record.stem.partition("-")[0])


@cache
def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _stamp(path: str | Path) -> int:
    try:
        return Path(path).stat().st_mtime_ns
    except OSError:
        return 0
