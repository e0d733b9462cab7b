"""The tables of a worked example: one for each section, pivoted by row and column."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from simstudy.analysis.findings import DIFFERS
from simstudy.report.layouts.listing import VERDICT
from simstudy.report.records import Record, distinct, group_by
from simstudy.report.view import View
from simstudy.tables import numbers
from simstudy.tables.table import BLANK, Cell, Column, Row, Table, breaks_between, sentence


def sections(view: View) -> list[Table]:
    first, *others = _pivots("", view.summary, {"": _ours})
    return [replace(first, caption=f"{view.title}. {first.caption}"), *others]


def comparisons(view: View) -> list[Table]:
    """Each published figure below ours, which has one more digit."""
    records = [each for each in view.summary if each["printed"]]
    lines = {"Ours": lambda each: _ours(each, 1), "Published": _published}
    return _pivots("Ours and published. ", records, lines)


def differing(view: View) -> list[Table]:
    names = ["section", "row", "column"]
    rows = [
        [
            *(Cell(str(each[name])) for name in names),
            _ours(each, 1),
            _published(each | {"verdict": ""}),
            VERDICT.cell(each),
        ]
        for each in view.summary
        if each["verdict"] == DIFFERS
    ]
    columns = [Column(Cell(name.capitalize()), numeric=False) for name in names]
    columns += [Column(Cell("Ours")), Column(Cell("Published"))]
    columns.append(Column(Cell(VERDICT.head), numeric=False))
    return [Table("Figures that do not reproduce", columns, rows, len(names))] if rows else []


def _ours(record: Record, extra_digits: int = 0) -> Cell:
    digits = numbers.printed_digits(record["printed"])
    if digits is None:
        return Cell(numbers.fixed(record["estimate"], numbers.digits_for([record["estimate"]], [])))
    return Cell(numbers.fixed(record["estimate"], max(digits, 0) + extra_digits))


def _published(record: Record) -> Cell:
    differs = record["verdict"] == DIFFERS
    note = ": ".join(filter(None, ["Differs" * differs, record["note"]]))
    correction = numbers.correction(record["published"]) * numbers.is_corrected(
        record["printed"], record["published"]
    )
    note = f"{sentence(note)} {correction}".strip()
    return Cell(record["printed"], alert=differs, note=note)


def _pivots(
    prefix: str, records: list[Record], lines: Mapping[str, Callable[[Record], Cell]]
) -> list[Table]:
    """Each row of a section takes one line for each entry of `lines`."""
    tables = []
    several = len(lines) > 1
    for section, figures in group_by(records, lambda each: each["section"]).items():
        names = distinct(figures, "column")
        rows: list[Row] = []
        for label, row in group_by(figures, lambda each: each["row"]).items():
            found = {each["column"]: each for each in row}
            for line, cell in lines.items():
                cells = [cell(found[name]) if name in found else BLANK for name in names]
                rows.append([Cell(str(label)), *[Cell(line)] * several, *cells])
        keys = [Column(BLANK, numeric=False)] * (1 + several)
        columns = keys + [Column(Cell(str(name))) for name in names]
        breaks = breaks_between(row[0] for row in rows)
        tables.append(Table(f"{prefix}{section}", columns, rows, len(keys), breaks))
    return tables
