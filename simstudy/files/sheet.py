"""A table of text found in a file: its named columns, without titles, footers or empty parts."""

import os
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from statistics import mode
from typing import Any

from simstudy.errors import InputError
from simstudy.files.delimited import split_text
from simstudy.files.header import find_header, is_comment, unmarked, without_comments
from simstudy.files.kinds import are_row_numbers, is_dates, is_day_count, is_logical, is_text
from simstudy.files.notes import Note
from simstudy.files.numerals import is_missing, is_number
from simstudy.files.rows import SAMPLE, Row, check_size, listed, quoted, rows_named
from simstudy.files.spaced import line_up
from simstudy.files.text import decode_data, read_bytes
from simstudy.files.workbook import is_workbook, split_workbook

ROW_NAMES = "row name"  # what a first column without a name is called
READ_BACK = re.compile(r"Unnamed: 0(\.\d+)*|\.\.\.1")  # what pandas and readr call such a column
_RULE = re.compile(r"[-=_+:]{3,}")


@dataclass(frozen=True)
class Sheet:
    source: str
    columns: dict[str, tuple[str, ...]]
    rows: Sequence[Any]  # each row's number in the file, or its label in a data frame
    delimiter: str  # "" in a workbook
    notes: list[Note]  # what was assumed
    row_names: str | None = None  # the column that was written as the names of the rows
    unreached: Sequence[str] = ()  # the names beyond the end of every row

    def has_dates(self, name: str) -> bool:
        return is_dates(self.columns[name]) or is_day_count(name, self.columns[name])

    def has_text(self, name: str) -> bool:
        """Dates count as text."""
        return is_text(self.columns[name]) or is_day_count(name, self.columns[name])

    def place(self, name: str, position: int) -> str:
        """Where a cell is, for a message."""
        return f"{self.source}, row {self.rows[position]!r}, column {name!r}"


def read_sheet(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    skip: Collection[int] = (),
    expected: Collection[str] = (),
) -> Sheet:
    """`header` is the number of the row of names, or 0 for none; `skip` has rows to leave out.

    `expected` has names that the file should hold.
    """
    source, content = str(path), read_bytes(path)
    if is_workbook(content):
        (rows, notes), delimiter = split_workbook(content, source, sheet), ""
    else:
        text, notes = decode_data(content, source, encoding)
        rows, delimiter = split_text(text, source, delimiter)
    rows = [row for row in rows if row.number not in skip and not _is_rule(row)]
    if not rows:
        raise InputError(f"{source} is empty")
    check_size(len(rows) * max(len(row.cells) for row in rows), source)
    if header is None:
        head = find_header(rows, source, delimiter, expected, notes)
    else:
        head = _given_header(rows, source, header)
    body = _without_remarks(head, [r for r in rows if r.number > head.number], delimiter, notes)
    if not body:
        raise InputError(f"{source} has no rows below the column names in row {head.number}")
    vouched = header is not None or is_comment(head)
    head = unmarked(head, delimiter, mode(len(row.cells) for row in body[:SAMPLE]))
    if delimiter == " " and head.number:
        head, *body = line_up(head, body, source, vouched, notes)
    elif delimiter == " ":
        _check_even(body, source)
    return _as_sheet(head, body, source, delimiter, notes)


def _is_rule(row: Row) -> bool:
    return all(_RULE.fullmatch(cell) for cell in row.cells if cell)


def _given_header(rows: list[Row], source: str, header: int) -> Row:
    if header == 0:
        width = max(len(row.cells) for row in without_comments(rows) or rows)
        return Row(0, [f"x{column + 1}" for column in range(width)])
    for row in rows:
        if row.number == header:
            return row
    raise InputError(f"{source} has nothing in row {header}, which header= names")


def _check_even(body: list[Row], source: str) -> None:
    for above, row in pairwise(body):
        if len(row.cells) != len(above.cells):
            raise InputError(
                f"{source}, row {row.number}: {len(row.cells)} cells stand below "
                f"{len(above.cells)}; write NA in gaps, or save the file as CSV"
            )


def _without_remarks(head: Row, body: list[Row], delimiter: str, notes: list[Note]) -> list[Row]:
    """Drop comment lines, repeats of the header, and lines of prose below the table."""
    kept = [row for row in without_comments(body) if row.cells != head.cells]

    while len(kept) > 1 and (
        _is_lone_text(kept[-1], head) or (delimiter == " " and _is_sentence(kept[-1], kept[0]))
    ):
        kept.pop()
    if len(kept) < len(body):
        numbers = {row.number for row in kept}
        remarks = [row for row in body if row.number not in numbers]
        notes.append(Note(f"Skipped {rows_named(remarks)}: text, not data."))
    return kept


def _is_lone_text(row: Row, head: Row) -> bool:
    text = "".join(row.cells)
    is_value = is_number(text) or is_missing(text) or is_logical([text])
    return row.filled == 1 < head.filled and not is_value


def _is_sentence(row: Row, first: Row) -> bool:
    """Spaces split a sentence into cells. A long name of a row has the row's numbers after it."""
    values, usual = (sum(is_number(c) or is_missing(c) for c in r.cells) for r in (row, first))
    words = len(row.cells) - values
    return values < usual and words > len(first.cells) - usual + 1 and not is_number(row.cells[-1])


def _as_sheet(head: Row, body: list[Row], source: str, delimiter: str, notes: list[Note]) -> Sheet:
    names = ["", *head.cells] if _lacks_first_name(head, body, delimiter) else head.cells
    columns = _columns(names, head.number, body, source)
    first = columns.get(ROW_NAMES)
    named = first and (_starts_quoted(body) or are_row_numbers(first) or is_text(first))
    reach = max(len(row.cells) for row in body) if delimiter else len(names)
    return Sheet(
        source,
        columns,
        [row.number for row in body],
        delimiter,
        notes,
        row_names=ROW_NAMES if named else None,
        unreached=[name for name in names[reach:] if name],
    )


def _columns(
    names: list[str], header: int, body: list[Row], source: str
) -> dict[str, tuple[str, ...]]:
    cells = zip_longest(*(row.cells for row in body), fillvalue="")
    empty = ("",) * len(body)
    columns: list[tuple[str, tuple[str, ...]]] = []
    for position, (name, column) in enumerate(zip_longest(names, cells), 1):
        column = column or empty
        if name and not READ_BACK.fullmatch(name):
            columns.append((name, column))
        elif any(column) and not columns:
            columns.append((ROW_NAMES, column))
        elif any(column) and not name:
            row, cell = next(pair for pair in zip(body, column, strict=True) if pair[1])
            raise InputError(
                f"{source}, row {row.number}, column {position}: {quoted(cell)} has no column "
                f"name above it in row {header}. Name every column, that of row names too, or "
                "quote any cell that holds the delimiter",
                hint="or give header= or delimiter=",
            )
    for name, count in Counter(name for name, _ in columns).items():
        if count > 1:
            places = listed(place for place, each in enumerate(names, 1) if each == name)
            raise InputError(
                f"{source}, row {header}: columns {places} are all called {name!r}; rename them",
                hint="or give header= if the names are in another row",
            )
    return dict(columns)


def _starts_quoted(body: list[Row]) -> bool:
    """R quotes its row names and not its numbers."""
    return all(row.line.startswith('"') for row in body) and any(
        is_number(cell) and f'"{cell}"' not in body[0].line for cell in body[0].cells[1:]
    )


def _lacks_first_name(head: Row, body: list[Row], delimiter: str) -> bool:
    """R's write.table starts each row with its name, and leaves no cell for that in the header.

    A name may as well be missing elsewhere, so the first cells must look like row names.
    """
    if any(len(row.cells) != len(head.cells) + 1 for row in body):
        return False
    if not any(row.cells[-1] for row in body):
        return False
    firsts = [row.cells[0] for row in body]
    if _starts_quoted(body):
        return True
    if len(set(firsts)) < len(firsts) or is_logical(firsts):
        return False
    if not are_row_numbers(firsts):
        return not any(map(is_number, firsts))
    numbers = [int(first[:18]) for first in firsts]
    if delimiter == "," and all("." not in row.line for row in body):  # 1,5 may be one number
        return numbers == list(range(1, len(body) + 1))
    return max(numbers) <= 2 * len(body) or (numbers == sorted(numbers) and numbers[0] < 100)
