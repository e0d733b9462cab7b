"""Tables of estimates, with methods, metrics, estimands and parameters on either side."""

from collections.abc import Sequence

from simstudy.analysis.findings import ESTIMAND
from simstudy.report.labels import named_cell
from simstudy.report.layouts import estimates
from simstudy.report.layouts.sides import METHOD, METRIC, Side, sides
from simstudy.report.records import Record, getter, group_breaks
from simstudy.report.view import View
from simstudy.tables.table import BLANK, Cell, Column, Row, Table, breaks_between

# The values of one side's names. A parameter that was averaged over is None.
_Place = tuple[str | None, ...]


def tables(view: View, errors: bool) -> list[Table]:
    """One table if the metric is on a side, and else one for each metric."""
    rows, columns = sides(view)
    together = METRIC in rows.names + columns.names
    groups = [view.shown] if together else [[metric] for metric in view.shown]
    return [_table(view, metrics, rows, columns, errors) for metrics in groups]


def _table(view: View, metrics: list[str], down: Side, across: Side, errors: bool) -> Table:
    records = _records(view, metrics)
    if not any(each.get(ESTIMAND) for each in records):
        down, across = down.without(ESTIMAND), across.without(ESTIMAND)
    row_of, column_of = getter(down.names), getter(across.names)
    cells = {
        (row_of(record), column_of(record)): cell
        for record, cell in zip(records, _cells(view, records, errors), strict=True)
    }
    row_places = down.ordered(row for row, _ in cells)
    column_places = across.ordered(column for _, column in cells)
    rows: list[Row] = [
        _labels(view, down.names, row)
        + [cells.get((row, column)) or _gap(row, column) for column in column_places]
        for row in row_places
    ]
    title = view.metrics[metrics[0]]["label"]
    together = METRIC in down.names + across.names
    columns = [view.key_column(name) for name in down.names]
    for place in column_places:
        *above, group, head = BLANK, *_headings(view, across.names, place, title, together)
        columns.append(Column(head, group, above=tuple(above[1:])))
    return Table(
        view.caption(view.title if together else f"{view.title}: {title}"),
        columns,
        rows,
        len(down.names),
        _breaks(view, down.names, row_places),
        _notes(view, rows, has_averages="cells" in records[-1]),
        _emphasis(rows),
    )


def _records(view: View, metrics: list[str]) -> list[Record]:
    """The cells and then their averages, with the metrics in the layout's order."""
    over = dict.fromkeys(name for name in view.axes if name not in view.kept_axes)
    averages = [each | over for each in view.averages] if over or view.averaged else []
    found = averages if view.averaged else view.summary + averages
    return [each for metric in metrics for each in found if each["metric"] == metric]


def _cells(view: View, records: list[Record], errors: bool) -> list[Cell]:
    contest_of = getter([*view.axes, METRIC])
    contested = {contest_of(each) for each in records if each["rank"] > 1}
    second = view.layout["second_best"] and len(view.methods) > 2
    cells = []
    for record in records:
        bold = record["rank"] == 1 and contest_of(record) in contested
        italic = second and record["rank"] == 2
        cells.append(estimates.estimate_cell(view, record, errors, emphasis=(bold, italic)))
    return cells


def _gap(row: _Place, column: _Place) -> Cell:
    """Averages over both sides fill only the corner of their row and column."""
    return BLANK if None in row + column else estimates.MISSING


def _labels(view: View, names: Sequence[str], place: _Place) -> list[Cell]:
    cells = []
    for index, (name, value) in enumerate(zip(names, place, strict=True)):
        if value is None:
            cells.append(Cell("Average" * (index == place.index(None))))
        elif name in (METHOD, METRIC):
            cells.append(named_cell((view.methods if name == METHOD else view.metrics)[value]))
        else:
            cells.append(Cell(value))
    return cells


def _headings(
    view: View, names: Sequence[str], place: _Place, title: str, together: bool
) -> list[Cell]:
    """From the outermost down to the column's own."""
    cells = _labels(view, names, place)
    for index, (name, value) in enumerate(zip(names, place, strict=True)):
        if value is not None and name in view.parameters and name != ESTIMAND:
            symbol = view.parameters[name]["symbol"]
            is_plain = value.isascii() and value.lstrip("-").replace(".", "").isdecimal()
            mathematics = f"{symbol} = {value}" if symbol and is_plain else ""
            cells[index] = Cell(view.describe([name], [value]), mathematics)
    return cells or [Cell("Estimate" if together else title)]


def _breaks(view: View, names: Sequence[str], places: Sequence[_Place]) -> frozenset[int]:
    if len(names) > 1 and names[-1] in (METHOD, METRIC, ESTIMAND):
        return breaks_between(place[:-1] for place in places)
    if len(names) > 1 and names[0] in (METHOD, METRIC):
        return breaks_between(place[0] for place in places)
    cells = [place for place in places if None not in place]
    if cells == list(places[: len(cells)]) and len(cells) < len(
        places
    ):  # the averages close the table
        return group_breaks(cells) | {len(cells)}
    return group_breaks(places)


def _notes(view: View, rows: list[Row], has_averages: bool) -> list[str]:
    errors = any(cell.error for row in rows for cell in row)
    notes = [estimates.source(view, errors), *estimates.on_fewer(rows, has_averages)]
    over = [view.parameters[name]["label"] for name in view.axes if name not in view.kept_axes]
    return notes + [f"Averaged over {', '.join(over)}."] * bool(over and view.averaged)


def _emphasis(rows: list[Row]) -> str:
    italic = any(cell.italic for row in rows for cell in row)
    bold = any(cell.bold for row in rows for cell in row)
    return f"The best is in bold{', the second best in italics' * italic}." * bold
