"""Text whose cells are set apart by spaces, where a gap or a name of two words breaks the count."""

import csv
import re
from bisect import bisect_right
from itertools import pairwise

from simstudy.errors import InputError
from simstudy.files.kinds import is_text
from simstudy.files.notes import Note
from simstudy.files.numerals import is_number
from simstudy.files.rows import Row, tidy

_WORD = re.compile(r'"[^"]*"(?!\S)|\d[\w./-]{5,} \d\d?:\d\d\S*|\S+')  # a date keeps its time
_WIDE_GAP = re.compile(r"\S {2,}\S|\S\t")
_COUNTER = re.compile(
    r"(.*[_.])?(id|nr?|no|num|number|i|idx|index|obs|row|case|sample|subject|unit|run|trial|rep"
    r"|replicate|dataset|sim|t|time|step|day|week|month|year)\.?",
    re.IGNORECASE,
)
_SYMBOL = re.compile(r"[^\W\d]{1,2}\d*|[\d.]+")  # x1 and y are not the words of a longer name

Span = tuple[int, int]


def line_up(head: Row, body: list[Row], source: str, vouched: bool, notes: list[Note]) -> list[Row]:
    """The header and the rows with every cell in its column. The header may lack its first name.

    Names that are `vouched` for are taken word by word if there is a word for each column.
    """
    rows, widths = [head, *body], {len(row.cells) for row in body}
    if widths == {len(head.cells)}:
        two_words = re.search(r"\S \S", head.line) and "  " in head.line
        if two_words and (found := _by_position(rows)):
            return found
        if not vouched and _may_be_shifted(head, body):
            doubt = f"the column below {head.cells[0]!r} may be row names, and two words one name"
            mend = "put quotes round the names, or save the file as CSV"
            if head.line.startswith(" "):
                hint = f"or give header={head.number} if each word names a column"
                raise InputError(f"{source}, row {head.number}: {doubt}; {mend}", hint=hint)
            # Plots or patients numbered from 1 look the same, and are far more common.
            notes.append(Note(f"Each word was taken for a name, though {doubt}. If so, {mend}."))
        return rows
    if found := _by_single_spaces(rows) or _by_position(rows):
        return found
    if widths == {len(head.cells) + 1} and not _may_be_one_cell(body):
        return rows
    usual = len(head.cells) + all(row.line.startswith('"') for row in body[:2])
    usual = usual if usual in widths and len(widths) > 1 else len(head.cells)
    odd = next(row for row in body if len(row.cells) != usual)
    raise InputError(
        f"{source}, row {odd.number}: {len(odd.cells)} cells stand below {len(head.cells)} names, "
        "and the spaces do not show which belongs to which; write NA in gaps and put quotes round "
        "text that has spaces, or save the file as CSV",
        hint="or give header= or delimiter=",
    )


def _may_be_shifted(head: Row, body: list[Row]) -> bool:
    """Without quotes, a name of two words makes up for the one that R's row names lack."""
    names, firsts = head.cells, [row.cells[0] for row in body]
    if len(names) < 3 or len(set(firsts)) < max(len(body), 3) or '"' in head.line:
        return False
    if not re.search(r"\S \S", head.line) or all(map(_SYMBOL.fullmatch, names)):
        return False
    numbered = all(map(str.isdecimal, firsts))
    if head.line.startswith(" "):
        edges = {row.line.find(row.cells[0]) + len(row.cells[0]) for row in (head, *body)}
        flush_left = not any(row.line.startswith(" ") for row in body)
        return flush_left and len(edges) > 1 and (numbered or is_text(firsts))
    if not numbered or "  " in head.line:
        return False
    if _COUNTER.fullmatch(names[0]):
        return firsts == [row.cells[1] for row in body]
    numbers = [int(first[:18]) for first in firsts]
    steps = {b - a for a, b in pairwise(numbers)}
    thinned = min(steps) > 0 and len(steps) > 1 and numbers[0] < 100
    return min(numbers) > 0 and (thinned or max(numbers) <= 2 * len(body))


def _may_be_one_cell(body: list[Row]) -> bool:
    """Whether two columns of text could be the halves of one, and so explain the extra cell."""
    if all(row.line.startswith('"') for row in body):
        return False
    texts = [is_text(column) for column in zip(*(row.cells for row in body), strict=True)]
    return any(left and right for left, right in pairwise(texts[1:]))


def _by_single_spaces(rows: list[Row]) -> list[Row] | None:
    """pandas and R put one space between cells, so two mark an empty one."""
    split = [
        row._replace(cells=[tidy(cell) for cell in next(csv.reader([row.line], delimiter=" "))])
        for row in rows
    ]
    names, widths = split[0].cells, {len(row.cells) for row in split[1:]}
    named_rows = widths == {len(names) + 1} and all(row.line.startswith('"') for row in rows)
    return split if all(names[1:]) and (widths == {len(names)} or named_rows) else None


def _by_position(rows: list[Row]) -> list[Row] | None:
    """Cut where every line is blank. None unless that leaves one value below each name."""
    if 2 * sum(bool(_WIDE_GAP.search(row.line)) for row in rows) <= len(rows):
        return None
    lines = [row.line.expandtabs() for row in rows]
    words = [[word.span() for word in _WORD.finditer(line)] for line in lines]
    blocks = _blocks({span for spans in words for span in spans})
    starts = [start for start, _ in blocks]
    placed = {span: bisect_right(starts, span[0]) - 1 for spans in words[1:] for span in spans}
    flush = [
        all(span[side] == blocks[index][side] for span, index in placed.items() if index)
        for side in (0, 1)
    ]
    cuts = _joined(blocks, set(placed.values()), lines[0], flush == [False, True])
    if cuts is None:
        return None
    table = [[_unquoted(line[start:end]) for start, end in cuts] for line in lines]
    names, *columns = table[0], *zip(*table[1:], strict=True)
    if not all(names[1:]) or any(map(_holds_several, columns)):
        return None
    if not names[0] and not all(map(any, columns)):  # the names are only out of place
        return None
    return [row._replace(cells=cells) for row, cells in zip(rows, table, strict=True)]


def _blocks(spans: set[Span]) -> list[Span]:
    blocks: list[Span] = []
    for start, end in sorted(spans):
        if blocks and start <= blocks[-1][1]:
            blocks[-1] = (blocks[-1][0], max(end, blocks[-1][1]))
        else:
            blocks.append((start, end))
    return blocks


def _joined(blocks: list[Span], used: set[int], names: str, flush_right: bool) -> list[Span] | None:
    """A word with no value below it is part of the name one space away.

    Between two names, only columns that are set flush right show which: the later one.
    """
    runs: list[list[int]] = []
    for index, (start, _) in enumerate(blocks):
        if index and re.fullmatch(r"\S \S", names[max(start - 2, 0) : start + 1]):
            runs[-1].append(index)
        else:
            runs.append([index])
    cuts = []
    for run in runs:
        with_values = len(used.intersection(run))
        if with_values == len(run):
            cuts += [blocks[index] for index in run]
        elif with_values <= 1:
            cuts.append((blocks[run[0]][0], blocks[run[-1]][1]))
        elif flush_right and run[-1] in used:
            lasts = [index for index in run if index in used]
            firsts = [run[0], *(index + 1 for index in lasts[:-1])]
            cuts += [(blocks[a][0], blocks[b][1]) for a, b in zip(firsts, lasts, strict=True)]
        else:
            return None
    return cuts


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    return tidy(cell[1:-1] if re.fullmatch(r'"[^"]*"', cell) else cell)


def _holds_several(column: tuple[str, ...]) -> bool:
    """Only text may have spaces in it, and only single numbers, as in Fiat 128."""
    spaced = [cell.split() for cell in column if " " in cell]
    if not spaced:
        return False
    numbers = [sum(map(is_number, words)) for words in spaced]
    return any(map(is_number, column)) or max(numbers) > 1 or sum(numbers) == len(column)
