"""What the worked examples share."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from simstudy.core.arrays import Floats

Figures = dict[tuple[str, str, str], float]  # by section, row and column


def autoscaled(values: ArrayLike) -> Floats:
    block = np.asarray(values, float)
    scaled: Floats = (block - block.mean(axis=0)) / block.std(axis=0, ddof=1)
    return scaled


def table(
    section: str, rows: Iterable[object], columns: Iterable[object], values: ArrayLike
) -> Figures:
    names = [str(column) for column in columns]
    return {
        (section, str(row), name): float(value)
        for row, line in zip(rows, np.reshape(values, (-1, len(names))), strict=True)
        for name, value in zip(names, line, strict=True)
    }


def named_rows(section: str, columns: Iterable[object], rows: dict[str, ArrayLike]) -> Figures:
    return table(section, rows, columns, np.array(list(rows.values())))
