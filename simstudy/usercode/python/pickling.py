"""Send a live object to a worker: by name what a file defines, and by value the rest."""

import builtins
import io
import marshal
import sys
from collections.abc import Callable
from functools import _lru_cache_wrapper, lru_cache, reduce
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle

from simstudy.usercode.mirror import here, here_if_sent
from simstudy.usercode.python import importing
from simstudy.usercode.python.bytecode import Chain, mentions
from simstudy.usercode.python.fingerprint import (
    Fingerprinter,
    address,
    closure_of,
    globals_of,
    shared_objects,
)
from simstudy.usercode.python.places import is_users, is_users_module

_OF_A_FUNCTION = (
    "__defaults__",
    "__kwdefaults__",
    "__module__",
    "__qualname__",
    "__doc__",
    "__annotations__",
)


def dumps(value: Any, seen: Fingerprinter) -> bytes:
    """To be unpickled inside a room. `seen` has been over the value."""
    others = cloudpickle.list_registry_pickle_by_value()
    by_value = [sys.modules[name] for name in seen.modules if name not in others]
    for module in by_value:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(file := io.BytesIO(), seen).dump(value)
    finally:
        for module in by_value:
            cloudpickle.unregister_pickle_by_value(module)
    return file.getvalue()


class _Call:
    """Is unpickled as what the function returns."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._call = function, arguments

    def __reduce__(self) -> Any:
        return self._call


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, seen: Fingerprinter) -> None:
        super().__init__(file)
        self._seen = seen
        self._shared = {id(each): at for at, each in enumerate(shared_objects())}
        self._scopes: dict[int, _Call] = {}

    def reducer_override(self, value: Any) -> Any:
        if id(value) in self._shared:
            return _shared, (self._shared[id(value)],)
        if isinstance(value, ModuleType) and self._seen.is_filed(vars(value)):
            return look_up, ((value.__name__,),)
        if isinstance(value, Path) and value.is_absolute():
            return _path, (str(value),)
        if found := self._seen.filed_address(value):
            return look_up, (found,)
        if isinstance(value, FunctionType) and (is_users(value.__globals__) or _is_wrapper(value)):
            return self._function(value)
        if isinstance(value, CodeType):  # cloudpickle drops the file's name, which tracebacks need
            return marshal.loads, (marshal.dumps(value),)
        if found := self._sentinel(value):
            return look_up, (found,)
        if type(value) is WeakKeyDictionary:
            return WeakKeyDictionary, (dict(value),)
        if isinstance(value, _lru_cache_wrapper) and is_users_module(value.__module__):
            return _cached, (value.__wrapped__, dict(value.cache_parameters()))
        reduced = super().reducer_override(value)
        if isinstance(value, type) and reduced is not NotImplemented and len(reduced) > 2:
            # Under the caller's own mark, unpickling would overwrite the methods of its class.
            *parts, mark, extra = reduced[1]
            return reduced[0], (*parts, f"{mark}-copy", extra), *reduced[2:]
        return reduced

    def _sentinel(self, value: Any) -> Chain | None:
        """Where a module keeps an empty object that it knows by identity."""
        kind = type(value)
        if kind is not object and not (kind.__bases__ == (object,) and _is_empty(value)):
            return None
        for name in sorted(self._seen.files) if kind is object else [kind.__module__]:
            scope = getattr(sys.modules.get(name), "__dict__", {})
            if scope and (self._seen.is_filed(scope) or not is_users(scope)):
                for key, held in scope.items():
                    if held is value and (name, key) not in self._seen.stale:
                        return name, key
        return None

    def _function(self, function: FunctionType) -> Any:
        scope = function.__globals__
        filed = self._seen.is_filed(scope) or not is_users(scope)
        if id(scope) not in self._scopes:
            name = scope.get("__name__", "__main__")
            self._scopes[id(scope)] = (
                _Call(vars, sys.modules[name])
                if filed
                else _Call(_scope, name, scope.get("__file__"), scope.get("__package__"))
            )
        used = {} if filed else globals_of(function, self._seen.formulas)
        used = {name: value for name, value in used.items() if name != "__file__"}
        if not filed and scope.get(function.__name__) is function:
            used[function.__name__] = function
        attributes = {name: getattr(function, name) for name in _OF_A_FUNCTION} | vars(function)
        state = used, closure_of(function), attributes, _submodules(function)
        arguments = function.__code__, self._scopes[id(scope)], function.__name__
        return _function, arguments, state, None, None, _fill


def _is_empty(value: Any) -> bool:
    return getattr(value, "__dict__", None) == {} and not callable(value)


def _is_wrapper(function: FunctionType) -> bool:
    """Whether a library made it round a user's function, as `functools.singledispatch` does."""
    library = sys.modules.get(function.__globals__.get("__name__", ""))
    imported = getattr(library, "__dict__", None) is function.__globals__
    return imported and "<locals>" in function.__code__.co_qualname and not _is_named(function)


def _is_named(function: FunctionType) -> bool:
    found = address(function)
    return found is not None and not is_users_module(found[0])


def _submodules(function: FunctionType) -> list[ModuleType]:
    """`scipy.stats.norm` needs scipy.stats imported, and not only scipy."""
    found = []
    for first, *names in mentions(function.__code__).chains:
        value = function.__globals__.get(first)
        for name in names:
            value = vars(value).get(name) if isinstance(value, ModuleType) else None
            found += [value] if isinstance(value, ModuleType) else []
    return found


def look_up(chain: Chain) -> Any:
    return reduce(getattr, chain[1:], importing.import_own(chain[0]))


def _path(path: str) -> Path:
    return Path(here_if_sent(path))


def _shared(at: int) -> Any:
    return shared_objects()[at]


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _scope(name: str, file: str | None, package: str | None) -> dict[str, Any]:
    """Stands in for a script or notebook, so that a pool finds its functions by name."""
    module = ModuleType(name)
    vars(module).update(__package__=package, __builtins__=builtins)
    if file:
        module.__file__ = here(file)
    if name in ("__main__", "__mp_main__"):  # the second is a script's name in a spawned process
        for each in {name, "__main__"} - importing.rooms[-1].modules.keys():
            importing.rooms[-1].show(each, module)
    return vars(module)


def _function(code: CodeType, scope: dict[str, Any], name: str) -> FunctionType:
    return FunctionType(code, scope, name, None, tuple(CellType() for _ in code.co_freevars))


def _fill(function: FunctionType, state: Any) -> None:
    used, closure, attributes, _ = state
    for name, value in used.items():
        function.__globals__[name] = here_if_sent(value) if type(value) is str else value
    for at, value in closure.items():
        (function.__closure__ or ())[at].cell_contents = value
    for name, value in attributes.items():
        setattr(function, name, value)
