"""Read a CSV file of published figures."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, get_origin

import pandas as pd

from simstudy.config.designs import checked_value
from simstudy.config.schema import PublishedKeys
from simstudy.errors import InputError, unknown
from simstudy.files.datafile import read_text_table
from simstudy.study.parts import Design
from simstudy.study.published import KINDS, Figure, Published

_NEEDED = ("method", "metric", "printed")
_OPTIONAL = ("table", "versus", "figure", "corrected", "note")
_WORDS = {"true": True, "false": False, "null": None}


def load_published(keys: PublishedKeys, table: str, design: Design) -> Published:
    if keys.replicates is not None and keys.replicates < 1:
        raise InputError("published.replicates must be at least 1")
    published = Published(keys.replicates, table, [str(name) for name in keys.differences_from])
    if keys.file is None:
        return published
    path = Path(keys.file)
    frame = _with_known_columns(read_text_table(path), path, design)
    published.notes = frame.attrs["notes"]
    names = [name for name in design.parameters if name in frame]
    cells: dict[tuple[str, ...], Any] = {}
    for line, cells_text in zip(frame.index, frame.to_numpy().tolist(), strict=True):
        row = {"table": table, **dict(zip(frame.columns, cells_text, strict=True))}
        place = (row["table"], *(row[name] for name in names))
        try:
            if place not in cells:
                values = {name: _value(design, name, row[name]) for name in names if row[name]}
                cells[place] = published.table(design, values, row["table"])
            _add(cells[place], row)
        except ValueError as error:
            raise InputError(f"{path}, row {line}: {error}") from None
    return published


def _with_known_columns(frame: pd.DataFrame, path: Path, design: Design) -> pd.DataFrame:
    known = [*design.parameters, *_NEEDED, *_OPTIONAL]
    spellings = {name.lower(): name for name in known} | {name: name for name in known}
    for column in frame.columns:
        if column not in spellings and column.lower() not in spellings:
            raise unknown(f"column in {path}:", column, known)
    frame = frame.rename(columns=lambda name: spellings.get(name) or spellings[name.lower()])
    if frame.columns.has_duplicates:
        raise InputError(
            f"{path} has the column {frame.columns[frame.columns.duplicated()][0]} twice"
        )
    for name in _NEEDED:
        if name not in frame:
            raise InputError(f"{path} needs a column {name!r}")
    return frame


def _value(design: Design, name: str, text: str) -> Any:
    value: Any = text
    if get_origin(design.parameters[name].kind) is not Literal:
        try:
            value = float(text)
        except ValueError:
            value = _WORDS.get(text.lower(), text)
    return checked_value(design, name, value)


def _add(figures: dict[tuple[str, str, str, str], Figure], row: Mapping[str, str]) -> None:
    versus, corrected, note = (row.get(name, "") for name in ("versus", "corrected", "note"))
    kind = row.get("figure") or ("difference" if versus else "estimate")
    if kind not in KINDS:
        raise unknown("figure", kind, KINDS)
    if not row["printed"]:
        return  # the paper leaves this one blank
    if not (row["method"] and row["metric"]):
        raise ValueError("each figure needs a method and a metric")
    if kind == "winner":
        figure = Figure(row["printed"], table=row["table"], note=note)
    else:
        figure = Figure.parse(row["printed"], corrected, row["table"], note)
    if figures.setdefault((kind, row["metric"], row["method"], versus), figure) != figure:
        raise ValueError("an earlier row gives another value for the same figure")
