"""Parameter values in a file: a text of its own for each, which leads back to the value."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from simstudy.study.design import value_text
from simstudy.tables.numbers import spelt_apart


def _spelling(value: object) -> str:
    if isinstance(value, tuple):
        return value_text(value)
    if isinstance(value, float) and not math.isnan(value):
        return f"{value:.12g}" if float(f"{value:.12g}") == value else repr(value)
    return "" if value is None or isinstance(value, float) else str(value)


def _from_json(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return tuple(map(_from_json, value))
    return float(value) if value in ("inf", "-inf") else value


def spell(values: Iterable[Any], axis: Sequence[Any]) -> list[str]:
    """`axis` is the parameter's values in the grid."""
    texts = spelt_apart(map(_from_json, axis), _spelling)
    return [texts.get(value) or _spelling(value) for value in values]


def restore(column: pd.Series, axis: Sequence[Any]) -> pd.Series:
    """A column that `spell` wrote, with the values of the grid."""
    grid = list(map(_from_json, axis))
    # Format 1 allows a number to be cut to twelve digits.
    values = {f"{value:.12g}": value for value in grid if isinstance(value, float)}
    values |= zip(spell(grid, grid), grid, strict=True)
    return pd.Series([values.get(text, text) for text in column.fillna("").tolist()], column.index)
