"""The rows of a frame as dictionaries, which are quicker than pandas for one row at a time."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, TypeVar

from simstudy.tables.table import breaks_between

# A row of a frame. Parameters are held as text, which makes them safe to compare and to look up.
Record = dict[str, Any]
Key = tuple[str, ...]
_Label = TypeVar("_Label", bound=Hashable)


def group_by(
    records: Iterable[Record], label: Callable[[Record], _Label]
) -> dict[_Label, list[Record]]:
    groups: dict[_Label, list[Record]] = {}
    for record in records:
        groups.setdefault(label(record), []).append(record)
    return groups


def key(record: Record, parameters: Sequence[str]) -> Key:
    return tuple([record[name] for name in parameters])


def getter(names: Sequence[str]) -> Callable[[Record], Key]:
    """`key` for many records."""
    return itemgetter(*names) if len(names) > 1 else partial(key, parameters=names)


def distinct(records: Iterable[Record], column: str) -> list[Any]:
    return list(dict.fromkeys(record[column] for record in records))


def group_breaks(keys: Sequence[tuple[object, ...]]) -> frozenset[int]:
    """Where to space out rows with these keys: between the smallest groups of three or more."""
    for depth in range(len(keys[0]) if keys else 0, 0, -1):
        labels = [each[:depth] for each in keys]
        if 3 * len(set(labels)) <= len(keys) or depth == 1:
            return breaks_between(labels)
    return frozenset()
