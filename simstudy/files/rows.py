"""A file's rows of text, and how messages speak of them."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from simstudy.errors import InputError

MAX_CELLS = 5_000_000
SAMPLE = 60  # rows that are looked at to learn the layout
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]
    line: str = ""  # as it stands in a text file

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


def listed(items: Iterable[object], limit: int = 6) -> str:
    """The first few items, for a message."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + more


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else f"{cell[:37]}...")


def rows_named(rows: Sequence[Row]) -> str:
    first = quoted(" ".join(filter(None, rows[0].cells)))
    if len(rows) == 1:
        return f"row {rows[0].number} ({first})"
    return f"rows {listed(row.number for row in rows)} ({first}, ...)"
