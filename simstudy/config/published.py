"""Read a CSV file of published figures."""

import difflib
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simstudy.config.published_cells import Place, Places
from simstudy.errors import InputError, unknown
from simstudy.files import printed
from simstudy.files.names import matches
from simstudy.files.rows import listed
from simstudy.library import catalog
from simstudy.study.design import Cell, Design
from simstudy.study.metric import Metric
from simstudy.study.published import KINDS, Figure, Key, Published, Row

_NEEDED = ("method", "metric", "printed")
_OPTIONAL = ("table", "versus", "figure", "corrected", "note")
_UNRESERVED = ("estimand", "se", "scale", "cause")  # with a _ after it, if a parameter has the name
_TABLE = re.compile(r"^(?:tab(?:le|\.)?\s*(?=[a-z]?\.?\d|[ivx]+$))?(.*?)(?:(?<=\d)\.0+)?\.?$")
_BARE = (0, 1, 100)

Columns = dict[str, list[str]]
Fields = Mapping[str, str]


@dataclass
class PublishedKeys:
    file: str | None = None
    paper: str = ""
    replicates: int | None = None
    differences_from: list[str | int] = field(default_factory=list)
    scale: dict[str, Any] = field(default_factory=dict)  # what the paper multiplies a metric by


def load_published(
    keys: PublishedKeys,
    table: str,
    design: Design,
    methods: Iterable[str],
    other_metrics: Iterable[str],
    cells: Sequence[Cell],
    metrics: Sequence[Metric],
    labels: Mapping[str, str],
) -> Published:
    """`methods` and `other_metrics` are all the names in the experiment, whether run or not.

    `labels` has the label of each method, by its name.
    """
    if keys.replicates is not None and keys.replicates < 1:
        raise InputError("published.replicates must be at least 1")
    others = [_table_name(str(name), table) for name in keys.differences_from]
    published = Published(keys.replicates, table, others)
    if keys.file is None:
        return published
    path = Path(keys.file)
    lines, columns, notes = _read(path, design)
    known_metrics = [*(metric.name for metric in metrics), *other_metrics, *catalog.metrics()]
    known_methods = [*methods, *catalog.methods()]
    published.strangers = frozenset().union(
        _respell(columns["method"], known_methods, labels),
        _respell(columns.get("versus", []), known_methods, labels),
        _respell(columns["metric"], known_metrics, {each.name: each.label for each in metrics}),
    )
    if published.strangers:
        names = listed(map(repr, sorted(published.strangers)), 5)
        notes.append(f"{path.name} has figures for {names}, which this study does not name.")
    published.file, published.notes = path.name, notes
    published.shipped = path.parent == catalog.EXPERIMENTS / "published"
    given = {name: set(columns[name]) for name in design.parameters if name in columns}
    places = Places(design, cells, given)
    rows = _rows(lines, columns, design, table)
    reader = _FigureReader(rows.values(), _scales(keys.scale, known_metrics), metrics)
    above: dict[str, dict[str, str]] = defaultdict(dict)
    dittos = []
    for line, row in rows.items():
        with _at_row(path, line):
            key = _key(row)
            place = places.of(row, key.kind == "average")
            last = above[row["table"]]
            last |= {name: row[name] for name in given if row[name]}
            if not printed.is_blank(row["printed"]):
                found = Row(line, row["table"], place.cell, key, place.run, place.fault)
                published.add(found, reader.figure(row, line))
                if key.kind != "average" and not all(row[name] for name in last):
                    dittos.append((found, places.of({**row, **last}, False)))
    if dittos and not published.shipped:
        _doubt_blanks(published, dittos)
    return published


def _doubt_blanks(published: Published, dittos: Sequence[tuple[Row, Place]]) -> None:
    """Papers print a parameter once for a block of rows. Each row comes with its place if so."""
    given = {(row.table, row.cell, row.key) for row in published.rows}
    lines = {
        row.line
        for row, meant in dittos
        if meant.run and (row.table, meant.cell, row.key) not in given
    }
    reason = "a blank parameter has its default, and not the value above it"
    published.rows = [
        row._replace(fault=reason) if row.line in lines else row for row in published.rows
    ]
    if judged := [row.line for row in published.rows if row.run and row.line in lines]:
        note = f"In {published.file}, {reason}; see row {listed(judged, 5)}."
        published.notes = [*published.notes, note]


@contextmanager
def _at_row(path: Path, line: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{path}, row {line}: {error}") from None


def _read(path: Path, design: Design) -> tuple[list[int], Columns, list[str]]:
    from simstudy.files.datafile import read_text_table  # pandas is slow to import

    frame = read_text_table(path)
    notes, columns = list(frame.attrs["notes"]), Columns()
    usual = [*design.parameters, *_NEEDED, *_OPTIONAL]
    known = [*usual, *(_column(name, design) for name in _UNRESERVED)]
    for heading in frame.columns:
        name = next(iter(matches(known, heading)), "")
        if name in columns:
            raise InputError(f"{path} has the column {name} twice")
        if name:
            columns[name] = frame[heading].tolist()
        elif difflib.get_close_matches(heading.lower(), usual):
            raise unknown(f"column in {path}:", heading, known)
        else:
            notes.append(f"The column {heading!r} of {path.name} is no parameter, and is ignored.")
    for name in _NEEDED:
        if name not in columns:
            raise InputError(f"{path} needs a column {name!r}")
    return frame.index.tolist(), columns, notes


def _column(name: str, design: Design) -> str:
    return f"{name}_" if name in design.parameters else name


def _respell(texts: list[str], known: list[str], labels: Mapping[str, str]) -> set[str]:
    """Spell names as the study does, and return those that it lacks. A label serves if unique."""
    spellings = {}
    for text in filter(None, set(texts)):
        labelled = [name for name, label in labels.items() if matches([label], text)]
        spellings[text] = next(iter(matches(known, text) or labelled * (len(labelled) == 1)), "")
    texts[:] = [spellings.get(text) or text for text in texts]
    return {text for text, name in spellings.items() if not name}


def _table_name(text: str, own: str) -> str:
    """1, 1.0 and Table 1 are one table. A row that names none belongs to the study's own."""
    bare, ours = (_TABLE.sub(r"\1", each.strip().lower()) for each in (text, own))
    return own if bare in ("", ours) else text if bare == text.lower() else bare


def _rows(lines: list[int], columns: Columns, design: Design, table: str) -> dict[int, Fields]:
    """Each with every field. Those whose name a parameter may have are under NAME_."""
    blank, rows = [""] * len(lines), dict[int, Fields]()
    fields = {name: columns.get(name, blank) for name in _OPTIONAL} | columns
    fields |= {f"{name}_": columns.get(_column(name, design), blank) for name in _UNRESERVED}
    tables = {text: _table_name(text, table) for text in set(fields["table"])}
    for line, *texts in zip(lines, *fields.values(), strict=True):
        row = dict(zip(fields, texts, strict=True))
        row["table"] = tables[row["table"]]
        row["figure"] = row["figure"].lower() or ("difference" if row["versus"] else "estimate")
        rows[line] = row
    return rows


def _key(row: Fields) -> Key:
    if row["figure"] not in KINDS:
        raise unknown("figure", row["figure"], KINDS)
    if not (printed.is_blank(row["printed"]) or (row["method"] and row["metric"])):
        raise ValueError("each figure needs a method and a metric")
    estimand = re.sub(r"^(\d+)\.0+$", r"\1", row["estimand_"])
    return Key(row["figure"], row["metric"], estimand, row["method"], row["versus"])


def _factor(text: str) -> float:
    try:
        factor = printed.read_printed(text.lstrip("×x* ")).value
    except ValueError:
        factor = 0
    if not factor > 0:
        raise InputError(f"a published scale must be a number above 0, not {text!r}")
    return factor


def _scales(given: Mapping[str, Any], metrics: list[str]) -> dict[str, float]:
    for name in given:
        if name not in metrics:
            raise unknown("metric in published.scale:", name, metrics)
    return {name: _factor(str(factor)) for name, factor in given.items()}


class _FigureReader:
    def __init__(
        self, rows: Iterable[Fields], scales: Mapping[str, float], metrics: Sequence[Metric]
    ) -> None:
        rows = list(rows)
        self._scales = scales
        self._in_per_cent = {metric.name for metric in metrics if metric.percent}
        self._mark = printed.decimal_mark([row["printed"] for row in rows])
        self._steps: dict[tuple[str, ...], Counter[float]] = defaultdict(Counter)
        self._signed_step: dict[tuple[str, ...], float] = {}
        for row in rows:
            try:
                found = printed.read_printed(row["printed"], self._mark)
            except ValueError:
                continue  # `figure` reports it, with its row
            if found.percent:
                self._signed_step[self._column(row)] = found.step
            if found.step < 1 and not found.bound:
                self._steps[self._column(row)][found.step] += 1

    @staticmethod
    def _column(row: Fields) -> tuple[str, ...]:
        return row["table"], row["metric"], row["figure"], row["scale_"]

    def _scale(self, row: Fields, found: printed.Printed) -> float:
        if row["scale_"]:
            return _factor(row["scale_"])
        if row["metric"] in self._scales:
            return self._scales[row["metric"]]
        # Papers often sign only the first figure of a column. A fraction would have more decimals.
        signed = self._signed_step.get(self._column(row))
        percent = found.percent or (signed and (abs(found.value) > 1 or found.step >= signed))
        return 100.0 if percent and row["metric"] not in self._in_per_cent else 1.0

    def figure(self, row: Fields, line: int) -> Figure:
        told: dict[str, Any] = {"table": row["table"], "note": row["note"], "cause": row["cause_"]}
        if row["figure"] == "winner":
            return Figure(row["printed"], **told, line=line)
        shown = printed.read_printed(row["printed"], self._mark)
        found = printed.read_printed(row["corrected"], self._mark) if row["corrected"] else shown
        scale = 1.0 if row["figure"] == "p_value" else self._scale(row, shown)
        step, steps = found.step, self._steps[self._column(row)]
        if step == 1 and found.value in _BARE and steps:
            step = steps.most_common(1)[0][0]
        step = 0.0 if found.bound else step / scale
        se = shown.se if math.isnan(found.se) else found.se
        if not printed.is_blank(row["se_"]):
            se = printed.read_error(row["se_"], self._mark)
        return Figure(
            row["printed"],
            float(f"{found.value / scale:.15g}"),
            step**2 / 12,
            step / 2,
            math.nan if math.isnan(se) else se / scale,  # one NaN, so that equal rows compare so
            found.bound,
            scale,
            bool(row["corrected"]),
            **told,
            line=line,
        )
