"""A 64-bit digest of each replicate's draw, which shows whether two fits saw the same data."""

import hashlib
from collections.abc import Mapping, Sequence
from functools import lru_cache
from types import ModuleType
from typing import Any

import numpy as np

from simstudy.study.draws import Draws

_ODD = np.uint64(0x9E3779B97F4A7C15)
_DEEPEST = 8
_MOST_OF_A_FACT = 1_000


def of_draws(draws: Draws) -> np.ndarray:
    """It does not depend on the batch, and is never 0. A large fact is only sampled."""
    total = np.zeros(len(draws), np.uint64)
    for part in draws.data:
        total = _mixed(total + _each(part))
    for name in sorted({*draws.each, *draws.shared}):
        values = draws.each[name] if name in draws.each else [draws.shared[name]]
        total = _mixed(total + _each(values, _MOST_OF_A_FACT))
    return total | np.uint64(1)


def of_value(value: Any, depth: int = 0) -> int:
    if (numbers := _numbers([value])) is not None:
        return int(_of_rows(numbers)[0])
    parts: Any = _parts(value) if depth < _DEEPEST else ""
    text = parts if isinstance(parts, str) else [of_value(part, depth + 1) for part in parts]
    return int.from_bytes(hashlib.blake2b(ascii(text).encode(), digest_size=8).digest())


def _parts(value: Any) -> Any:
    """Text, or the values inside. Functions and the like are covered by the design's key."""
    if isinstance(value, str | bytes | complex):
        return repr(value)
    if isinstance(value, Mapping) or hasattr(type(value), "columns"):
        return [part for name in value.keys() for part in (str(name), value[name])]  # noqa: SIM118
    if isinstance(value, list | tuple):
        return value
    if hasattr(type(value), "tocoo"):
        entries = value.tocoo()
        return [entries.row, entries.col, entries.data]
    if hasattr(type(value), "__array__"):
        array = np.asarray(value)
        if array.dtype.kind in "biuf":
            return [array]
        items = array.ravel().tolist()
        are_words = not array.dtype.hasobject or all(type(item) is str for item in items)
        return repr(items) if are_words else items
    if isinstance(value, set | frozenset):
        return repr(sorted(map(of_value, value)))
    if callable(value) or isinstance(value, ModuleType):
        return ""
    state = object.__getstate__(value) if hasattr(type(value), "__slots__") else None
    slots = state[1] if isinstance(state, tuple) else {}
    return [*getattr(value, "__dict__", {}).values(), *slots.values()]


def _each(values: Sequence[Any], most: int | None = None) -> np.ndarray:
    if (numbers := _numbers(values)) is not None:
        return _of_rows(numbers[:, :: 1 + numbers.shape[1] // most] if most else numbers)
    if len(values) > 1:
        return np.concatenate([_each([value], most) for value in values])
    return np.array([of_value(values[0])], np.uint64)


def _numbers(values: Sequence[Any]) -> np.ndarray | None:
    """(replicates, entries), if the values are numbers, or arrays of them with one shape."""
    if not hasattr(type(values), "__array__") and not all(
        issubclass(kind, np.ndarray | np.number | np.bool_ | int | float)
        for kind in set(map(type, values))
    ):
        return None
    try:
        array = np.asarray(values)
    except ValueError:
        return None
    is_numeric = array.dtype.kind in "biuf"
    return array.astype(float, copy=False).reshape(len(array), -1) if is_numeric else None


def _of_rows(numbers: np.ndarray) -> np.ndarray:
    words = np.ascontiguousarray(numbers).view(np.uint64)
    return np.asarray(_mixed(words + _offsets(words.shape[1])).sum(axis=1, dtype=np.uint64))


@lru_cache(16)
def _offsets(count: int) -> np.ndarray:
    return _mixed(np.arange(1, count + 1, dtype=np.uint64) * _ODD)


def _mixed(words: np.ndarray) -> np.ndarray:
    words = (words ^ (words >> np.uint64(32))) * _ODD
    return np.asarray((words ^ (words >> np.uint64(29))) * _ODD)
