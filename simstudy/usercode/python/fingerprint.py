"""A digest of a live object, which changes whenever what the object does may.

A function with no file is read from memory: its bytecode, its defaults, and each value that it
names. What a user's file defines is only noted, as a chain of names for `Reach` to follow.

joblib.hash would not do: it takes a function by its name, and a generator with its state.
"""

import copyreg
import hashlib
import os
import re
import sys
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property, reduce
from importlib.util import resolve_name
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary, WeakSet, WeakValueDictionary

import numpy as np

from simstudy.study.copies import global_generators
from simstudy.usercode.python import reach
from simstudy.usercode.python.bytecode import Chain, Import, behaviour, mentions
from simstudy.usercode.python.places import ALIAS, is_users, is_users_module

_ATOMS = (type(None), bool, int, float, complex, bytes, range, type(...))
_BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__slotnames__", "__firstlineno__"}
_BOOKKEEPING |= {"_abc_impl", "__doc__", "__static_attributes__", "_value2member_map_"}
_WRAPPER_OPTIONS = ("targetoptions", "locals", "otypes", "excluded", "signature")


def shared_objects() -> list[Any]:
    """What belongs to the process: each worker has its own, and seeds the generators."""
    return [*global_generators(), os.environ]


def address(value: Any) -> Chain | None:
    """The module and the names under which a function or class can be looked up."""
    with suppress(Exception):
        names = (getattr(value, "__qualname__", None) or value.__name__).split(".")
        if callable(value) and reduce(getattr, names, sys.modules[value.__module__]) is value:
            return (value.__module__, *names)
    return None


def closure_of(function: FunctionType) -> dict[int, Any]:
    found = {}
    for at, cell in enumerate(function.__closure__ or ()):
        with suppress(ValueError):  # not yet assigned
            found[at] = cell.cell_contents
    return found


def globals_of(function: FunctionType, formulas: Collection[str]) -> dict[str, Any]:
    """Those that it may use: by name, through `globals()`, or in its own or a given formula."""
    scope, said = function.__globals__, mentions(function.__code__)
    names = {chain[0] for chain in said.chains}
    anything = reach.names_any_global(said)
    nearby = list(map(scope.get, names))
    origins = [*said.words, *(origin for value in nearby for origin in _origins(value))]
    if anything or reach.has_formula(said) or any(map(reach.is_formula_name, origins)):
        defaults = " ".join(_strings([function.__defaults__, function.__kwdefaults__]))
        held = _strings([*nearby, closure_of(function)])
        written = " ".join([*said.texts, *held, *formulas, defaults])
        names.update(re.findall(r"[^\W\d]\w*", written))
        is_known = "~" in written and "~" not in defaults  # an option may replace a default
        kinds: tuple[type, ...] = () if is_known else (ModuleType, FunctionType, np.ufunc)
        if anything:
            kinds = (ModuleType, FunctionType, np.ufunc, type, int, float, str, np.ndarray)
        names.update(n for n, v in scope.items() if isinstance(v, kinds) and not n.startswith("_"))
    if getattr(scope.get("open"), "__wrapped__", None) is open:  # IPython's stand-in
        names.discard("open")
    return {name: scope[name] for name in sorted(names - {"__builtins__"}) if name in scope}


def _origins(value: Any) -> list[Any]:
    if isinstance(value, ModuleType | MethodType):
        return [getattr(value, "__name__", None)]
    return [value.__module__] if isinstance(value, FunctionType | type) else []


def _strings(value: Any, depth: int = 3) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif depth and type(value) in (list, tuple, dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _strings(part, depth - 1)


class Fingerprinter:
    def __init__(
        self,
        unfiled: Collection[str] = (),
        stale: Collection[Chain] = (),
        formulas: Collection[str] = (),
    ) -> None:
        """`unfiled` modules and `stale` globals are not what importing their files would give."""
        self._unfiled, self.stale, self.formulas = unfiled, stale, formulas
        self._seen: dict[int, tuple[Any, str]] = {}  # holds the object, so its id is not reused
        self._home = str(Path.cwd())
        self.chains: set[Chain] = set()  # from a top-level module
        self.imports: list[Import] = []
        self.files: dict[str, str] = {}  # of the user's modules, by name
        self.modules: set[str] = set()  # the user's, with a file or not
        self.texts: set[str] = set()
        self._docs: list[Any] = []
        self._reads_docs = False

    def docs(self) -> str:
        return self.of(self._docs[:]) if self._reads_docs else ""

    def is_filed(self, scope: dict[str, Any]) -> bool:
        """Whether these are the globals of a user's module that a worker can import."""
        name, file = str(scope.get("__name__")), str(scope.get("__file__"))
        if getattr(sys.modules.get(name), "__dict__", None) is not scope or not is_users(scope):
            return False
        if name in ("__main__", "__mp_main__"):
            return False
        self.modules.add(name)
        if name in self._unfiled:
            return False
        if "__path__" in scope and scope.get("__file__") is None:
            return True
        if file.endswith(".py") and Path(file).is_file():
            self.files[name] = str(Path(file).absolute())
        return name in self.files or file.endswith((".so", ".pyd"))

    def filed_address(self, value: Any) -> Chain | None:
        found = address(value)
        usable = found and found[:2] not in self.stale
        return found if found and usable and self.is_filed(vars(sys.modules[found[0]])) else None

    def of(self, value: Any, expand: bool = False) -> str:
        if type(value) in _ATOMS:
            return hex(value) if type(value) is int else repr(value)
        if type(value) is str:
            self.texts.add(value)
            moves = value == self._home or value.startswith(self._home + os.sep)
            return f"here{value[len(self._home) :]!r}" if moves else repr(value)
        if not expand and (found := self._by_name(value)):
            return found
        if id(value) not in self._seen:
            self._seen[id(value)] = (value, f"itself {len(self._seen)}")
            parts = [self.of(part) for part in self._parts(value)]
            self._seen[id(value)] = (value, hashlib.sha256(repr(parts).encode()).hexdigest())
        return self._seen[id(value)][1]

    def _by_name(self, value: Any) -> str | None:
        for at, shared in enumerate(shared_objects()):
            if value is shared:
                return f"shared {at}"
        found = address(value)
        if isinstance(value, ModuleType) and not self._is_in_memory(value):
            found = (value.__name__,)
        elif not found or (is_users_module(found[0]) and not self.filed_address(value)):
            return None
        return self._note(found[0], found[1:])

    def _is_in_memory(self, module: ModuleType) -> bool:
        return is_users(vars(module)) and not self.is_filed(vars(module))

    def _note(self, module: str, names: Chain) -> str:
        chain = (*module.removeprefix(ALIAS).split("."), *names)
        self.chains.add(chain)
        return "/".join(part for part in chain if chain[0] != "simstudy" or part == chain[-1])

    def _parts(self, value: Any) -> Iterator[Any]:
        yield type(value).__name__
        if type(value) in (list, tuple):
            yield from value
        elif type(value) in (dict, MappingProxyType):
            yield from (part for pair in value.items() for part in pair)
        elif type(value) in (set, frozenset):
            yield sorted(map(self.of, sorted(value, key=repr)))
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            yield from (str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest())
        elif isinstance(value, PurePath):
            yield str(value)
        elif isinstance(value, ModuleType):
            yield {name: v for name, v in vars(value).items() if not name.startswith("__")}
        elif isinstance(value, CodeType):
            yield from behaviour(value)
        elif isinstance(value, FunctionType):
            yield from self._function(value)
        elif isinstance(value, type):
            self._docs.append(value.__doc__)
            yield from (value.__qualname__, value.__bases__, type(value))
            yield from self._members(value)
        elif not isinstance(value, WeakKeyDictionary | WeakValueDictionary | WeakSet):
            yield from _wrapped(value) or self._instance(value)

    def _members(self, cls: type) -> Iterator[Any]:
        for name, member in sorted(vars(cls).items()):
            if name == "__annotations__":
                yield list(member)
            elif name == "__dataclass_fields__":
                yield [(field.name, field.default_factory) for field in member.values()]
            elif name not in _BOOKKEEPING:
                yield from (name, member)

    def _function(self, function: FunctionType) -> Iterator[Any]:
        yield from (function.__name__, closure_of(function), function.__defaults__)
        yield from (function.__kwdefaults__, vars(function))
        scope = function.__globals__
        if not is_users(scope):
            yield self._note(str(scope.get("__name__")), (function.__code__.co_name,))
            yield function.__code__.co_qualname
            return
        yield function.__code__
        said = mentions(function.__code__)
        self._docs.append(function.__doc__)
        self._reads_docs |= bool({"__doc__", "getdoc"} & said.words)
        self._note_imports(function)
        if self.is_filed(scope):
            whole = reach.names_any_global(said) or reach.has_formula(said)
            for chain in [()] if whole else said.chains:
                self._note(scope["__name__"], chain)
            yield scope["__name__"].removeprefix(ALIAS)
            return
        for name, value in globals_of(function, self.formulas).items():
            yield name
            if isinstance(value, ModuleType) and not self._is_in_memory(value):
                for rest in [chain[1:] for chain in said.chains if chain[0] == name] or [()]:
                    self._note(value.__name__, rest)
                yield value.__name__
            else:
                yield value

    def _note_imports(self, function: FunctionType) -> None:
        said, package = mentions(function.__code__), function.__globals__.get("__package__")
        self.imports += [made for made in said.imports if not made.level]
        for made, chain in said.imported_chains():
            with suppress(ImportError):
                self._note(resolve_name("." * made.level + chain[0], package), chain[1:])
        if {"import_module", "__import__"} & said.words:
            self.chains.update((text,) for text in said.texts if text.isidentifier())

    def _instance(self, value: Any) -> Iterator[Any]:
        yield type(value)
        if type(value) is getattr(sys.modules.get("pandas"), "DataFrame", None):
            # How it groups its columns changes with use.
            columns = [value.iloc[:, at].array for at in range(value.shape[1])]
            yield from (value.index, value.columns, columns, value.attrs)
            return
        try:
            registered = copyreg.dispatch_table.get(type(value))
            reduced = registered(value) if registered else value.__reduce_ex__(4)
        except Exception:  # such as a lock or a connection, which shows nothing to compare
            yield getattr(value, "__name__", None)
            return
        if isinstance(reduced, str):
            yield self._note(
                getattr(value, "__module__", None) or type(value).__module__, (reduced,)
            )
        else:
            yield from (list(part) if isinstance(part, Iterator) else part for part in reduced)


def _wrapped(value: Any) -> list[Any]:
    """What is inside a property, a cache or a numba dispatcher, without what use has left there."""
    if isinstance(value, property):
        return [value.fget, value.fset, value.fdel]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    held = getattr(value, "__dict__", {})
    inner = held.get("__wrapped__") or (isinstance(value, np.vectorize) and value.pyfunc)
    if not inner or is_users_module(type(value).__module__):
        return []
    declared = [] if held.get("_can_compile", True) else list(map(str, value.nopython_signatures))
    return [type(value), inner, declared, [repr(held.get(name)) for name in _WRAPPER_OPTIONS]]
