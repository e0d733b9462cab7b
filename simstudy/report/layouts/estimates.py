"""An estimate as a cell of a table, and the notes that explain such cells."""

import math
from collections.abc import Iterable

from simstudy.report.records import Record
from simstudy.report.view import View
from simstudy.tables import numbers
from simstudy.tables.table import Cell, Row

MISSING = Cell("–")
_ALL_FAILED = "The method or the metric failed in every replicate."
_FEWER = "In square brackets: the replicates used, where some failed or gave no result"


def estimate_cell(
    view: View,
    record: Record,
    errors: bool = True,
    *,
    digits: int | None = None,
    emphasis: tuple[bool, bool] = (False, False),
) -> Cell:
    if math.isnan(record["estimate"]):
        return MISSING._replace(note=_ALL_FAILED * (record["failed"] >= record["attempted"]))
    digits = view.digits(record["metric"]) if digits is None else digits
    return Cell(
        numbers.fixed(record["estimate"], digits),
        error=numbers.error(record["mcse"], digits) if errors else "",
        bold=emphasis[0],
        italic=emphasis[1],
        sample=fewer(record["replicates"], record["attempted"]),
    )


def fewer(used: int, attempted: int) -> str:
    return str(used) if 0 < used < attempted else ""


def on_fewer(rows: Iterable[Row], averages: bool = False) -> list[str]:
    """The note on counts, if a cell has one."""
    note = f"{_FEWER}{' (for an average, in its worst cell)' * averages}."
    return [note] * any(cell.sample for row in rows for cell in row)


def source(view: View, errors: bool) -> str:
    return f"From {view.replicates()}{'; Monte Carlo standard errors in parentheses' * errors}."
