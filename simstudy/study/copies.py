"""Copies of data, so that no design, method or metric can disturb another."""

import copy
import pickle
from typing import Any

import numpy as np

FIXED = frozenset(
    {type(None), bool, int, float, complex, str, bytes, *np.sctypeDict.values()} - {np.void}
)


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
    if kind in FIXED:
        return value
    if kind is dict:
        return {name: own_copy(item) for name, item in value.items()}
    if kind is list or kind is tuple:
        return kind([own_copy(item) for item in value])
    if _is_frame(value) and np.any(np.asarray(value.dtypes) == np.dtype(object)):
        return pickle.loads(pickle.dumps(value))  # pandas' own copy shares what the cells hold
    return copy.deepcopy(value)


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
