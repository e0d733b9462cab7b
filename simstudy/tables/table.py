"""The one table model. `latex`, `markdown`, `text` and `html` each have a `render(table)`."""

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_LIST = re.compile(r"(?<== )\([^()]*\)")


def one_line(text: str) -> str:
    """The text with a space for each line break or other control character."""
    return text if text.isprintable() else _CONTROL.sub(" ", text)


def sentence(text: str) -> str:
    """The text with a capital and a full stop. A name such as p-value keeps its case."""
    if not text:
        return ""
    capital = re.match(r"(a|[a-z]{2,}) ", text)
    return (text[0].upper() if capital else text[0]) + text[1:].removesuffix(".") + "."


def wrap_words(text: str, width: int, most_lines: int | None = None) -> list[str]:
    """Break at spaces, but keep a parameter with its value if they fit on a line."""
    whole = _LIST.sub(lambda found: found[0].replace(" ", "\xa0"), text)
    words = whole.replace(" = ", "\xa0=\xa0").split(" ")
    lines = textwrap.wrap(
        " ".join(
            re.sub("([=,])\xa0", r"\1 ", word) if len(word) > width else word for word in words
        ),
        width,
        max_lines=most_lines,
        placeholder="…",
        break_on_hyphens=False,
    )
    return [line.replace("\xa0", " ") for line in lines]


class Cell(NamedTuple):
    text: str = ""  # plain text, which every renderer escapes
    symbol: str = ""  # trusted LaTeX mathematics, without dollars, that stands for `text` there
    error: str = ""  # a standard error, shown in parentheses
    bold: bool = False
    italic: bool = False
    alert: bool = False  # needs attention; the text itself must say why
    note: str = ""  # a footnote; the renderers letter them
    sample: str = ""  # a count of what the figure rests on, shown in square brackets


BLANK = Cell()


class Column(NamedTuple):
    head: Cell
    group: Cell = BLANK  # a heading shared with the neighbours that have the same one
    numeric: bool = True  # set flush right, with proper minus signs and powers of ten
    pinned: bool = False  # stays in view while a wide table scrolls
    above: tuple[Cell, ...] = ()  # headings over the group, outermost first

    @property
    def headings(self) -> tuple[Cell, ...]:
        return (*self.above, self.group) if self.above or self.group != BLANK else ()


Row = Sequence[Cell]


@dataclass(frozen=True)
class Table:
    """Rows hold every value in full; a renderer may leave out the keys that repeat."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    keys: int = 0  # the first columns, which name a row and recur in each part of a split table
    breaks: frozenset[int] = frozenset()  # the rows that start a group
    notes: Sequence[str] = ()
    emphasis: str = ""  # what bold and italics mean; left out where they cannot be seen

    def groups(self) -> list[list[tuple[Cell, int]]]:
        """The lines of headings over the columns' own: each heading, with the number it spans."""
        depth = max((len(column.headings) for column in self.columns), default=0)
        paths = [(BLANK,) * (depth - len(each.headings)) + each.headings for each in self.columns]
        return [
            [(path[-1], len(list(run))) for path, run in groupby(each[:line] for each in paths)]
            for line in range(1, depth + 1)
        ]

    def marks(self) -> dict[str, str]:
        """The letter of each footnote, in reading order."""
        heads = [column.head for column in self.columns]
        notes = dict.fromkeys(cell.note for row in [heads, *self.rows] for cell in row if cell.note)
        return {note: _letters(index) for index, note in enumerate(notes)}

    def sparse_rows(self) -> list[Row]:
        """The rows, with blanks for the leading keys that repeat the row above."""
        rows: list[Row] = []
        above: Row = ()
        for row in self.rows:
            same = 0
            while above and same < self.keys - 1 and row[same] == above[same]:
                same += 1
            rows.append([BLANK] * same + list(row[same:]))
            above = row
        return rows

    def take_rows(self, start: int, stop: int) -> "Table":
        breaks = frozenset(row - start for row in range(start + 1, stop) if row in self.breaks)
        return replace(self, rows=self.rows[start:stop], breaks=breaks)

    def take_columns(self, indices: Sequence[int]) -> "Table":
        return replace(
            self,
            columns=[self.columns[index] for index in indices],
            rows=[[row[index] for index in indices] for row in self.rows],
            keys=sum(index < self.keys for index in indices),
        )

    def first_rows(self, limit: int, rest: str) -> "Table":
        """At most `limit` rows, and as many columns, with a note that the others are in `rest`."""
        table, counts = self, []
        if len(self.rows) > limit:
            table = table.take_rows(0, limit)
            counts.append(f"{limit:,} of {len(self.rows):,} rows")
        if (columns := len(self.columns) - self.keys) > limit:
            table = table.take_columns(range(self.keys + limit))
            counts.append(f"{limit:,} of {columns:,} columns")
        note = f"The first {' and '.join(counts)}; the rest are in {rest}."
        return replace(table, notes=[*self.notes, note]) if counts else self

    def column_parts(self, fits: Callable[[list[int]], bool]) -> list[list[int]]:
        """Share the columns among parts that fit, each with the keys, keeping groups whole."""
        keys = list(range(self.keys))

        def units(indices: Iterable[int], depth: int) -> Iterator[list[int]]:
            for heading, run in groupby(indices, lambda i: self.columns[i].headings[depth:][:1]):
                group = list(run)
                if not heading:
                    yield from ([index] for index in group)
                else:
                    yield from [group] if fits(keys + group) else units(group, depth + 1)

        parts = [keys]
        for unit in units(range(self.keys, len(self.columns)), 0):
            if parts[-1] != keys and not fits(parts[-1] + unit):
                parts.append(keys)
            parts[-1] = parts[-1] + unit
        return parts

    def longest_samples(self) -> list[str]:
        """For each column. Its other cells are padded to match, which keeps figures in line."""
        samples = [""] * len(self.columns)
        for row in self.rows:
            for index, cell in enumerate(row):
                if cell.sample and len(cell.sample) > len(samples[index]):
                    samples[index] = cell.sample
        return samples


def breaks_between(labels: Iterable[object]) -> frozenset[int]:
    """`Table.breaks` for rows with these group labels; none if each row is a group of its own."""
    rows = list(labels)
    starts = frozenset(row for row in range(1, len(rows)) if rows[row] != rows[row - 1])
    return starts if len(starts) < len(rows) - 1 else frozenset()


def _letters(index: int) -> str:
    rest, last = divmod(index, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("a") + last)
