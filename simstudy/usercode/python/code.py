"""The Python behind a design, method or metric: finding it, naming it, and sending it."""

import importlib
import importlib.abc
import importlib.util
import os
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, field
from functools import reduce
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from simstudy.errors import InputError, describe, unknown
from simstudy.study.code import Code
from simstudy.study.invocation import user_path
from simstudy.study.streams import digest
from simstudy.usercode.python.fingerprint import Fingerprinter
from simstudy.usercode.python.sources import Source, Sources, is_users

_FILE_MODULE = "_simstudy_file_"


@dataclass
class PythonCode(Code):
    """`reference` is `module:name` or `file.py:name`, or "" for an object passed from Python.

    Built-in code is not imported until it is used. A user's code travels as `payload`, by value,
    with the `sources` of the modules that it may import when it runs.
    """

    reference: str
    fingerprint: str
    built_in: bool = False
    payload: bytes | None = None
    sources: Mapping[str, Source] = field(default_factory=dict)
    live: Any = None

    @classmethod
    def of_reference(cls, reference: str) -> Self:
        value, sources = _import_afresh(reference)
        return cls._of(value, sources, reference)

    @classmethod
    def of_object(cls, value: Any) -> Self:
        return cls._of(value, Sources(), "")

    @classmethod
    def _of(cls, value: Any, sources: Sources, reference: str) -> Self:
        try:
            in_memory = Fingerprinter(sources).of(value)
        except RecursionError:
            in_memory = os.urandom(16).hex()  # too deep to compare, so never taken for stored
        fingerprint = digest(in_memory, sources.fingerprint())
        return cls(reference, fingerprint, False, _by_value(value, sources), sources.users, value)

    def __post_init__(self) -> None:
        self.portable = bool(self.reference) or self.payload is not None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"live": None}

    def active(self) -> Any:
        return importable(self.sources)

    def load(self) -> Any:
        if self.live is not None:
            return self.live
        with self.active():
            if self.payload is not None:
                return pickle.loads(self.payload)
            module, _, name = self.reference.rpartition(":")
            return reduce(getattr, name.split("."), importlib.import_module(_module_name(module)))


def _module_name(place: str) -> str:
    # A prefix keeps a file called random.py from hiding the module of that name.
    return _FILE_MODULE + Path(place).stem.replace(".", "_") if place.endswith(".py") else place


def _import_afresh(reference: str) -> tuple[Any, Sources]:
    """Import from today's source, and leave nothing behind for the next run to find."""
    place, _, name = reference.rpartition(":")
    module = _module_name(place)
    importlib.invalidate_caches()
    if place.endswith(".py"):
        path = user_path(place).resolve()
        if not path.is_file():
            raise InputError(f"cannot load {reference}: there is no file {place}")
        sources = Sources(path.parent)
        sources.add_users(module, ModuleSpec(module, None, origin=str(path)))
    else:
        sources = Sources(Path.cwd())
        sources.add(module)
    try:
        with importable(sources.users), _on_path(sources.folder), redirect_stdout(sys.stderr):
            value: Any = importlib.import_module(module)
    except (Exception, SystemExit) as problem:
        raise InputError(f"cannot load {reference}: {describe(problem)}") from problem
    for part in name.split("."):
        if not hasattr(value, part):
            public = [known for known in dir(value) if not known.startswith("_")]
            raise unknown(f"name in {place}:", part, public)
        value = getattr(value, part)
    return value, sources


@contextmanager
def _on_path(folder: Path | None) -> Iterator[None]:
    """For imports that reading the source cannot see, such as importlib's."""
    sys.path.append(str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))


class _SourceImporter(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def __init__(self, sources: Mapping[str, Source]) -> None:
        self._sources = sources
        self.imported: list[str] = []

    def find_spec(self, fullname: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if fullname not in self._sources:
            return None
        source = self._sources[fullname]
        spec = ModuleSpec(fullname, self, origin=source.path, is_package=source.is_package)
        spec.has_location = bool(source.content)
        if source.is_package and source.content:
            spec.submodule_search_locations = [str(Path(source.path).parent)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        source = self._sources[module.__name__]
        self.imported.append(module.__name__)
        exec(compile(source.content, source.path, "exec", dont_inherit=True), vars(module))


@contextmanager
def importable(sources: Mapping[str, Source]) -> Iterator[None]:
    """Import these modules from the very text that was fingerprinted, with no file or .pyc."""
    importer = _SourceImporter(sources)
    sys.meta_path.insert(0, importer)
    try:
        yield
    finally:
        sys.meta_path.remove(importer)
        for name in importer.imported:
            sys.modules.pop(name, None)


def _by_value(value: Any, sources: Sources) -> bytes | None:
    """Pickle the user's own modules whole, so that a worker needs no copy of their files."""
    import cloudpickle

    already = cloudpickle.list_registry_pickle_by_value()
    names = [name for name in sources.users if name in sys.modules and name not in already]
    modules = [sys.modules[name] for name in names if is_users(name)]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        payload: bytes = cloudpickle.dumps(value)
    except Exception:  # it holds something like a lock; a worker must import it instead
        return None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return payload
