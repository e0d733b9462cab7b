"""Tables of estimates, with a column for each method or for each metric."""

import math
from collections.abc import Iterable, Sequence

from simstudy.report.view import Key, Record, View, group_breaks, group_by, key, named_cell
from simstudy.tables import numbers
from simstudy.tables.table import BLANK, Cell, Column, Row, Table

_MISSING = Cell("–")
_FAILED = "Leaves out the replicates in which the method failed."
_ALL_FAILED = "The method failed in every replicate."


def estimate_cell(view: View, record: Record, errors: bool = True) -> Cell:
    failed = record.get("failed", 0) > 0
    if math.isnan(record["estimate"]):
        return _MISSING._replace(note=_ALL_FAILED * failed)
    digits = view.digits(record["metric"])
    return Cell(
        numbers.fixed(record["estimate"], digits),
        error=numbers.error(record["mcse"], digits) if errors else "",
        note=_FAILED * failed,
    )


def by_method(view: View, metric: str, errors: bool) -> Table:
    """A row for each cell. The layout's `across` repeats the methods for each of its values."""
    across = [name for name in view.kept_axes if name == view.layout["across"]]
    axes = [name for name in view.axes if name not in across]
    records = [each for each in view.summary if each["metric"] == metric]
    blocks = list(dict.fromkeys(key(each, across) for each in view.summary))

    def cells(row: list[Record]) -> list[Cell]:
        rivals = group_by(row, lambda each: key(each, across))
        return [cell for block in blocks for cell in _rivals(view, rivals.get(block, []), errors)]

    body = group_by(records, lambda each: key(each, axes))
    rows: list[Row] = [[*map(Cell, values), *cells(row)] for values, row in body.items()]
    breaks = group_breaks(list(body))
    if averages := _average_rows(view, metric, axes):
        breaks |= {len(rows)}
        rows += [[*map(Cell, values), *cells(row)] for values, row in averages.items()]
    columns = view.key_columns(axes) + [
        Column(view.method_cell(method), _block_heading(view, across, block))
        for block in blocks
        for method in view.methods
    ]
    caption = view.caption(f"{view.title}: {view.metrics[metric]['label']}")
    return Table(caption, columns, rows, len(axes), breaks, *legend(view, rows))


def by_metric(view: View, errors: bool) -> Table:
    """A row for each cell and method, or for each average and method."""
    records, axes = (view.averages, view.kept_axes) if view.averaged else (view.summary, view.axes)
    several = len(view.methods) > 1
    rows: list[Row] = []
    labels: list[Key] = []
    for values, cell in group_by(records, lambda each: key(each, axes)).items():
        rivals = group_by(cell, lambda each: each["metric"])
        shown = [_rivals(view, rivals.get(metric, []), errors) for metric in view.shown]
        for method, *cells in zip(view.methods, *shown, strict=True):
            rows.append([*map(Cell, values), *[view.method_cell(method)] * several, *cells])
            labels.append(values)
    columns = view.key_columns(axes) + [Column(Cell("Method"), numeric=False)] * several
    keys = len(columns)
    columns += [Column(named_cell(view.metrics[metric])) for metric in view.shown]
    notes, emphasis = legend(view, rows)
    if over := [name for name in view.axes if name not in axes]:
        notes.append(f"Averaged over {', '.join(view.parameters[name]['label'] for name in over)}.")
    breaks = group_breaks([(" ".join(each),) for each in labels] if several else labels)
    return Table(view.caption(view.title), columns, rows, keys, breaks, notes, emphasis)


def _rivals(view: View, records: list[Record], errors: bool) -> list[Cell]:
    """A cell for each method, from the records of one cell and metric."""
    contested = any(each["rank"] > 1 for each in records)
    second = view.layout["second_best"] and len(records) > 2
    cells = dict.fromkeys(view.methods, _MISSING)
    for record in records:
        cell = estimate_cell(view, record, errors)
        if contested and record["rank"] == 1:
            cell = cell._replace(bold=True)
        elif second and record["rank"] == 2:
            cell = cell._replace(italic=True)
        cells[record["method"]] = cell
    return list(cells.values())


def _average_rows(view: View, metric: str, axes: Sequence[str]) -> dict[Key, list[Record]]:
    over = [name for name in axes if name not in view.kept_axes]
    if not over:
        return {}
    labels = dict.fromkeys(over, "") | {over[0]: "Average"}
    records = [each for each in view.averages if each["metric"] == metric]
    return group_by(records, lambda each: key(each | labels, axes))


def _block_heading(view: View, across: Sequence[str], block: Key) -> Cell:
    if not across:
        return BLANK
    symbol = view.parameters[across[0]]["symbol"]
    plain_number = block[0].replace(".", "").isdecimal() and block[0].isascii()
    return Cell(
        view.describe(across, block), f"{symbol} = {block[0]}" * bool(symbol and plain_number)
    )


def legend(view: View, rows: Iterable[Row]) -> tuple[list[str], str]:
    """The notes and the emphasis of a table, for what its cells show."""
    shown = {(bool(cell.error), cell.bold, cell.italic) for row in rows for cell in row}
    errors, bold, italic = (any(each[index] for each in shown) for index in range(3))
    notes = [f"From {view.replicates()}{'; Monte Carlo standard errors in parentheses' * errors}."]
    return notes, f"The best is in bold{', the second best in italics' * italic}." * bold
