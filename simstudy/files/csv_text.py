"""The CSV files that simstudy writes, in which no text can become a spreadsheet formula."""

import re
from collections.abc import Collection
from pathlib import Path

import pandas as pd

# A leading apostrophe is guarded too, so that reading removes exactly what writing added.
_NEEDS_GUARD = re.compile(r"(?![+-]?[\d.]+([eE][+-]?\d+)?$)[=+\-@\t\r']")


def _guard(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _NEEDS_GUARD.match(value) else value


def _unguard(value: object) -> object:
    return value.removeprefix("'") if isinstance(value, str) else value


def _text_columns(frame: pd.DataFrame) -> list[str]:
    return [name for name, dtype in frame.dtypes.items() if dtype.kind == "O"]


def to_csv(frame: pd.DataFrame) -> str:
    guarded = frame.copy()
    for name in _text_columns(frame):
        guarded[name] = [_guard(value) for value in frame[name].tolist()]
    text: str = guarded.rename(columns=_guard).to_csv(
        index=False, float_format="%.12g", lineterminator="\n"
    )
    return text


def read_csv(path: Path, text_columns: Collection[str] = ()) -> pd.DataFrame:
    """Read what `to_csv` wrote. `text_columns` stay text, and are "" where empty."""
    frame = pd.read_csv(
        path, dtype=dict.fromkeys(text_columns, str), keep_default_na=False, na_values=[""]
    )
    for name in _text_columns(frame):
        values = frame[name].fillna("") if name in text_columns else frame[name]
        frame[name] = values.map(_unguard)
    return frame.rename(columns=_unguard)
