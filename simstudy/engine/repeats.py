"""Replicates of one cell that have the same data."""

import numpy as np

from simstudy.engine.held import Held
from simstudy.engine.trial import one_draw
from simstudy.errors import InputError
from simstudy.study.design import Design
from simstudy.study.draws import Draw

_BITS_BEYOND_CHANCE = 40
_BITS_OF_A_MEASUREMENT = 20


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
    if len(repeats) < max(len(known) - 1, 20):
        example = int(np.argmax(data == repeats[len(repeats) // 2]))
        if _bits(one_draw(design, held.cell, example)) < _BITS_BEYOND_CHANCE:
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


def _bits(draw: Draw) -> float:
    """Roughly, how unlikely it is to draw these very data twice."""
    bits = 0.0
    for part in draw.data:
        try:
            columns = [part[name] for name in part] if hasattr(part, "keys") else [part]
            pieces = [np.ravel(np.asarray(column)) for column in columns]
        except ValueError:  # ragged
            pieces = [np.ravel(piece) for piece in part]
        for values in (np.hstack(list(p)) if p.dtype.hasobject and len(p) else p for p in pieces):
            distinct, counts = np.unique(
                values if values.dtype.kind in "biuf" else values.astype(str), return_counts=True
            )
            bits -= float(counts @ np.log2(counts / max(len(values), 1)))
            if distinct.dtype.kind == "f":
                bits += _BITS_OF_A_MEASUREMENT * int(np.sum(distinct != distinct.round(4)))
    return bits
