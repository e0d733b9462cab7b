"""Whether calls have left anything behind in a global, a closure, a default or a cache."""

import builtins
import gc
import zlib
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from simstudy.usercode.python.places import is_users, is_users_module

_MOST_OBJECTS, _MOST_OF_ONE, _MOST_BYTES = 20_000, 2_000, 1 << 20
_MACHINERY = ("numba", "simstudy", "logging", "typing", "_frozen_importlib")


class State:
    """What a value holds at one moment. It may take a harmless change for a real one."""

    def __init__(self, root: Any) -> None:
        self._root = root
        self._objects, self._sums = _inside(root)

    def has_changed(self) -> bool:
        objects, sums = _inside(self._root)
        return sums != self._sums or list(map(id, objects)) != list(map(id, self._objects))


def _inside(root: Any) -> tuple[list[Any], list[int]]:
    """The objects in reach, the nearest first, and a checksum of each array."""
    objects, sums, seen = [root], [], {id(vars(builtins))}
    for value in objects:
        if len(objects) > _MOST_OBJECTS:
            break
        if id(value) in seen or not _is_open(value):
            continue
        seen.add(id(value))
        if type(value) is np.ndarray:
            sums.append(zlib.crc32(value.flat[: _MOST_BYTES // (value.itemsize or 1)].tobytes()))
        elif type(value) is dict:
            entries = [item for name, item in value.items() if not _is_pythons(name, item)]
            objects += entries[-_MOST_OF_ONE:]
        else:
            objects += gc.get_referents(value)[:_MOST_OF_ONE]
    return objects, sums


def _is_open(value: Any) -> bool:
    kind = type(value)
    if kind is FunctionType:
        return is_users(value.__globals__) or hasattr(value, "__wrapped__")
    if issubclass(kind, type):
        return is_users_module(value.__module__)
    return not (issubclass(kind, ModuleType) or str(kind.__module__).startswith(_MACHINERY))


def _is_pythons(name: Any, item: Any) -> bool:
    """Such as a submodule that was imported later, or the register of warnings."""
    return type(item) is ModuleType or (type(name) is str and name.startswith("__"))
