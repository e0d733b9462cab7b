"""The CSV files that simstudy writes, in which no text can become a spreadsheet formula."""

import csv
import io
import re
from collections.abc import Collection
from pathlib import Path
from typing import IO, Any

import pandas as pd

# A leading apostrophe is guarded too, so that reading removes exactly what writing added.
_NEEDS_GUARD = re.compile(r"(?![+-]?[\d.]+([eE][+-]?\d+)?$)[=+\-@\t\r']")


def _guard(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _NEEDS_GUARD.match(value) else value


def _unguard(value: object) -> object:
    return value.removeprefix("'") if isinstance(value, str) else value


def _text_columns(frame: pd.DataFrame) -> list[str]:
    return [name for name, dtype in frame.dtypes.items() if dtype.kind == "O"]


def _cells(column: pd.Series) -> list[Any]:
    values = column.tolist()
    if column.dtype.kind not in "fO" and not column.hasnans:
        return list(values)
    pairs = zip(values, column.notna().tolist(), strict=True)
    if column.dtype.kind == "f":
        return [f"{value:.12g}" if known else "" for value, known in pairs]
    guarded = {value: _guard(value) for value in {v for v in values if isinstance(v, str)}}
    return [(guarded[v] if isinstance(v, str) else v) if known else "" for v, known in pairs]


def to_csv(frame: pd.DataFrame) -> str:
    """Column by column, which is several times as fast as the writer of pandas."""
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(map(_guard, frame.columns))
    writer.writerows(zip(*(_cells(column) for _, column in frame.items()), strict=True))
    return text.getvalue()


def read_csv(path: Path | IO[bytes], text_columns: Collection[str] = ()) -> pd.DataFrame:
    """Read what `to_csv` wrote. `text_columns` stay text, and are "" where empty."""
    frame = pd.read_csv(
        path, dtype=dict.fromkeys(text_columns, str), keep_default_na=False, na_values=[""]
    )
    for name in _text_columns(frame):
        values = frame[name].fillna("") if name in text_columns else frame[name]
        frame[name] = values.map(_unguard)
    return frame.rename(columns=_unguard)
