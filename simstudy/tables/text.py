"""Tables as text for a terminal or a pipe.

Columns are at least two spaces apart and an empty cell is a dash, so a script can split the lines.
A table that is too wide moves its first keys to lines of their own, if that keeps each row on one
line. If not, it continues below.
"""

import os
from collections.abc import Sequence
from typing import NamedTuple, TextIO

from rich.cells import cell_len, chop_cells

from simstudy.tables.table import Cell, Column, Table, one_line, wrap_words

WIDTH = 80
_GAP = "  "
_NARROWEST = 8


class _Block(NamedTuple):
    """One column, as the lines of its heading and of each cell."""

    width: int
    head: list[str]
    cells: list[list[str]]


def wants_colour(file: TextIO) -> bool:
    return file.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def write(text: str, file: TextIO) -> None:
    """Write, with escapes for the characters that the file's encoding lacks."""
    encoding = getattr(file, "encoding", None) or "utf-8"
    file.write(text.encode(encoding, "backslashreplace").decode(encoding))


def wrap(text: str, width: int = WIDTH) -> list[str]:
    """Lines of at most `width` terminal columns; East Asian characters take two."""
    text = one_line(text)
    if cell_len(text) <= width:
        return [text]
    return [piece for line in wrap_words(text, width) for piece in chop_cells(line, width)]


def styled(text: str, cell: Cell) -> str:
    codes = ["1"] * (cell.bold or cell.alert) + ["3"] * cell.italic + ["31"] * cell.alert
    return f"\x1b[{';'.join(codes)}m{text}\x1b[0m" if codes and text else text


def render(table: Table, *, colour: bool = False, width: int = WIDTH) -> str:
    marks = table.marks()
    texts = [_texts(table, index, marks) for index in range(len(table.columns))]
    heads = [_marked(column.head, marks) for column in table.columns]
    blocks = _blocks(table, heads, texts, width)

    def fits(indices: list[int]) -> bool:
        return _span([blocks[index] for index in indices]) <= width

    caption = wrap(table.caption, width) if table.caption else []
    lines = [styled(line, Cell(bold=colour)) for line in caption]
    everything = list(range(len(table.columns)))
    lifted = next((count for count in range(table.keys) if fits(everything[count:])), 0)
    parts = [everything[lifted:]] if lifted else table.column_parts(fits)
    headings = _headings(table, lifted, width)
    for number, indices in enumerate(parts if table.columns else []):
        part, chosen = table.take_columns(indices), [blocks[index] for index in indices]
        lines += [""] * (number > 0) + _part(part, chosen, headings, colour)
    notes = [" ".join([table.emphasis * colour, *table.notes]).strip()]
    notes += [f"[{mark}] {note}" for note, mark in marks.items()]
    lines += [line for note in notes if note for line in wrap(note, width)]
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _marked(cell: Cell, marks: dict[str, str], room: int = 0) -> str:
    """`room` is the width kept for a count."""
    text = one_line(f"{cell.text} ({cell.error})" if cell.error else cell.text)
    if room:
        text = (text or "-") + (f" [{cell.sample}]" if cell.sample else "").ljust(room)
    return f"{text} [{marks[cell.note]}]" if cell.note else text


def _texts(table: Table, index: int, marks: dict[str, str]) -> list[str]:
    cells = [row[index] for row in table.rows]
    # Numbers stay aligned when only some have a count or a footnote.
    room = max((len(f" [{cell.sample}]") for cell in cells if cell.sample), default=0)
    noted = table.columns[index].numeric and any(cell.note for cell in cells)
    padding = " " * len(" [a]") * noted
    return [(_marked(cell, marks, room) or "-") + padding * (not cell.note) for cell in cells]


def _blocks(table: Table, heads: list[str], texts: list[list[str]], width: int) -> list[_Block]:
    """Wrap the headings if that saves a split, and the cells only if nothing else fits."""
    bodies = [max(map(cell_len, column), default=1) for column in texts]
    widths = [max(body, cell_len(head)) for body, head in zip(bodies, heads, strict=True)]
    if sum(widths) + len(_GAP) * (len(widths) - 1) > width:
        widths = [max(pair) for pair in zip(bodies, map(_longest_word, heads), strict=True)]
    for groups in reversed(table.groups()):  # a heading's words are not broken either
        stop = 0
        for group, count in groups:
            stop += count
            span = sum(widths[stop - count : stop]) + len(_GAP) * (count - 1)
            widths[stop - 1] += max(_longest_word(group.text) - span, 0)
    keys = table.keys

    def least_span(limit: int) -> int:
        needed = [*widths[:keys], max(widths[keys:], default=0)]
        return sum(min(each, limit) for each in needed) + len(_GAP) * keys

    limit = next((n for n in range(width, _NARROWEST, -1) if least_span(n) <= width), _NARROWEST)
    widths = [min(each, limit) for each in widths]
    return [
        _Block(each, wrap(head, each), [wrap(text, each) for text in column])
        for each, head, column in zip(widths, heads, texts, strict=True)
    ]


def _longest_word(text: str) -> int:
    """`wrap` keeps a parameter with its value."""
    return max(map(cell_len, text.replace(" = ", "_=_").split()), default=0)


def _span(blocks: Sequence[_Block]) -> int:
    return sum(block.width for block in blocks) + len(_GAP) * (len(blocks) - 1)


def _headings(table: Table, lifted: int, width: int) -> dict[int, list[str]]:
    """The lines that name the first `lifted` keys, by the row at which those change."""
    found, above = {}, ""
    for index, row in enumerate(table.rows if lifted else []):
        pairs = zip(table.columns[:lifted], row[:lifted], strict=True)
        names = (filter(None, [column.head.text, cell.text]) for column, cell in pairs if cell.text)
        if (heading := ", ".join(map(" = ".join, names))) != above:
            found[index], above = wrap(f"{heading}:", width), heading
    return found


def _part(
    table: Table, blocks: list[_Block], headings: dict[int, list[str]], colour: bool
) -> list[str]:
    depth = max(len(block.head) for block in blocks)
    heads = [[""] * (depth - len(block.head)) + block.head for block in blocks]
    lines = [line for groups in table.groups() for line in _group_lines(groups, blocks)]
    lines += _lines(heads, [Cell()] * len(blocks), table.columns, blocks)
    lines.append(_GAP.join("-" * block.width for block in blocks))
    for index, row in enumerate(table.rows):
        lines += headings.get(index, [])
        styles = row if colour else [Cell()] * len(row)
        lines += _lines([block.cells[index] for block in blocks], styles, table.columns, blocks)
    return lines


def _group_lines(groups: list[tuple[Cell, int]], blocks: list[_Block]) -> list[str]:
    spans, start = [], 0
    for group, count in groups:
        width = _span(blocks[start : start + count])
        lines = wrap(group.text, width)
        spans.append(_Block(width, [*lines, "-" * width] if group.text else [], []))
        start += count
    depth = max((len(span.head) for span in spans), default=0)
    texts = [[""] * (depth - len(span.head)) + span.head for span in spans]
    return _lines(texts, [Cell()] * len(spans), [Column(Cell(), numeric=False)] * len(spans), spans)


def _lines(
    texts: list[list[str]], styles: Sequence[Cell], columns: Sequence[Column], blocks: list[_Block]
) -> list[str]:
    """One row, which takes as many lines as its longest cell."""
    lines = []
    for line in range(max(map(len, texts), default=0)):
        pieces = []
        for cell, style, column, block in zip(texts, styles, columns, blocks, strict=True):
            text = cell[line] if line < len(cell) else ""
            padding, text = " " * (block.width - cell_len(text)), styled(text, style)
            pieces.append(padding + text if column.numeric else text + padding)
        lines.append(_GAP.join(pieces))
    return lines
