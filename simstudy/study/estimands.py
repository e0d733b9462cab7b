"""Numbers that come one for each estimand: as a dict, a Series or a plain vector."""

import reprlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from simstudy.core.arrays import Floats

MOST = 1_000  # estimands

Named = dict[str, Floats]  # each estimand's replicates; a single number is under ""


def _has_names(value: Any) -> bool:
    """A Series that is only numbered 0, 1, 2 … has none."""
    return hasattr(value, "keys") and type(value.keys()).__name__ != "RangeIndex"


def _numbers(value: Any) -> Floats:
    try:
        if hasattr(value, "filled"):  # what lies under a mask is no result
            value = value.astype(float).filled(np.nan)
        return np.asarray(value, float)
    except (TypeError, ValueError):
        if type(value).__name__ == "NAType":
            return np.asarray(np.nan)
        raise ValueError(f"{reprlib.repr(value)} is not a number or a vector of numbers") from None


def _by_position(rows: Floats) -> Named:
    if sum(length > 1 for length in rows.shape[1:]) > 1:
        raise ValueError(f"wrong shape: {rows.shape[1:]} where a number or a vector is needed")
    columns = rows.reshape(len(rows), -1).T
    if len(columns) == 1:
        return {"": columns[0]}
    return dict(zip(positions(len(columns)), columns, strict=True))


def positions(count: int) -> list[str]:
    """The names of the entries of a plain vector."""
    if count > MOST:
        raise ValueError(f"{count:,} values are past the limit of {MOST:,} estimands")
    return [str(place + 1) for place in range(count)]


def by_estimand(value: Any) -> dict[str, float]:
    """One replicate's value. None is NaN."""
    if not _has_names(value):
        return {name: float(one[0]) for name, one in _by_position(_numbers(value)[None]).items()}
    found = {str(name): _numbers(item) for name, item in value.items()}
    if len(found) != len(positions(len(value))):
        raise ValueError(f"two estimands have one name, among {reprlib.repr(list(value.keys()))}")
    if any(item.size != 1 for item in found.values()):
        raise ValueError(f"wrong shape: each name in {reprlib.repr(value)} needs one number")
    return {name: item.item() for name, item in found.items()}


def stack(entries: Iterable[Any]) -> tuple[Named, bool]:
    """From one entry for each replicate; and whether the names are the entries' own."""
    if isinstance(entries, np.ndarray) and entries.dtype != object:
        return _by_position(_numbers(entries)), False
    entries = list(entries)
    kinds = set(map(type, entries))
    named = any(hasattr(kind, "keys") for kind in kinds) and any(map(_has_names, entries))
    if not (named or any(hasattr(kind, "filled") for kind in kinds)):
        try:
            return _by_position(np.asarray(entries, float)), False
        except (TypeError, ValueError):
            pass  # some are missing, or differ in length
    rows = [by_estimand(entry) for entry in entries]
    names = dict.fromkeys(n for row in rows for n, value in row.items() if n or value == value)
    return {n: np.array([row.get(n, np.nan) for row in rows]) for n in names or [""]}, named
