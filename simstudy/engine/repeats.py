"""Replicates of one cell that have the same data."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simstudy.engine.fitting.digests import _parts as inside
from simstudy.engine.held import Held
from simstudy.engine.trial import one_draw
from simstudy.errors import InputError
from simstudy.study.design import Design

_BITS_BEYOND_CHANCE = 40
_BITS_OF_A_MEASUREMENT = 20
_OTHERS, _DEEPEST = 8, 8


def repeated_replicates(design: Design, held: Held, is_erratic: bool) -> str:
    """A warning, or "" if there are none, or if the design has so few outcomes that some must."""
    data = held.data()
    known = np.sort(data[data != 0])
    repeats = known[1:][known[1:] == known[:-1]]
    if not len(repeats):
        return ""
    found = (
        f"{len(repeats):,} of the {held.count:,} replicates at {held.cell} repeat another's data"
    )
    if _is_explained(design, held, repeats[len(repeats) // 2], len(repeats)):
        return ""
    if is_erratic:
        raise InputError(
            f"{found}, since each worker starts the design's own generator afresh; draw from the "
            "design's first argument, as in rng.normal(size=n), not from one made in its file"
        )
    return (
        f"{found}. Unless the design is meant to be fixed, the standard errors are wrong: draw "
        "from its `rng` argument, and set no seed inside it."
    )


def _is_explained(design: Design, held: Held, digest: int, repeats: int) -> bool:
    """By chance, or by a part of the data that no digest can see into."""
    data = held.data()
    distinct, firsts = np.unique(data, return_index=True)
    rows = [np.argmax(data == digest), *firsts[(distinct != digest) & (distinct != 0)][:_OTHERS]]
    drawn = [one_draw(design, held.cell, int(row)).data for row in rows]
    draw, *others = (list(_leaves(parts)) for parts in drawn)
    if not draw or any(callable(part) or isinstance(part, Iterator) for part in drawn[0]):
        return True
    if not others and repeats >= 20:
        return False
    bits = sum(
        _bits(values, [other[at] for other in others if at < len(other)])
        for at, values in enumerate(draw)
    )
    return bits * (1 if others else repeats) < _BITS_BEYOND_CHANCE


def _leaves(value: Any, depth: int = 0) -> Iterator[np.ndarray]:
    """The flat arrays of numbers inside, however ragged or nested."""
    if (
        isinstance(value, np.ndarray | np.number | int | float)
        and np.asarray(value).dtype.kind in "biuf"
    ):
        yield np.asarray(value).ravel()
    elif depth < _DEEPEST and not isinstance(value, str):
        if hasattr(type(value), "__array__") and not hasattr(type(value), "columns"):
            value = np.asarray(value).ravel().tolist()
        if isinstance(value, list) and all(isinstance(e, str | int | float) for e in value):
            yield np.array(value)
        else:
            for part in inside(value):
                yield from _leaves(part, depth + 1)


def _bits(values: np.ndarray, others: list[np.ndarray]) -> float:
    """Roughly, how unlikely it is to draw these twice. What other draws share is no evidence."""
    if others and all(np.array_equal(values, other) for other in others):
        return 0.0
    distinct, counts = np.unique(values, return_counts=True)
    bits = -float(counts @ np.log2(counts / max(len(values), 1)))
    if distinct.dtype.kind == "f":
        met = np.concatenate([[], *(other for other in others if other.dtype.kind == "f")])
        measured = np.setdiff1d(distinct[np.isfinite(distinct)], met)
        bits += _BITS_OF_A_MEASUREMENT * int(np.sum(measured != measured.round(4)))
    return bits
