"""Fitting a table to the page of an article at 10, 11 or 12 points.

A table gets the largest type in which it fits. Failing that its headings wrap, then its standard
errors go below their estimates, and then it is split. Widths are estimated here, not measured by
TeX, so that the output is a plain tabular that an author can edit.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from simstudy.tables.latex_text import longest_word, symbol_width, width
from simstudy.tables.table import BLANK, Cell, Row, Table


class Size(NamedTuple):
    command: str
    width: float  # of the text block, in ems
    lines: int  # on a page


SIZES = [
    Size("", 32.4, 36),
    Size(r"\small", 35.5, 39),
    Size(r"\footnotesize", 38.8, 44),
    Size(r"\scriptsize", 42.3, 55),
]
GAP = 0.7  # between columns, in ems
_LONGEST_CELL = 16.0  # longer text wraps
_SPANNING_LABEL = 4.0
_BOLD = 1.16
_MARK = 0.5
_ZEROS = str.maketrans("123456789", "0" * 9)


@dataclass(frozen=True)
class Plan:
    widths: list[float]  # of the columns, in ems
    wrapped: list[bool]  # whether a column's cells are paragraphs
    stacked: bool  # standard errors go on a line of their own

    def span(self, indices: Sequence[int]) -> float:
        return sum(self.widths[index] for index in indices) + GAP * (len(indices) - 1)

    def take(self, indices: Sequence[int]) -> "Plan":
        widths = [self.widths[index] for index in indices]
        return Plan(widths, [self.wrapped[index] for index in indices], self.stacked)


def choose(table: Table) -> tuple[Plan, Size]:
    everything = range(len(table.columns))
    sizes = SIZES[-2:] if len(table.rows) > SIZES[0].lines else SIZES  # fewer pages
    plans = []
    for tight, stacked in [(False, False), (True, False), (True, True)]:
        plans.append(plan := _plan(table, tight, stacked))
        # The smallest type is a last resort.
        for size in sizes if stacked else sizes[:-1]:
            if plan.span(everything) <= size.width:
                return plan, size
    size = SIZES[-2]

    def floats(plan: Plan) -> int:
        parts = table.column_parts(lambda indices: plan.span(indices) <= size.width)
        return len(parts) * (1 + plan.stacked)

    return min(plans[1:], key=floats), size


def _plan(table: Table, tight: bool, stacked: bool) -> Plan:
    widths, wrapped, samples = [], [], table.longest_samples()
    rows = [[BLANK, *row[1:]] if spans_keys(table, row) else row for row in table.rows]
    for index, column in enumerate(table.columns):
        body = max((cell_width(cell, stacked) for cell in _shapes(rows, index)), default=0.0)
        body += width(f" [{samples[index]}]") * bool(samples[index])
        wrapped.append(body > _LONGEST_CELL)
        head = cell_width(column.head)
        if tight and not column.head.symbol:
            head = max(longest_word(column.head.text), min(head, 4.0), head / 4)
        widths.append(min(max(body, head), _LONGEST_CELL))
    for groups in reversed(table.groups()):
        start = 0
        for group, count in groups:
            needed = cell_width(group) if group.symbol else longest_word(group.text)
            short = needed - sum(widths[start : start + count]) - GAP * (count - 1)
            start += count
            widths[start - 1] += max(short, 0.0)
    return Plan(widths, wrapped, stacked and any(cell.error for row in rows for cell in row))


def _shapes(rows: Sequence[Row], index: int) -> list[Cell]:
    """A cell of each shape in a column. Digits are all of one width, so a long column has few."""
    cells = (row[index] for row in rows)
    shapes = {
        (c.text.translate(_ZEROS), c.error.translate(_ZEROS), c.symbol, c[3:6], bool(c.note)): c
        for c in cells
    }
    return list(shapes.values())


def spans_keys(table: Table, row: Row) -> bool:
    """Whether a short label, with three or more keys to itself, may run across them."""
    alone = table.keys >= 3 and not any(cell.text for cell in row[1 : table.keys])
    return alone and cell_width(row[0]) <= _SPANNING_LABEL


def cell_width(cell: Cell, stacked: bool = False) -> float:
    text = symbol_width(cell.symbol) if cell.symbol else width(cell.text)
    text *= _BOLD if cell.bold or cell.alert or cell.italic else 1
    text += _MARK * bool(cell.note)
    error = width(f" ({cell.error})") if cell.error else 0.0
    return max(text, error) if stacked else text + error


def _line_count(ems: float, available: float) -> int:
    """Ragged lines are not full."""
    return 1 if ems <= available else math.ceil(1.25 * ems / available)


def pages(table: Table, plan: Plan, size: Size) -> Iterator[Table]:
    """Split the rows among pages, between groups where that wastes little."""
    heads = zip(table.columns, plan.widths, strict=True)
    head = max(
        (_line_count(cell_width(c.head) + cell_width(c.group), w) for c, w in heads), default=1
    )
    head += 2 * len(table.groups()[1:])
    caption = 1.5 * _line_count(width(table.caption) + 5, SIZES[0].width)
    notes = _line_count(width(" ".join([table.emphasis, *table.notes])), size.width)
    room = size.lines - head - caption - notes - 4
    heights = [
        _height(row, plan) + 0.5 * (index in table.breaks or plan.stacked)
        for index, row in enumerate(table.rows)
    ]
    start = 0
    while True:
        stop, used, noted = start, 0.0, {""}
        while stop < len(heights):
            new = {cell.note for cell in table.rows[stop]} - noted  # a footnote is set once a page
            used += heights[stop] + sum(_line_count(width(note) + 1, size.width) for note in new)
            if used > room and stop > start:
                break
            noted |= new
            stop += 1
        if stop == len(heights):
            yield table.take_rows(start, stop)
            return
        late = range(stop, (start + stop) // 2, -1)
        stop = next((row for row in late if row in table.breaks), stop)
        yield table.take_rows(start, stop)
        start = stop


def _height(row: Row, plan: Plan) -> int:
    """In lines."""
    lines = 1
    if any(plan.wrapped):
        cells = zip(row, plan.widths, strict=True)
        lines = max(_line_count(cell_width(cell, plan.stacked), ems) for cell, ems in cells)
    return lines + (plan.stacked and any(cell.error for cell in row))
