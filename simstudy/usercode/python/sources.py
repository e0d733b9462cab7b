"""The source code behind a module, found by reading its imports and running nothing."""

import ast
import hashlib
import importlib.util
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from simstudy.study.streams import digest

_PACKAGE = Path(__file__).parents[1]
# The only parts of simstudy that can change a replicate. Reports and the CLI cannot.
_COMPUTING = ("simstudy.core", "simstudy.estimators", "simstudy.study")


@dataclass(frozen=True)
class Source:
    path: str
    content: bytes
    is_package: bool


@dataclass
class Sources:
    """Modules and all that they import. `folder` is searched before `sys.path`."""

    folder: Path | None = None
    users: dict[str, Source] = field(default_factory=dict)
    _digests: dict[str, str] = field(default_factory=dict)

    def fingerprint(self) -> str:
        return digest(self._digests)

    def add(self, name: str) -> None:
        """Add a module, if `name` is one."""
        top = name.partition(".")[0]
        if top == "simstudy":
            self._add_ours(name)
        elif name not in self._digests and top not in (*sys.stdlib_module_names, "__main__", ""):
            spec = self._find(top)
            if spec and (site := _site_folder(spec)):
                self._digests[top] = _installed_digest(top, site, spec.origin)
            elif spec := self._find(name):
                self.add_users(name, spec)

    def add_users(self, name: str, spec: ModuleSpec) -> None:
        path = Path(spec.origin or "")
        content = path.read_bytes() if path.is_file() else b""
        self._digests[name] = _hash(content)
        self.add(name.rpartition(".")[0])
        if path.suffix == ".py" or not content:
            source = Source(str(path), content, spec.submodule_search_locations is not None)
            self.users[name] = source
            for imported in _imports(name, content, source.is_package):
                self.add(imported)

    def _add_ours(self, name: str) -> None:
        if name in self._digests or not name.startswith(_COMPUTING):
            return
        if found := _our_module(name):
            self._digests[name], imports = found
            for imported in (name.rpartition(".")[0], *imports):
                if imported.startswith("simstudy"):
                    self._add_ours(imported)

    def _find(self, name: str) -> ModuleSpec | None:
        parent, _, last = name.rpartition(".")
        if parent:
            spec = self._find(parent)
            places = spec and spec.submodule_search_locations
            return PathFinder.find_spec(last, list(places)) if places else None
        beside = PathFinder.find_spec(name, [str(self.folder)]) if self.folder else None
        if beside and beside.origin:
            return beside
        try:
            return importlib.util.find_spec(name) or beside
        except ValueError:  # imported, but from no file
            return beside


def _hash(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


@cache
def _our_module(name: str) -> tuple[str, tuple[str, ...]] | None:
    base = _PACKAGE.joinpath(*name.split(".")[1:])
    for path in (base / "__init__.py", base.with_suffix(".py")):
        if path.is_file():
            content = path.read_bytes()
            return _hash(content), tuple(_imports(name, content, path.name == "__init__.py"))
    return None


def _imports(module: str, content: bytes, is_package: bool) -> Iterator[str]:
    """Every name that may be a module imported by this source, inside functions too."""
    try:
        pending: list[ast.AST] = [ast.parse(content)]
    except (SyntaxError, ValueError):
        return
    package = module.split(".") if is_package else module.split(".")[:-1]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) - node.level + 1] if node.level else []
            origin = ".".join([*above, *filter(None, [node.module])])
            yield origin
            yield from (f"{origin}.{alias.name}" for alias in node.names)
        else:
            for block in ("body", "orelse", "finalbody", "handlers", "cases"):
                pending.extend(getattr(node, block, ()))


def _site_folder(spec: ModuleSpec) -> Path | None:
    location = Path(spec.origin or next(iter(spec.submodule_search_locations or []), ""))
    return next((up for up in location.parents if up.name.endswith("-packages")), None)


def is_users(module: str | None) -> bool:
    """Whether an imported module is neither Python's, nor simstudy's, nor an installed one."""
    top = (module or "__main__").partition(".")[0]
    if top == "simstudy" or top in sys.stdlib_module_names:
        return False
    spec = getattr(sys.modules.get(top), "__spec__", None)
    return not (spec and _site_folder(spec))


@cache
def _installed_digest(top: str, site: Path, origin: str | None) -> str:
    """From the installer's record, which names the version and holds a hash of every file."""
    found = []
    for record in sorted(site.glob("*.dist-info/RECORD")):
        text = record.read_text(errors="replace")
        if f"{top}/" in text:
            own = [row for row in text.splitlines() if row.startswith(f"{top}/") and ".py," in row]
            found += [record.parent.name.lower(), *sorted(own)] if own else []
    if not found and origin:
        found = [_hash(Path(origin).read_bytes())]
    return digest(found)
