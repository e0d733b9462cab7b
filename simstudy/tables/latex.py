"""Tables as LaTeX floats."""

import math
from collections.abc import Iterator
from dataclasses import replace

from simstudy.tables.latex_fit import GAP, SIZES, Plan, Size, cell_width, choose, pages, spans_keys
from simstudy.tables.latex_text import escape, number, width
from simstudy.tables.table import BLANK, Cell, Column, Table

_FLOATS_HELD = 12  # LaTeX stops when too many wait for a page
_WIDEST_GAP = 1.5  # between columns, in ems


def render(*tables: Table) -> str:
    """A fragment for \\input, whose first line names the packages that it needs."""
    floats = [text for table in tables for text in _floats(table)]
    for index in range(_FLOATS_HELD, len(floats), _FLOATS_HELD):
        floats[index] = "\\clearpage\n" + floats[index]
    body = "\n".join(floats)
    packages = "booktabs,graphicx" if "\\resizebox{" in body else "booktabs"
    return f"% Needs \\usepackage{{{packages}}}.\n{body}"


def _floats(table: Table) -> Iterator[str]:
    plan, size = choose(table)
    parts = table.column_parts(lambda indices: plan.span(indices) <= size.width)
    pieces = [
        (page, plan.take(indices))
        for indices in parts
        for page in pages(table.take_columns(indices), plan.take(indices), size)
    ]
    for place, (page, page_plan) in enumerate(pieces, 1):
        bare = replace(page, notes=(), emphasis="")
        yield _float(page if place == len(pieces) else bare, page_plan, size, continued=place > 1)


def _float(table: Table, plan: Plan, size: Size, continued: bool) -> str:
    marks = table.marks()
    tabular = _tabular(table, plan, marks) if table.columns else []
    spare = size.width - plan.span(range(len(table.columns)))
    gap = GAP + min(max(spare, 0) / max(len(table.columns), 1), _WIDEST_GAP - GAP)
    if spare < 0:
        tabular = [r"\resizebox{\linewidth}{!}{%", *tabular[:-1], tabular[-1] + "}"]
    notes = [escape(" ".join([table.emphasis, *table.notes]).strip())]
    notes += [f"{_mark(mark)} {number(note)}" for note, mark in marks.items()]
    one_line = not marks and width(" ".join([table.emphasis, *table.notes])) <= SIZES[-2].width
    foot = "\\par\n".join(filter(None, notes))
    note_size = size.command if size is SIZES[-1] else r"\footnotesize"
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


def _tabular(table: Table, plan: Plan, marks: dict[str, str]) -> list[str]:
    columns = list(zip(table.columns, plan.widths, plan.wrapped, strict=True))
    kinds = "".join("r" if column.numeric else "l" for column in table.columns)
    heads = [
        _boxed(_cell(column.head, False, marks), ems, "b", _side(column))
        if cell_width(column.head) > ems
        else _cell(column.head, False, marks)
        for column, ems, _ in columns
    ]
    lines = [rf"\begin{{tabular}}{{@{{}}{kinds}@{{}}}}", r"\toprule"]
    lines += [line for groups in table.groups() for line in _group_lines(groups, plan)]
    lines += [_line(heads), r"\midrule"]
    samples = table.longest_samples()
    for index, row in enumerate(table.sparse_rows()):
        lines += [r"\addlinespace"] * (index in table.breaks or (index > 0 and plan.stacked))
        cells = []
        for cell, (column, ems, wrapped), longest in zip(row, columns, samples, strict=True):
            shown = cell._replace(error="") if plan.stacked else cell
            text = _cell(shown, column.numeric, marks, longest)
            long = wrapped and cell_width(cell, plan.stacked) > ems
            cells.append(_boxed(text, ems, "t", _side(column)) if long else text)
        if spans_keys(table, table.rows[index]):
            label = _cell(table.rows[index][0], False, marks)
            cells[: table.keys] = [rf"\multicolumn{{{table.keys}}}{{@{{}}l}}{{{label}}}"]
        lines.append(_line(cells))
        if plan.stacked and any(cell.error for cell in row):
            lines.append(_line([f"({number(cell.error)})" if cell.error else "" for cell in row]))
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _group_lines(groups: list[tuple[Cell, int]], plan: Plan) -> list[str]:
    cells, rules, start = [], "", 0
    for group, count in groups:
        text, ems = _cell(group, False, {}), plan.span(range(start, start + count))
        if cell_width(group) > ems:
            text = _boxed(text, ems, "b", r"\centering")
        edge = "@{}" * (start == 0) + "c" + "@{}" * (start + count == len(plan.widths))
        cells.append(rf"\multicolumn{{{count}}}{{{edge}}}{{{text}}}")
        rules += rf"\cmidrule(lr){{{start + 1}-{start + count}}}" * (group != BLANK)
        start += count
    return [_line(cells), rules]


def _line(cells: list[str]) -> str:
    line = " & ".join(cells) + r" \\"
    return "{}" + line if line.lstrip().startswith("(") else line  # not an argument of a rule


def _side(column: Column) -> str:
    return r"\raggedleft" if column.numeric else r"\raggedright"


def _boxed(text: str, ems: float, anchor: str, alignment: str) -> str:
    return rf"\parbox[{anchor}]{{{ems + 0.005:.2f}em}}{{{alignment}\strut {text}\strut}}"


def _cell(cell: Cell, numeric: bool, marks: dict[str, str], longest: str = "") -> str:
    """`longest` is the longest count in the column."""
    text = f"${cell.symbol}$" if cell.symbol else (number if numeric else escape)(cell.text)
    if cell.bold or cell.alert:
        text = rf"\textbf{{\boldmath {text}}}" if "$" in text else rf"\textbf{{{text}}}"
    if cell.italic:
        text = rf"\textit{{{text}}}"
    if cell.error:
        text += f" ({number(cell.error)})"
    if cell.sample:
        text += f" [{cell.sample}]"
    if cell.note:
        mark = _mark(marks[cell.note])
        text += rf"\rlap{{{mark}}}" if numeric else mark  # numbers stay aligned
    if len(cell.sample) < len(longest):
        text += rf"\hphantom{{{longest[len(cell.sample) :] if cell.sample else f' [{longest}]'}}}"
    return text


def _mark(letters: str) -> str:
    return rf"\textsuperscript{{{letters}}}"
