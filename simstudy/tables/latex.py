"""Tables as LaTeX floats that fit the page of an article at 10, 11 or 12 points.

A table gets the largest type in which it fits. Failing that its headings wrap, then its standard
errors go below their estimates, and then it is split. Widths are estimated here, not measured by
TeX, so that the output is a plain tabular that an author can edit.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from simstudy.tables.latex_text import escape, longest_word, number, symbol_width, width
from simstudy.tables.table import BLANK, Cell, Column, Row, Table


class _Size(NamedTuple):
    command: str
    width: float  # of the text block, in ems
    lines: int  # on a page


_SIZES = [
    _Size("", 32.4, 36),
    _Size(r"\small", 35.5, 39),
    _Size(r"\footnotesize", 38.8, 44),
    _Size(r"\scriptsize", 42.3, 55),
]
_GAP, _WIDEST_GAP = 0.7, 1.5  # between columns, in ems
_LONGEST_CELL = 16.0  # longer text wraps
_SPANNING_LABEL = 4.0
_BOLD = 1.16
_MARK = 0.5
_FLOATS_HELD = 12  # LaTeX stops when too many wait for a page


@dataclass(frozen=True)
class _Plan:
    widths: list[float]  # of the columns, in ems
    wrapped: list[bool]  # whether a column's cells are paragraphs
    stacked: bool  # standard errors go on a line of their own

    def span(self, indices: Sequence[int]) -> float:
        return sum(self.widths[index] for index in indices) + _GAP * (len(indices) - 1)

    def take(self, indices: Sequence[int]) -> "_Plan":
        widths = [self.widths[index] for index in indices]
        return _Plan(widths, [self.wrapped[index] for index in indices], self.stacked)


def render(*tables: Table) -> str:
    """A fragment for \\input, whose first line names the packages that it needs."""
    floats = [text for table in tables for text in _floats(table)]
    for index in range(_FLOATS_HELD, len(floats), _FLOATS_HELD):
        floats[index] = "\\clearpage\n" + floats[index]
    body = "\n".join(floats)
    packages = "booktabs,graphicx" if "\\resizebox{" in body else "booktabs"
    return f"% Needs \\usepackage{{{packages}}}.\n{body}"


def _floats(table: Table) -> Iterator[str]:
    plan, size = _choose(table)
    parts = table.column_parts(lambda indices: plan.span(indices) <= size.width)
    pages = [
        (page, plan.take(indices))
        for indices in parts
        for page in _pages(table.take_columns(indices), plan.take(indices), size)
    ]
    for place, (page, page_plan) in enumerate(pages, 1):
        bare = replace(page, notes=(), emphasis="")
        yield _float(page if place == len(pages) else bare, page_plan, size, continued=place > 1)


def _choose(table: Table) -> tuple[_Plan, _Size]:
    everything = range(len(table.columns))
    sizes = _SIZES[-2:] if len(table.rows) > _SIZES[0].lines else _SIZES  # fewer pages
    plans = []
    for tight, stacked in [(False, False), (True, False), (True, True)]:
        plans.append(plan := _plan(table, tight, stacked))
        # The smallest type is a last resort.
        for size in sizes if stacked else sizes[:-1]:
            if plan.span(everything) <= size.width:
                return plan, size
    size = _SIZES[-2]

    def floats(plan: _Plan) -> int:
        parts = table.column_parts(lambda indices: plan.span(indices) <= size.width)
        return len(parts) * (1 + plan.stacked)

    return min(plans[1:], key=floats), size


def _plan(table: Table, tight: bool, stacked: bool) -> _Plan:
    widths, wrapped = [], []
    rows = [[BLANK, *row[1:]] if _spans_keys(table, row) else row for row in table.rows]
    for index, column in enumerate(table.columns):
        cells = {row[index] for row in rows}
        body = max((_width(cell, stacked) for cell in cells), default=0.0)
        wrapped.append(body > _LONGEST_CELL)
        head = _width(column.head)
        if tight and not column.head.symbol:
            head = max(longest_word(column.head.text), min(head, 4.0), head / 4)
        widths.append(min(max(body, head), _LONGEST_CELL))
    start = 0
    for group, count in table.groups():
        needed = _width(group) if group.symbol else longest_word(group.text)
        short = needed - sum(widths[start : start + count]) - _GAP * (count - 1)
        start += count
        widths[start - 1] += max(short, 0.0)
    return _Plan(widths, wrapped, stacked and any(cell.error for row in rows for cell in row))


def _spans_keys(table: Table, row: Row) -> bool:
    """Whether a short label, with three or more keys to itself, may run across them."""
    alone = table.keys >= 3 and not any(cell.text for cell in row[1 : table.keys])
    return alone and _width(row[0]) <= _SPANNING_LABEL


def _width(cell: Cell, stacked: bool = False) -> float:
    text = symbol_width(cell.symbol) if cell.symbol else width(cell.text)
    text *= _BOLD if cell.bold or cell.alert or cell.italic else 1
    text += _MARK * bool(cell.note)
    error = width(f" ({cell.error})") if cell.error else 0.0
    return max(text, error) if stacked else text + error


def _line_count(ems: float, available: float) -> int:
    """Ragged lines are not full."""
    return 1 if ems <= available else math.ceil(1.25 * ems / available)


def _pages(table: Table, plan: _Plan, size: _Size) -> Iterator[Table]:
    """Split the rows among pages, between groups where that wastes little."""
    heads = zip(table.columns, plan.widths, strict=True)
    head = max((_line_count(_width(c.head) + _width(c.group), w) for c, w in heads), default=1)
    caption = 1.5 * _line_count(width(table.caption) + 5, _SIZES[0].width)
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


def _height(row: Row, plan: _Plan) -> int:
    """In lines."""
    lines = 1
    if any(plan.wrapped):
        cells = zip(row, plan.widths, strict=True)
        lines = max(_line_count(_width(cell, plan.stacked), ems) for cell, ems in cells)
    return lines + (plan.stacked and any(cell.error for cell in row))


def _float(table: Table, plan: _Plan, size: _Size, continued: bool) -> str:
    marks = table.marks()
    tabular = _tabular(table, plan, marks) if table.columns else []
    spare = size.width - plan.span(range(len(table.columns)))
    gap = _GAP + min(max(spare, 0) / max(len(table.columns), 1), _WIDEST_GAP - _GAP)
    if spare < 0:
        tabular = [r"\resizebox{\linewidth}{!}{%", *tabular[:-1], tabular[-1] + "}"]
    notes = [escape(" ".join([table.emphasis, *table.notes]).strip())]
    notes += [f"{_mark(mark)} {number(note)}" for note, mark in marks.items()]
    one_line = not marks and width(" ".join([table.emphasis, *table.notes])) <= _SIZES[-2].width
    foot = "\\par\n".join(filter(None, notes))
    note_size = size.command if size is _SIZES[-1] else r"\footnotesize"
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        r"\tablename~\thetable, continued\par"
        if continued
        else rf"\caption{{{escape(table.caption).replace(' = ', '~=~')}}}",
        rf"\smallskip{size.command}\setlength{{\tabcolsep}}{{{math.floor(50 * gap) / 100}em}}",
        *tabular,
        *(
            [rf"\par\smallskip{note_size}" + r"\raggedright" * (not one_line), foot + r"\par"]
            if foot
            else []
        ),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _tabular(table: Table, plan: _Plan, marks: dict[str, str]) -> list[str]:
    columns = list(zip(table.columns, plan.widths, plan.wrapped, strict=True))
    kinds = "".join("r" if column.numeric else "l" for column in table.columns)
    heads = [
        _boxed(_cell(column.head, False, marks), ems, "b", _side(column))
        if _width(column.head) > ems
        else _cell(column.head, False, marks)
        for column, ems, _ in columns
    ]
    lines = [rf"\begin{{tabular}}{{@{{}}{kinds}@{{}}}}", r"\toprule"]
    lines += [*_group_lines(table, plan), _line(heads), r"\midrule"]
    for index, row in enumerate(table.sparse_rows()):
        lines += [r"\addlinespace"] * (index in table.breaks or (index > 0 and plan.stacked))
        cells = []
        for cell, (column, ems, wrapped) in zip(row, columns, strict=True):
            text = _cell(cell._replace(error="") if plan.stacked else cell, column.numeric, marks)
            long = wrapped and _width(cell, plan.stacked) > ems
            cells.append(_boxed(text, ems, "t", _side(column)) if long else text)
        if _spans_keys(table, table.rows[index]):
            label = _cell(table.rows[index][0], False, marks)
            cells[: table.keys] = [rf"\multicolumn{{{table.keys}}}{{@{{}}l}}{{{label}}}"]
        lines.append(_line(cells))
        if plan.stacked and any(cell.error for cell in row):
            lines.append(_line([f"({number(cell.error)})" if cell.error else "" for cell in row]))
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _group_lines(table: Table, plan: _Plan) -> list[str]:
    cells, rules, start = [], "", 0
    for group, count in table.groups():
        text, ems = _cell(group, False, {}), plan.span(range(start, start + count))
        if _width(group) > ems:
            text = _boxed(text, ems, "b", r"\centering")
        edge = "@{}" * (start == 0) + "c" + "@{}" * (start + count == len(table.columns))
        cells.append(rf"\multicolumn{{{count}}}{{{edge}}}{{{text}}}")
        rules += rf"\cmidrule(lr){{{start + 1}-{start + count}}}" * (group != BLANK)
        start += count
    return [_line(cells), rules] if cells else []


def _line(cells: list[str]) -> str:
    line = " & ".join(cells) + r" \\"
    return "{}" + line if line.lstrip().startswith("(") else line  # not an argument of a rule


def _side(column: Column) -> str:
    return r"\raggedleft" if column.numeric else r"\raggedright"


def _boxed(text: str, ems: float, anchor: str, alignment: str) -> str:
    return rf"\parbox[{anchor}]{{{ems + 0.005:.2f}em}}{{{alignment}\strut {text}\strut}}"


def _cell(cell: Cell, numeric: bool, marks: dict[str, str]) -> str:
    text = f"${cell.symbol}$" if cell.symbol else (number if numeric else escape)(cell.text)
    if cell.bold or cell.alert:
        text = rf"\textbf{{\boldmath {text}}}" if "$" in text else rf"\textbf{{{text}}}"
    if cell.italic:
        text = rf"\textit{{{text}}}"
    if cell.error:
        text += f" ({number(cell.error)})"
    if not cell.note:
        return text
    mark = _mark(marks[cell.note])
    return text + (rf"\rlap{{{mark}}}" if numeric else mark)  # numbers stay aligned


def _mark(letters: str) -> str:
    return rf"\textsuperscript{{{letters}}}"
