"""Splitting text into rows at commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from simstudy.errors import InputError
from simstudy.files.header import header_position, without_comments
from simstudy.files.numerals import is_number
from simstudy.files.rows import SAMPLE, Row, check_size, tidy

_NAMES = {"tab": "\t", "\\t": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_EXCEL_LINE = re.compile(r'"?sep=([^\n])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_BOX = re.compile(r"^ *\+-+\+ *$", re.MULTILINE)  # as Stata's list draws it
_FRAME = re.compile(r"^ *(\d+\. )?\||\| *$", re.MULTILINE)
_SAMPLE_CHARACTERS = 100_000


def split_text(text: str, source: str, delimiter: str | None) -> tuple[list[Row], str]:
    """The rows that are not empty, and their delimiter."""
    if delimiter is not None:
        delimiter = _NAMES.get(delimiter.lower(), delimiter)
        if len(delimiter) != 1 or delimiter in '"\n\r':
            raise InputError("delimiter= takes comma, semicolon, tab, space or one character")
    if declared := _EXCEL_LINE.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if _BOX.search(text, endpos=_SAMPLE_CHARACTERS):
        text = _FRAME.sub(lambda found: " " * len(found[0]), text)
    delimiter = delimiter or _find_delimiter(text)
    if delimiter != " ":  # spaces may only be padding
        check_size(text.count(delimiter) + text.count("\n"), source)
    rows, cells = [], 0
    for row in _rows(text, source, delimiter):
        rows.append(row)
        check_size(cells := cells + len(row.cells), source)
    return rows, delimiter


def _rows(text: str, source: str, delimiter: str) -> Iterator[Row]:
    written = text.split("\n")
    lines: Iterator[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and any(cell.count(delimiter) > 1 for cell in cells):
                _check_quotes(text, number, reader.line_num)
            if any(cells := [tidy(cell) for cell in cells]):
                yield Row(number, cells, written[number - 1])
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{source}, row {number}: a quotation mark is never closed, or a cell is far too long"
        ) from error


def _check_quotes(text: str, first: int, last: int) -> None:
    """An open quotation mark swallows the rest of the file without a complaint from `csv`."""
    if sum(line.count('"') for line in islice(io.StringIO(text), first - 1, last)) % 2:
        raise csv.Error


def _find_delimiter(text: str) -> str:
    """The delimiter that splits most rows and leaves the most digits in cells that are numbers."""
    text = text[:_SAMPLE_CHARACTERS]
    samples = {mark: _sample(text, mark) for mark in "\t;|," if mark in text}
    splitting = {mark: rows for mark, rows in samples.items() if _splits(rows)}
    if splitting:
        best = max(splitting, key=lambda mark: _digits(splitting[mark]))
        rows = splitting[best]
        names = "".join(rows[header_position(rows)].cells)
        if best != "," or (_digits(rows) and re.search(r"[^\W\d_]", names)):
            return best
    samples[" "] = spaced = _sample(text, " ")
    if _splits(spaced) and _digits(spaced) > _digits(splitting.get(",", [])):
        return " "
    if splitting:
        return ","
    # One column, or so many gaps that most rows have one cell.
    samples = {",": _sample(text, ",")} | {
        mark: rows
        for mark, rows in samples.items()
        if any(row.filled > 1 for row in rows[:1]) and _digits(rows[1:]) > 0
    }
    return max(samples, key=lambda mark: _digits(samples[mark][1:]))


def _sample(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(InputError):  # reported later, if this is the delimiter
        rows.extend(islice(_rows(text, "", delimiter), SAMPLE))
    return without_comments(rows)


def _splits(rows: list[Row]) -> bool:
    later = rows[len(rows) // 3 :]
    return 2 * sum(row.filled > 1 for row in later) > len(later)


def _digits(rows: list[Row]) -> int:
    return sum(len(cell) for row in rows for cell in row.cells if is_number(cell))
