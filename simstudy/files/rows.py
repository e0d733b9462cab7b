"""A file's rows of text, and which of them holds the column names."""

import unicodedata
from collections.abc import Iterable, Sequence
from statistics import median_high, mode
from typing import NamedTuple

from simstudy.errors import InputError
from simstudy.files.numerals import is_number

MAX_CELLS = 5_000_000
SAMPLE = 60  # rows that are looked at to learn the layout
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


def tidy(cell: str) -> str:
    """Without stray or invisible spaces, and with one spelling of each accented letter."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join(cell.split())


def check_size(cells: int, source: str, limit: int = MAX_CELLS) -> None:
    if cells > limit:
        raise InputError(f"{source} has more than the limit of {limit:,} cells")


def header_position(rows: Sequence[Row]) -> int:
    """The fullest row above the first full row with a number, or failing that, that row."""
    rows = rows[:SAMPLE]
    later = rows[len(rows) // 2 :]
    filled = median_high(row.filled for row in later)
    width = mode(len(row.cells) for row in later)
    wide = [index for index, row in enumerate(rows) if 2 * row.filled > filled]
    with_numbers = (index for index in wide if _is_data(rows[index], filled))
    first = next(with_numbers, len(rows))

    def fullness(index: int) -> tuple[bool, int]:
        cells = rows[index].cells
        named = rows[index].filled + (cells[0] == "")  # R leaves its row names unnamed
        return len(cells) == width and named >= filled, named

    return max((index for index in wide if index < first), key=fullness, default=first)


def _is_data(row: Row, filled: int) -> bool:
    numbers = sum(map(is_number, row.cells))
    return numbers > 0 and (row.filled >= filled or 2 * numbers > row.filled)


def listed(items: Iterable[object], limit: int = 6) -> str:
    """The first few items, for a message."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + more


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else f"{cell[:37]}...")
