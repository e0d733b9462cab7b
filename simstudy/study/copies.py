"""Copies of data, so that no design, method or metric can disturb another."""

import copy
import io
import pickle
import random
import sys
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

FIXED = frozenset(
    {type(None), bool, int, float, complex, str, bytes, *np.sctypeDict.values()} - {np.void}
)
_KNOWN_BY_IDENTITY = (object, ModuleType)
_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)


class NotPlain(Exception):
    """The value holds something other than numbers, text, arrays, lists, tuples and dicts."""


def plain_copy(value: Any) -> Any:
    kind = type(value)
    if kind in FIXED:
        return value
    if kind is np.ndarray and not value.dtype.hasobject:
        return value.copy()
    if kind is dict:
        return {k: item if type(item) in FIXED else plain_copy(item) for k, item in value.items()}
    if kind is list or kind is tuple:
        return kind([plain_copy(item) for item in value])
    raise NotPlain


def own_copy(value: Any) -> Any:
    """A copy that shares nothing, however ragged or nested."""
    kind = type(value)
    if kind is np.ndarray and not value.dtype.hasobject:
        return value.copy()
    if kind in FIXED or kind in _KNOWN_BY_IDENTITY:
        return value
    if kind is dict:
        return {name: own_copy(item) for name, item in value.items()}
    if kind is list or kind is tuple:
        return kind([own_copy(item) for item in value])
    if _is_frame(value) and np.any(np.asarray(value.dtypes) == np.dtype(object)):
        return pickle.loads(pickle.dumps(value))  # pandas' own copy shares what the cells hold
    return copy.deepcopy(value, {id(each): each for each in global_generators()})


def global_generators() -> list[Any]:
    """They are seeded for each call, so a copy, as in a frozen SciPy distribution, would not be."""
    generator = np.random.mtrand._rand
    return [generator, generator._bit_generator, random.random.__self__]  # type: ignore[attr-defined]


class Parcel:
    """Is unpickled as the value, with the global generators of the process that it comes to.

    It refuses any other generator, a sentinel, and code that this process has not imported.
    """

    def __init__(self, value: Any) -> None:
        _Packer(file := io.BytesIO()).dump(value)
        self._content = file.getvalue()

    def __reduce__(self) -> Any:
        return pickle.loads, (self._content,)


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        for at, generator in enumerate(global_generators()):
            if value is generator:
                return _global_generator, (at,)
        is_code = isinstance(value, type | FunctionType)
        is_unique = isinstance(value, _GENERATORS) or type(value) in _KNOWN_BY_IDENTITY
        if is_unique or (is_code and value.__module__ not in sys.modules):
            raise pickle.PicklingError
        return NotImplemented


def _global_generator(at: int) -> Any:
    return global_generators()[at]


def shielded(value: Any) -> Any:
    """For reading only: a locked view of an array, or a copy of a container."""
    if type(value) in FIXED:
        return value
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        value = value.view()
        value.flags.writeable = False
        return value
    if type(value) in (list, tuple):
        return type(value)(map(shielded, value))
    if type(value) is dict:
        return {name: shielded(item) for name, item in value.items()}
    return own_copy(value) if isinstance(value, np.ndarray | set) or _is_frame(value) else value


def _is_frame(value: Any) -> bool:
    return hasattr(type(value), "iloc")
