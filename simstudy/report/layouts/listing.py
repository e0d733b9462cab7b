"""Tables with one row for each record of a frame."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from simstudy.analysis.findings import DIFFERS
from simstudy.report.labels import named_cell
from simstudy.report.layouts.estimates import on_fewer
from simstudy.report.records import Record, distinct, group_breaks, key
from simstudy.report.view import View
from simstudy.tables import numbers
from simstudy.tables.table import BLANK, Cell, Column, Table, sentence


class Field(NamedTuple):
    """A column, and how a record fills it."""

    head: str
    cell: Callable[[Record], Cell]
    numeric: bool = True
    group: str = ""


DOUBTS = {"unconfirmed": " (unconfirmed)", "capped": " (time cap)"}
Z = Field("z", lambda each: Cell(numbers.fixed(each["z"], 2)))
CAUSE = Field("Cause", lambda each: Cell(_cause(each)), numeric=False)
VERDICT = Field("Verdict", lambda each: _verdict(each, _cause(each)), numeric=False)
BARE_VERDICT = VERDICT._replace(cell=lambda each: _verdict(each, ""))


def verdict_fields(spell_out: bool) -> list[Field]:
    """The cause of a `differs` is a footnote, or has a column where there is room."""
    return [BARE_VERDICT, CAUSE] if spell_out else [VERDICT]


def _verdict(record: Record, note: str) -> Cell:
    doubt = DOUBTS.get(record.get("basis", ""), "") * (record["verdict"] == DIFFERS)
    return Cell(record["verdict"] + doubt, alert=record["verdict"] == DIFFERS, note=note)


def _cause(record: Record) -> str:
    return sentence(record.get("cause", ""))


def method_field(view: View) -> Field:
    return Field("Method", lambda each: view.method_cell(each["method"]), numeric=False)


def pair_field(view: View) -> Field:
    return Field("Methods", lambda each: Cell(view.pair_label(each)), numeric=False)


def listing(
    view: View,
    subject: str,
    records: Sequence[Record],
    names: Sequence[Field],
    fields: Sequence[Field],
    notes: Sequence[str] = (),
) -> Table:
    """The keys are the axes, the metric if there are several, and `names`.

    A field that is empty in every row is left out.
    """
    axes = [name for name in view.axes if name in records[0]]
    metrics = distinct(records, "metric")
    if len(metrics) > 1:
        metric = Field("Metric", lambda each: named_cell(view.metrics[each["metric"]]), False)
        names = [metric, *names]
    else:
        subject += f": {view.metrics[metrics[0]]['label']}"
    columns = list(map(view.key_column, axes))
    cells = [[Cell(each[name]) for each in records] for name in axes]
    for field in [*names, *fields]:
        column = list(map(field.cell, records))
        if field in names or any(cell != BLANK for cell in column):
            columns.append(
                Column(
                    Cell(field.head), Cell(field.group), field.numeric, field.head == VERDICT.head
                )
            )
            cells.append(column)
    breaks = group_breaks([key(each, axes) for each in records])
    rows = list(zip(*cells, strict=True))
    notes = [*notes, *on_fewer(cells, "cells" in records[0])]
    return Table(view.caption(subject), columns, rows, len(axes) + len(names), breaks, notes)
