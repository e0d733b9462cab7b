"""Which row of a file holds the column names."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from statistics import median_high, mode

from simstudy.errors import InputError
from simstudy.files.kinds import are_row_numbers, is_text
from simstudy.files.names import folded
from simstudy.files.notes import Note
from simstudy.files.numerals import as_float, decimal_mark, is_missing, is_number
from simstudy.files.rows import SAMPLE, Row, rows_named, tidy

_MARK = re.compile(r"(#+|%+|//)( |$)")
_EXCEL_ERROR = re.compile(r"#[A-Z/0]+[!?]?")
_FAR = 5  # times the range of a column, from the nearest of its values


def is_comment(row: Row) -> bool:
    """A row called #12 is data."""
    first = row.cells[0]
    if not first.startswith(("#", "%", "//")) or _EXCEL_ERROR.fullmatch(first):
        return False
    return bool(_MARK.match(first)) or (first[0] == "#" and not any(map(is_number, row.cells)))


def without_comments(rows: Sequence[Row]) -> list[Row]:
    """If the mark starts every row, it is part of their names."""
    kept = [row for row in rows if not is_comment(row)]
    marked_rows = len(kept) <= 1 and any(map(is_number, rows[-1].cells if rows else ()))
    return list(rows) if marked_rows and is_comment(rows[-1]) else kept


def header_position(rows: Sequence[Row]) -> int:
    """The fullest row above the first full row with a number, or failing that, that row."""
    rows = rows[:SAMPLE]
    later = rows[len(rows) // 2 :]
    filled = median_high(row.filled for row in later)
    width = mode(len(row.cells) for row in later)
    numbers = median_high(sum(map(is_number, row.cells)) for row in later)
    wide = [index for index, row in enumerate(rows) if _is_wide(row, filled, numbers)]
    with_numbers = (index for index in wide if _is_data(rows[index], filled))
    first = next(with_numbers, len(rows))

    def fullness(index: int) -> tuple[bool, int]:
        cells = rows[index].cells
        named = rows[index].filled + (cells[0] == "")  # R leaves its row names unnamed
        return len(cells) == width and named >= filled, named

    return max((index for index in wide if index < first), key=fullness, default=first)


def _is_wide(row: Row, filled: int, numbers: int) -> bool:
    """Whether it has cells enough to name a table whose rows have these counts."""
    if 1 < numbers <= row.filled + 1 and "  " in row.line and not any(map(is_number, row.cells)):
        return True  # spaces in the rows' names make them seem longer than they are
    if row.cells[0] == "" and row.cells[-1] and len(row.cells) >= filled:
        return True  # the rows' names have none above them
    return 2 * row.filled > filled or (filled == 2 == len(row.cells) + 1 and row.line[:1] == '"')


def _is_data(row: Row, filled: int) -> bool:
    numbers = sum(map(is_number, row.cells))
    return numbers > 0 and (row.filled >= filled or 2 * numbers > row.filled)


def find_header(
    rows: list[Row], source: str, delimiter: str, expected: Collection[str], notes: list[Note]
) -> Row:
    """`expected` has names that the file should hold, which tells them from data if numbers."""
    head = _holding(rows, expected) or _likeliest(rows, source, delimiter)
    if title := [row for row in rows[:SAMPLE] if row.number < head.number]:
        text = f"Skipped {rows_named(title)} as a title; the column names are in row {head.number}."
        notes.append(Note(text, "header= chooses another"))
    if any(map(is_number, head.cells)) and not any(map(is_number, expected)):
        text = f"Took row {head.number} for column names, though some are numbers."
        notes.append(Note(text, "header=none if it is data"))
    return head


def _holding(rows: list[Row], expected: Collection[str]) -> Row | None:
    wanted = set(map(folded, expected))
    if not any(map(is_number, expected)):
        return None
    for row in rows[:SAMPLE]:
        if wanted <= set(map(folded, row.cells)):
            return row
        if any(map(is_number, row.cells)) and row.filled >= len(wanted) and not is_comment(row):
            break  # the data have begun
    return None


def _likeliest(rows: list[Row], source: str, delimiter: str) -> Row:
    plain = (without_comments(rows) or rows)[: 2 * SAMPLE]
    position = header_position(plain)
    head, body = plain[position], plain[position + 1 :]
    if _has_words(head, body) or _numbers_are_names(head, body):
        return head
    above = [row for row in rows if row.number < head.number and is_comment(row)]
    if behind_mark := _commented(above, plain[position:], delimiter):
        return behind_mark
    numbers = [value for value in map(as_float, head.cells) if value is not None]
    if not all(is_number(cell) or is_missing(cell) for cell in head.cells) and (
        _is_scale(numbers) or _is_odd_one_out(head, body)
    ):
        return head
    if above and not numbers:
        return above[-1]
    found = "only numbers" if len(numbers) == head.filled else "a row like those below it"
    remedy = "add a row of names"
    if above:
        count = len(unmarked(above[-1], delimiter, 0).cells)
        remedy = f"row {above[-1].number} names {count} of {len(head.cells)} columns"
    raise InputError(
        f"{source}, row {head.number}: expected column names, but found {found}; {remedy}",
        hint=f"give header={head.number} if these are the names, header=none to call the columns "
        "x1, x2, ..., or delimiter= if the rows were split wrongly",
    )


def _below(head: Row, body: list[Row]) -> list[tuple[str, list[float]]]:
    """Each name with the numbers below it, counted from the right if the rows are longer."""
    width = mode(len(row.cells) for row in body) if body else 0
    shift = int(width == len(head.cells) + 1 and any(row.cells[-1] for row in body))
    full = [row.cells for row in body if len(row.cells) >= width]
    columns = list(zip(*(cells[shift : shift + SAMPLE] for cells in full), strict=False))
    mark = decimal_mark((cell for column in columns for cell in column), "") or "."
    return [
        (name, [value for cell in column if (value := as_float(cell, mark)) is not None])
        for name, column in zip(head.cells, columns, strict=False)
    ]


def _has_words(head: Row, body: list[Row]) -> bool:
    """Whether it has text where the rows below have numbers, or at any rate no number."""
    if all(map(is_missing, head.cells)) and len(set(head.cells)) < max(len(head.cells), 2):
        return False
    if not any(map(is_number, head.cells)):
        return True
    ends = [(head, body), (_reversed(head), [_reversed(row) for row in body])]
    return any(
        values and not is_number(name) and not is_missing(name)
        for end in ends[: 1 + (len(head.cells) > SAMPLE)]
        for name, values in _below(*end)
    )


def _reversed(row: Row) -> Row:
    return row._replace(cells=row.cells[::-1])


def _numbers_are_names(head: Row, body: list[Row]) -> bool:
    """R quotes its names, pandas counts its columns, and wavelengths are unlike the spectra."""
    if not body or head.filled < len(head.cells) - 1:
        return False
    if head.line.rstrip().endswith('"') and is_number(head.cells[-1]):
        texts = (row.line.rstrip().endswith('"') or "," in row.cells[-1] for row in body)
        if not any(texts) and "," not in head.cells[-1]:
            return True
    pairs = [
        (v, values) for name, values in _below(head, body) if (v := as_float(name)) is not None
    ]
    names = [name for name, _ in pairs]
    if names and names in (list(range(len(names))), list(range(1, len(names) + 1))):
        values = [value for _, column in pairs for value in column]
        if head.cells[0] == "" and names[0] == 0 and all(row.cells[0] for row in body):
            return True
        counted = len(names) > 2 and "." not in "".join(head.cells)
        if counted and 4 * sum(value.is_integer() for value in values) < len(values):
            return True
    return len(names) > 1 and _is_ordered(names) and all(_is_far(*pair) for pair in pairs)


def _is_far(name: float, values: list[float]) -> bool:
    if len(set(values)) < 3:
        return False
    low, high = min(values), max(values)
    return max(low - name, name - high) > _FAR * (high - low)


def _is_ordered(numbers: list[float]) -> bool:
    return all(a < b for a, b in pairwise(numbers)) or all(a > b for a, b in pairwise(numbers))


def _is_odd_one_out(head: Row, body: list[Row]) -> bool:
    """Whether some cell is unlike its column, as "id" is above s1, s2 and s3."""
    for position, name in enumerate(head.cells[:SAMPLE]):
        cells = [row.cells[position] for row in body if position < len(row.cells)]
        shapes = {re.sub(r"\d+", "0", cell) for cell in cells}
        if is_text([name]) and len(shapes) == 1 and re.sub(r"\d+", "0", name) not in shapes:
            return True
    pairs = ((as_float(name), values) for name, values in _below(head, body))
    far = [_is_far(value, values) for value, values in pairs if value is not None]
    return bool(far) and all(far)


def _is_scale(numbers: list[float]) -> bool:
    """Whole numbers in order, or even steps."""
    steps = {f"{b - a:.6g}" for a, b in pairwise(numbers)}
    regular = all(map(float.is_integer, numbers)) or (len(numbers) > 2 and len(steps) == 1)
    return bool(numbers) and regular and _is_ordered(numbers)


def _commented(comments: list[Row], body: list[Row], delimiter: str) -> Row | None:
    """The last comment that has a name for each column, as NumPy writes its header."""
    width = mode(len(row.cells) for row in body)
    firsts = [row.cells[0] for row in body]
    named_rows = delimiter == " " and (are_row_numbers(firsts) or is_text(firsts))
    for count in [width, width - 1][: 1 + named_rows]:
        for row in reversed(comments):
            names = unmarked(row, delimiter, width).cells
            if len(names) == len(set(names)) == count:
                return row
    return comments[-1] if comments and delimiter == " " and "  " in comments[-1].line else None


def unmarked(head: Row, delimiter: str, width: int) -> Row:
    """The names without a comment mark. NumPy lets them have a delimiter of their own."""
    first, *rest = head.cells
    mark = _MARK.match(first)
    if not mark or (first == mark[1] and delimiter != " "):  # a column called #
        return head
    if delimiter == " ":
        cells = rest
    else:
        cells = [first if mark[1][0] == "%" else first[mark.end() :], *rest]
    text = head.line.lstrip().removeprefix(mark[1])
    if len(cells) != width or (delimiter == " " and all(c.endswith(",") for c in cells[:-1])):
        splits = ([tidy(name) for name in text.split(other)] for other in (",", ";", "\t", None))
        cells = next((names for names in splits if len(names) == width), cells)
    return Row(head.number, cells, head.line.replace(mark[1], " " * len(mark[1]), 1))
