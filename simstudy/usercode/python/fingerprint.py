"""A name for a live Python object that changes whenever its behaviour may.

A function from a notebook has no file, so it is read from memory: its bytecode, its defaults, and
every value that it refers to. Modules are left to `Sources`.
"""

import dis
import hashlib
import pickle
import sys
from collections.abc import Iterator, Mapping
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from simstudy.usercode.python.sources import Sources, is_users

_ATOMS = (type(None), bool, int, float, complex, str, bytes, range, type(...))
_CLASS_BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__slotnames__", "__firstlineno__"}
_CLASS_BOOKKEEPING |= {"_abc_impl", "__dataclass_fields__", "__annotations__"}


class Fingerprinter:
    """Adds each module that it meets to `sources`."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._seen: dict[int, tuple[Any, str]] = {}  # holds the object, so its id is not reused

    def of(self, value: Any) -> str:
        if type(value) in _ATOMS:
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = (value, "itself")
            parts = [self.of(part) for part in self._parts(value)]
            self._seen[id(value)] = (value, hashlib.sha256(repr(parts).encode()).hexdigest())
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterator[Any]:
        yield type(value).__name__
        if type(value) in (list, tuple):
            yield from value
        elif type(value) is dict:
            yield from value.items()
        elif isinstance(value, set | frozenset):
            yield sorted(self.of(member) for member in value)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield from (str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest())
        elif isinstance(value, ModuleType):
            yield self._module(value.__name__)
        elif isinstance(value, CodeType):
            yield from (value.co_code, value.co_consts, value.co_names, value.co_exceptiontable)
            yield value.co_varnames
        elif isinstance(value, FunctionType):
            yield from self._function(value)
        elif isinstance(value, type):
            yield from self._class(value)
        elif isinstance(value, property):
            yield from (value.fget, value.fset)
        elif isinstance(value, cached_property):
            yield value.func
        elif inner := _wrapped(value):
            yield inner
        else:
            yield from self._instance(value)

    def _module(self, name: str | None) -> str:
        if name == "simstudy":  # its estimators are one attribute away
            self._sources.add("simstudy.estimators")
        self._sources.add(name or "")
        return name or ""

    def _function(self, function: FunctionType) -> Iterator[Any]:
        yield from (self._module(function.__module__), function.__qualname__)
        values = []
        for cell in function.__closure__ or ():
            try:
                values.append(cell.cell_contents)
            except ValueError:  # not yet assigned
                continue
        if is_users(function.__globals__.get("__name__")):
            yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
            yield vars(function)
            names = self._names(function.__code__)
            values += self._referred_to(names, function.__globals__, values)
        yield values

    def _names(self, code: CodeType) -> dict[str, None]:
        """The global and attribute names that the code uses. Its imports go to the sources."""
        names, module = dict.fromkeys(code.co_names), ""
        for step in dis.get_instructions(code):
            if step.opname == "IMPORT_NAME":
                module = self._module(step.argval)
            elif step.opname == "IMPORT_FROM":
                self._module(f"{module}.{step.argval}")
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                names |= self._names(constant)
        return names

    def _referred_to(
        self, names: Mapping[str, None], scope: Mapping[str, Any], closure: list[Any]
    ) -> list[Any]:
        """What the names mean in the scope, and in each of the user's modules that it reaches."""
        found = [scope[name] for name in names if name in scope and not name.startswith("__")]
        found, visited = [*closure, *found], set()
        for value in found:
            if isinstance(value, ModuleType) and is_users(value.__name__) and value not in visited:
                visited.add(value)
                found += [vars(value)[name] for name in names if name in vars(value)]
        return found[len(closure) :]

    def _class(self, cls: type) -> Iterator[Any]:
        yield from (self._module(cls.__module__), cls.__qualname__)
        if is_users(cls.__module__):
            yield cls.__bases__
            yield {name: v for name, v in vars(cls).items() if name not in _CLASS_BOOKKEEPING}

    def _instance(self, value: Any) -> Iterator[Any]:
        yield type(value)
        try:
            reduced = value.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
        except Exception:  # such as a lock or an open file, which holds nothing to compare
            return
        if isinstance(reduced, str):
            owner = getattr(value, "__module__", None)
            yield from (self._module(owner if owner in sys.modules else None), reduced)
        else:
            yield from (list(part) if isinstance(part, Iterator) else part for part in reduced)


def _wrapped(value: Any) -> Any:
    """The function inside a cache, a static or class method, or a numba dispatcher."""
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    return getattr(value, "__dict__", {}).get("__wrapped__")
