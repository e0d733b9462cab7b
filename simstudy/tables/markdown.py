"""Tables as GitHub's Markdown."""

import re

from simstudy.tables.table import Cell, Column, Table, one_line

# An underscore between letters or digits starts no emphasis, so names stay readable as source.
_SPECIAL = re.compile(r"[\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_])")
_LIST_MARKER = re.compile(r"^(\d*)([-+.)])(?=\s)")


def escape(text: str) -> str:
    if text.replace(".", "").removeprefix("-").isalnum():  # nearly every cell
        return text
    text = one_line(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return _SPECIAL.sub(r"\\\g<0>", text).strip()


def render(table: Table) -> str:
    marks = table.marks()
    lines = [
        [_head(column, marks) for column in table.columns],
        ["--:" if column.numeric else ":--" for column in table.columns],
        *([_cell(cell, marks) for cell in row] for row in table.sparse_rows()),
    ]
    blocks = [
        f"**{escape(table.caption)}**" if table.caption else "",
        "\n".join(f"| {' | '.join(line)} |" for line in lines) if table.columns else "",
        _LIST_MARKER.sub(r"\1\\\2", escape(" ".join([table.emphasis, *table.notes]))),
        *(f"({mark}) {escape(note)}" for note, mark in marks.items()),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _head(column: Column, marks: dict[str, str]) -> str:
    return ": ".join(filter(None, (_cell(each, marks) for each in (*column.headings, column.head))))


def _cell(cell: Cell, marks: dict[str, str]) -> str:
    text = escape(cell.text)
    if text:
        stars = "*" * (2 * (cell.bold or cell.alert) + cell.italic)
        text = f"{stars}{text}{stars}"
    if cell.error:
        text += f" ({escape(cell.error)})"
    if cell.sample:
        text += rf" \[{cell.sample}\]"
    return f"{text} ({marks[cell.note]})" if cell.note else text
