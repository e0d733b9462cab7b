"""What methods returned, as arrays and JSON, so that a new metric needs no new fits."""

import json
from collections.abc import Iterator
from contextlib import suppress
from enum import IntEnum
from typing import Any

import numpy as np

from simstudy.engine.results import Results
from simstudy.store.records import OUTPUT
from simstudy.study.copies import FIXED
from simstudy.study.fits import Fits, Forgotten
from simstudy.study.returns import Read

_KINDS = f"{OUTPUT}kind"
_BARE = "returned"
_PYTHON_NUMBERS = (bool, int, float)
_SHORT_TEXT = 256  # up to which rows of padded bytes are quicker to send and store than texts
_DECIMAL_BYTES = 3  # JSON takes up to this many times the bytes of an array


class _Kind(IntEnum):
    NOTHING = 0
    BARE = 1  # the returned value itself, under the name _BARE
    DICT = 2  # the entries of the returned dict
    OBJECT = 3  # the outputs of an object that is gone
    BATCH = 4  # the outputs of a method that returned nothing else


class Keeper:
    """Gathers the fits of one task. `limit` is the most bytes to keep of each."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._kinds: list[tuple[range, _Kind]] = []
        self._columns: dict[str, list[tuple[range, Any]]] = {}
        self._lost: set[str] = set()

    def add(self, fits: Fits, replicates: range) -> None:
        if not self._limit:
            return
        kind, columns = _kind_and_columns(fits)
        self._kinds.append((replicates, kind))
        packed = {name: _packed(values, self._limit) for name, values in columns.items()}
        room = self._limit
        for name in sorted(packed, key=lambda name: packed[name][0]):
            room -= packed[name][0]
            if room < 0:
                self._lost.add(name)
        for name, (_, values) in packed.items():
            self._columns.setdefault(name, []).append(
                (replicates, None if name in self._lost else values)
            )

    def store_in(self, results: Results) -> None:
        if not self._kinds:
            return
        start, count = results.replicates.start, len(results.replicates)
        kinds = results.arrays[_KINDS] = np.zeros(count, np.uint8)
        for replicates, kind in self._kinds:
            kinds[replicates.start - start : replicates.stop - start] = kind
        for position, (name, pieces) in enumerate(self._columns.items()):
            prefix = f"{OUTPUT}{position:04}/"
            layouts = {
                (v[0], v[1].dtype, v[1].shape[1:]) if type(v) is tuple else None for _, v in pieces
            }
            if name in self._lost:
                results.arrays[f"{prefix}lost/{name}"] = np.ones(count, bool)
            elif (
                len(layouts) == 1 and (layout := layouts.pop()) and len(pieces) == len(self._kinds)
            ):
                array = np.zeros((count, *layout[2]), layout[1])
                for replicates, (_, values) in pieces:
                    array[replicates.start - start : replicates.stop - start] = values
                results.arrays[f"{prefix}{layout[0]}/{name}"] = array
            else:
                texts = {
                    replicate: text
                    for replicates, values in pieces
                    for replicate, text in zip(replicates, _as_texts(values), strict=True)
                }
                if (longest := max(map(len, texts.values()))) > _SHORT_TEXT:
                    results.texts[f"{prefix}json/{name}"] = texts
                else:
                    padded = f"S{max(64, 1 << (longest - 1).bit_length())}"
                    rows = np.array([texts.get(each, "") for each in results.replicates], padded)
                    results.arrays[f"{prefix}ascii/{name}"] = rows[:, None].view(np.uint8)


def _kind_and_columns(fits: Fits) -> tuple[_Kind, Any]:
    if not fits.returned:
        return _Kind.BATCH, fits.outputs
    first = fits.returned[0]
    if type(first) is dict and all(type(name) is str for name in first):
        return _Kind.DICT, {name: [each[name] for each in fits.returned] for name in first}
    if type(first) in FIXED or type(first) in (np.ndarray, list, tuple):
        return _Kind.BARE, {_BARE: fits.returned}
    return _Kind.OBJECT, fits.outputs


def _packed(values: Any, limit: int) -> tuple[int, Any]:
    """The bytes for each fit, and either (the type's name, an array) or a JSON text for each."""
    if isinstance(values, list | tuple):
        kind, *others = set(map(type, values))
        is_array = kind is np.ndarray and len({(v.shape, v.dtype) for v in values}) == 1
        is_dense = not others and (
            is_array or kind in _PYTHON_NUMBERS or issubclass(kind, np.generic)
        )
    else:
        kind, is_dense = type(values[0]), True
    if is_dense and (size := getattr(values[0], "nbytes", 8)) > limit:
        return size, None
    if is_dense and (array := np.array(values)).dtype.kind in "biuf":
        form = "array" if kind is np.ndarray else "python" if kind in _PYTHON_NUMBERS else "numpy"
        return size, (form, array)
    try:
        values = list(values)
        distinct = {id(value): value for value in values}
        text_of = {key: json.dumps(_tagged(value, limit)) for key, value in distinct.items()}
        texts = [text_of[id(value)] for value in values]
    except (TypeError, ValueError, RecursionError):
        return limit + 1, None
    return max(map(len, texts)) // _DECIMAL_BYTES, texts


def _entries(form: str, array: np.ndarray) -> list[Any]:
    if form == "python":
        return list(array.tolist())
    return [array[row, ...] for row in range(len(array))] if form == "array" else list(array)


def _as_texts(packed: Any) -> list[str]:
    if type(packed) is not tuple:
        return list(packed)
    return [
        json.dumps(_tagged(value, value.size * 8 if hasattr(value, "size") else 0))
        for value in _entries(*packed)
    ]


def _tagged(value: Any, limit: int) -> Any:
    kind = type(value)
    if value is None or kind in (*_PYTHON_NUMBERS, str):
        return value
    if kind in (list, tuple) and len(value) <= limit:
        return [kind.__name__, *(_tagged(item, limit) for item in value)]
    if kind is dict:
        return ["dict", *(_tagged(item, limit) for item in value.items())]
    is_numpy = kind is np.ndarray or issubclass(kind, np.generic)
    if is_numpy and value.dtype.kind in "biufU" and value.size <= limit:
        form = "array" if kind is np.ndarray else "numpy"
        return [form, value.dtype.str, value.shape, value.ravel().tolist()]
    if kind.__name__ == "Series" and kind.__module__.startswith("pandas"):
        parts = (value.to_numpy(), value.index.tolist(), value.name)
        return ["series", *(_tagged(part, limit) for part in parts)]
    raise TypeError


def _untagged(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    form, *parts = value
    if form in ("array", "numpy"):
        array = np.array(parts[2], parts[0]).reshape(parts[1])
        return array if form == "array" else array[()]
    items = [_untagged(part) for part in parts]
    if form == "series":
        import pandas as pd

        return pd.Series(items[0], items[1], name=items[2])
    return {"list": list, "tuple": tuple, "dict": dict}[form](items)


def restored(stored: Results) -> list[Any]:
    """For each replicate, a plain value or a `Read`, as after a fit; None where none was kept."""
    rows: list[dict[str, Any]] = [{} for _ in stored.replicates]
    lost = set()
    for full_name in sorted([*stored.arrays, *stored.texts]):
        if not full_name.startswith(OUTPUT) or full_name == _KINDS:
            continue
        _, _, form, name = full_name.split("/", 3)
        if form == "lost":
            lost.add(name)
        elif form == "json":
            for replicate, text in stored.texts[full_name].items():
                rows[replicate - stored.replicates.start][name] = _untagged(json.loads(text))
        elif form == "ascii":
            for row, letters in zip(rows, stored.arrays[full_name], strict=True):
                if short := letters.tobytes().rstrip(b"\0"):
                    row[name] = _untagged(json.loads(short))
        else:
            for row, value in zip(rows, _entries(form, stored.arrays[full_name]), strict=True):
                row[name] = value
    kinds = stored.arrays.get(_KINDS, np.zeros(len(rows), int)).tolist()
    return [_rebuilt(kind, row, frozenset(lost)) for kind, row in zip(kinds, rows, strict=True)]


def _rebuilt(kind: int, outputs: dict[str, Any], lost: frozenset[str]) -> Any:
    if kind == _Kind.NOTHING or (kind == _Kind.BARE and _BARE in lost):
        return None
    if kind == _Kind.BARE:
        return outputs[_BARE]
    if kind == _Kind.DICT and not lost:
        return outputs
    return Read(None if kind == _Kind.BATCH else Forgotten(), outputs, lost)


def numbers(stored: Results) -> Iterator[tuple[str, np.ndarray]]:
    """Each output of the first replicate that is numeric."""
    (first,) = restored(stored.part(stored.replicates[:1]))
    outputs = (
        first.outputs if type(first) is Read else first if type(first) is dict else {_BARE: first}
    )
    for name, value in outputs.items() if first is not None else ():
        with suppress(TypeError, ValueError):
            yield name, np.asarray(list(value.values()) if type(value) is dict else value, float)
