"""A table of text found in a file: its named columns, without titles, footers or empty parts."""

import os
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import zip_longest

from simstudy.errors import InputError
from simstudy.files.delimited import split_text
from simstudy.files.numerals import is_missing, is_number
from simstudy.files.rows import Row, check_size, header_position, listed, quoted
from simstudy.files.text import decode_data, read_bytes
from simstudy.files.workbook import is_workbook, split_workbook

ROW_NAMES = "row name"  # what a first column without a name is called


@dataclass(frozen=True)
class Sheet:
    source: str
    columns: dict[str, tuple[str, ...]]
    rows: list[int]  # each row's number in the file
    delimiter: str  # "" in a workbook
    notes: list[str]  # what was assumed

    def place(self, name: str, position: int) -> str:
        """Where a cell is, for a message."""
        return f"{self.source}, row {self.rows[position]}, column {name!r}"


def read_sheet(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    skip: Collection[int] = (),
) -> Sheet:
    """`header` is the number of the row of names, or 0 for none; `skip` has rows to leave out."""
    source, content = str(path), read_bytes(path)
    if is_workbook(content):
        (rows, notes), delimiter = split_workbook(content, source, sheet), ""
    else:
        text, notes = decode_data(content, source, encoding)
        rows, delimiter = split_text(text, source, delimiter)
    rows = [row for row in rows if row.number not in skip]
    if not rows:
        raise InputError(f"{source} is empty")
    check_size(len(rows) * max(len(row.cells) for row in rows), source)
    head, body = _find_header(rows, source, header, notes)
    body = _without_remarks(head, body, notes)
    if not body:
        raise InputError(f"{source} has no rows below the column names in row {head.number}")
    columns = _columns(head, body, source)
    return Sheet(source, columns, [row.number for row in body], delimiter, notes)


def _find_header(
    rows: list[Row], source: str, header: int | None, notes: list[str]
) -> tuple[Row, list[Row]]:
    if header == 0:
        width = max(len(row.cells) for row in rows)
        return Row(0, [f"x{column + 1}" for column in range(width)]), rows
    if header is not None:
        rows = [row for row in rows if row.number >= header]
        if not rows or rows[0].number != header:
            raise InputError(f"{source} has nothing in row {header}, which header= names")
        return rows[0], rows[1:]
    position = header_position(rows)
    head = rows[position]
    numbers = sum(map(is_number, head.cells))
    if numbers and all(is_number(cell) or is_missing(cell) for cell in head.cells):
        raise InputError(
            f"{source}, row {head.number}: expected column names, but found only numbers; add a "
            f"row of names (or give header={head.number} if these are the names, header=none to "
            "call the columns x1, x2, ..., or delimiter= if the rows were split wrongly)"
        )
    if position:
        notes.append(
            f"Skipped {_rows_named(rows[:position])} as a title; the column names are in row "
            f"{head.number} (header= chooses another)."
        )
    if numbers:
        notes.append(
            f"Took row {head.number} for column names, though some are numbers "
            "(header=none if it is data)."
        )
    return head, rows[position + 1 :]


def _without_remarks(head: Row, body: list[Row], notes: list[str]) -> list[Row]:
    """Drop comment lines, repeats of the header, and lines of prose below the table."""

    def is_prose(row: Row) -> bool:
        text = "".join(row.cells)
        return row.filled == 1 < head.filled and not is_number(text) and not is_missing(text)

    def is_remark(row: Row) -> bool:
        comment = row.cells[0].startswith("#") and not any(map(is_number, row.cells))
        return (comment and not row.cells[0].isupper()) or row.cells == head.cells

    end = len(body)
    while end > 1 and is_prose(body[end - 1]):
        end -= 1
    if remarks := [row for row in body[:end] if is_remark(row)] + body[end:]:
        notes.append(f"Skipped {_rows_named(remarks)}: text, not data.")
    return [row for row in body[:end] if not is_remark(row)]


def _rows_named(rows: list[Row]) -> str:
    first = quoted(" ".join(filter(None, rows[0].cells)))
    if len(rows) == 1:
        return f"row {rows[0].number} ({first})"
    return f"rows {listed(row.number for row in rows)} ({first}, ...)"


def _columns(head: Row, body: list[Row], source: str) -> dict[str, tuple[str, ...]]:
    names = [name.removeprefix("# ") for name in head.cells]
    if _lacks_first_name(head, body):
        names.insert(0, "")
    cells = zip_longest(*(row.cells for row in body), fillvalue="")
    empty = ("",) * len(body)
    columns: list[tuple[str, tuple[str, ...]]] = []
    for position, (name, column) in enumerate(zip_longest(names, cells), 1):
        column = column or empty
        if name and name != "Unnamed: 0":  # pandas's name for row names that it read back
            columns.append((name, column))
        elif any(column) and not columns:
            columns.append((ROW_NAMES, column))
        elif any(column):
            row, cell = next(pair for pair in zip(body, column, strict=True) if pair[1])
            raise InputError(
                f"{source}, row {row.number}, column {position}: {quoted(cell)} has no column "
                f"name above it in row {head.number}. Name the column, or quote any cell that "
                "holds the delimiter (or give header= or delimiter=)"
            )
    for name, count in Counter(name for name, _ in columns).items():
        if count > 1:
            places = listed(place for place, each in enumerate(names, 1) if each == name)
            raise InputError(
                f"{source}, row {head.number}: columns {places} are all called {name!r}; rename "
                "them (or give header= if the names are in another row)"
            )
    return dict(columns)


def _lacks_first_name(head: Row, body: list[Row]) -> bool:
    """R's write.table starts each row with its name, and leaves no cell for that in the header."""
    if any(len(row.cells) != len(head.cells) + 1 or not row.cells[-1] for row in body):
        return False
    firsts = [row.cells[0] for row in body]
    return firsts == [str(n + 1) for n in range(len(body))] or not any(map(is_number, firsts))
