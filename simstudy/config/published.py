"""Read a CSV file of published figures."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, get_origin

import pandas as pd

from simstudy.config.designs import checked_value
from simstudy.errors import InputError, unknown
from simstudy.files.datafile import read_text_table
from simstudy.files.names import matches
from simstudy.files.rows import listed
from simstudy.library import catalog
from simstudy.study.design import Design
from simstudy.study.published import KINDS, Figure, Published

_NEEDED = ("method", "metric", "printed")
_OPTIONAL = ("table", "versus", "figure", "corrected", "note")
_WORDS = {"true": True, "false": False, "null": None}


@dataclass
class PublishedKeys:
    file: str | None = None
    paper: str = ""
    replicates: int | None = None
    differences_from: list[str | int] = field(default_factory=list)


def load_published(
    keys: PublishedKeys, table: str, design: Design, methods: Iterable[str], metrics: Iterable[str]
) -> Published:
    """`methods` and `metrics` are the study's own names, beside the built-in ones."""
    if keys.replicates is not None and keys.replicates < 1:
        raise InputError("published.replicates must be at least 1")
    published = Published(keys.replicates, table, [str(name) for name in keys.differences_from])
    if keys.file is None:
        return published
    path = Path(keys.file)
    frame = read_text_table(path)
    published.notes = notes = list(frame.attrs["notes"])
    frame = _with_known_columns(frame, path, design, notes)
    methods, metrics = [*methods, *catalog.methods()], [*metrics, *catalog.metrics()]
    for column, known in [("method", methods), ("versus", methods), ("metric", metrics)]:
        if column in frame:
            frame[column] = _respelt(frame[column], known, path, notes)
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


def _respelt(column: pd.Series, known: list[str], path: Path, notes: list[str]) -> pd.Series:
    """Names as the study spells them. One that it lacks would go unjudged, so it gets a note."""
    spellings = {text: next(iter(matches(known, text)), "") for text in column.unique() if text}
    if strangers := [text for text, name in spellings.items() if not name]:
        names = listed(map(repr, strangers), 5)
        notes.append(f"{path.name} has figures for {names}, which this study does not name.")
    return column.map(lambda text: spellings.get(text) or text)


def _with_known_columns(
    frame: pd.DataFrame, path: Path, design: Design, notes: list[str]
) -> pd.DataFrame:
    known = [*design.parameters, *_NEEDED, *_OPTIONAL]
    spellings = {column: next(iter(matches(known, column)), "") for column in frame.columns}
    for column in [column for column, name in spellings.items() if not name]:
        if difflib.get_close_matches(column.lower(), known):
            raise unknown(f"column in {path}:", column, known)
        notes.append(f"The column {column!r} of {path.name} is no parameter, and is ignored.")
        frame = frame.drop(columns=column)
    frame = frame.rename(columns=spellings)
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
