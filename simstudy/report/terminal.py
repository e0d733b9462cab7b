"""The report of a run on stdout."""

import sys
from typing import TextIO

from simstudy.analysis.findings import Findings
from simstudy.report.digest import Remark, digest, heading
from simstudy.report.view import View
from simstudy.tables import text
from simstudy.tables.table import Cell, Table, one_line

_ROWS = 80
_COMPARED_ROWS = 40


def show(findings: Findings, file: TextIO | None = None) -> None:
    file = file or sys.stdout
    colour = text.wants_colour(file)
    view = View(findings)
    blocks = ["".join(_lines(heading(view), Cell(bold=colour)))]
    after_table = True
    for item in digest(view, rows=_ROWS, compared_rows=_COMPARED_ROWS):
        if isinstance(item, Table):
            blocks += ["\n", text.render(item, colour=colour)]
        else:
            blocks += ["\n" * after_table, _remark(item, colour)]
        after_table = isinstance(item, Table)
    text.write("".join(blocks), file)


def _remark(remark: Remark, colour: bool) -> str:
    lines = _lines(remark.text, Cell(alert=colour and remark.alert))
    return "".join(lines) + f"  {one_line(remark.command)}\n" * bool(remark.command)


def _lines(paragraph: str, style: Cell) -> list[str]:
    return [text.styled(line, style) + "\n" for line in text.wrap(paragraph)]
