"""Rows that sum up the others, known by their names or by their arithmetic."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.errors import InputError
from simstudy.files.kinds import Cells, is_text, tells_rows_apart
from simstudy.files.numerals import plain
from simstudy.files.rows import quoted
from simstudy.files.sheet import Sheet

_SURE = re.compile(
    r"((grand|overall|column|sample) |sub-?)?(totals?|sums?|summe|gesamt|means?|averages?|avg"
    r"|mittelwert|moyenne|median|variance|minimum|maximum|std|st(an)?d?(ard)?\W*(dev|err)\w*(\.[sp])?"
    r"|合計|平均|합계|평균)(\W*\(.*\)| ?±.*| of .*| value)?\W*",
    re.IGNORECASE,
)
# SD is also South Dakota, and Max a person.
_POSSIBLE = re.compile(
    r"(s\.?[de]\.?m?|r?sd|cv|var|min|max|n|count|range|mode|iqr|q[1-3]|\d\d?%|(1st|3rd) qu|all)"
    r"(\W*\(.*\))?\W*",
    re.IGNORECASE,
)
_LAST_ROWS = 12
_COLUMNS = 40  # that are compared
_CHANCE = 1e-5  # of a sample that matches a statistic in every column
_CLEAR = 20  # times the rounding, within which no sample may come


def check_for_summaries(sheet: Sheet, names: Sequence[str], mark: str) -> None:
    """`names` are the columns of numbers, and `mark` is their decimal mark."""
    values = np.array([_numbers(sheet.columns[name], mark) for name in names[:_COLUMNS]]).T
    computed, among = _by_arithmetic(sheet, values) if names else ({}, range(0))
    if starts := computed | _by_name(sheet):
        first = min(starts)
        raise _refusal(sheet, [first, *sorted({*starts, *among} - {first})], starts[first])


def _numbers(cells: Cells, mark: str) -> list[float]:
    """NaN for any other cell, about which a later step complains."""
    if mark == ".":
        with suppress(ValueError):
            return list(map(float, cells))
    return [float(plain(cell, mark) or "nan") for cell in cells]


def _by_name(sheet: Sheet) -> dict[int, str]:
    """The rows that are called Mean, Total and the like, each with the start of a message."""
    found = {}
    for position, (name, cells) in enumerate(sheet.columns.items()):
        if not position or is_text(cells):
            named = _named_rows(cells) if not position or tells_rows_apart(cells) else []
            for row in named + _subtotals(cells):
                found[row] = f"{sheet.place(name, row)}: {quoted(cells[row])}"
    return found


def _subtotals(cells: Cells) -> list[int]:
    """One row called "North Total" or "Mean North" beside several called North."""
    counts = Counter(cells)

    def closes_a_group(cell: str) -> bool:
        splits = cell.rpartition(" ")[::2], cell.partition(" ")[::-2]
        return any(group and counts[group] > 1 and _SURE.fullmatch(word) for group, word in splits)

    once = ((row, cell) for row, cell in enumerate(cells) if " " in cell and counts[cell] == 1)
    return [row for row, cell in once if closes_a_group(cell)]


def _named_rows(cells: Cells) -> list[int]:
    counts = Counter(cells)
    sure = {cell for cell in counts if _SURE.fullmatch(cell)}
    others = [cell for cell in cells if cell not in sure]
    if not tells_rows_apart(others) or 2 * len(others) < len(cells):  # "mean" may be a method
        sure = {cell for cell in sure if counts[cell] == 1}
    end = len(cells)
    while end > 1 and (
        cells[end - 1] in sure
        or (counts[cells[end - 1]] == 1 and _POSSIBLE.fullmatch(cells[end - 1]))
    ):
        end -= 1
    closing = range(end, len(cells))
    a_series = all(re.search(r"\d", cells[row]) for row in closing)  # doses of 5% and 10%
    if len(closing) < 2 or a_series or any(map(_POSSIBLE.fullmatch, cells[:end])):
        closing = range(0)
    return sorted({*closing, *(row for row, cell in enumerate(cells) if cell in sure)})


def _by_arithmetic(sheet: Sheet, values: Floats) -> tuple[dict[int, str], range]:
    """The closing rows that equal a statistic of the rows above, to their printed digits.

    With the block that they stand in: a row which the statistics leave out is no sample either.
    """
    labels = next(iter(sheet.columns.values()))
    named = is_text(labels)
    last = range(max(len(values) - _LAST_ROWS, 4), len(values))
    units = {row: np.array([_unit(value) for value in values[row]]) for row in last}
    found: dict[int, str] = {}
    ends = Counter[int]()
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        for end in last:
            for kind, statistic in _statistics(values[:end]):
                for row in range(end, len(values)):
                    unnamed = not labels[row] and all(labels[:end])
                    called_so = bool(_POSSIBLE.fullmatch(labels[row])) or (unnamed and named)
                    if _equals(values[row], statistic, units[row], values[:end], called_so):
                        found.setdefault(row, kind)
                        ends[end] += 1
    block = range(max(ends, key=lambda end: (ends[end], end)), max(found)) if found else range(0)
    return {
        row: f"{sheet.source}, row {sheet.rows[row]!r} holds each column's {kind}, so it"
        for row, kind in found.items()
    }, block


def _statistics(samples: Floats) -> Iterator[tuple[str, Floats]]:
    count = np.isfinite(samples).sum(axis=0)
    total = np.nansum(samples, axis=0)
    squares = np.nansum((samples - total / count) ** 2, axis=0)
    yield "mean", total / count
    yield "sum", total
    yield "standard deviation", np.sqrt(squares / (count - 1))
    yield "standard deviation", np.sqrt(squares / count)
    yield "standard error", np.sqrt(squares / (count - 1) / count)
    yield "variance", squares / (count - 1)
    yield "minimum", np.nanmin(samples, axis=0)
    yield "maximum", np.nanmax(samples, axis=0)
    yield "count", count.astype(float)
    if len(samples) <= 10_000:
        yield "median", np.nanmedian(samples, axis=0)


def _unit(value: float) -> float:
    """The size of the last digit that is not a trailing zero, and 1 at most."""
    if not np.isfinite(value):
        return np.nan
    return 10.0 ** min(int(Decimal(f"{value:.15g}").normalize().as_tuple().exponent), 0)


def _equals(row: Floats, statistic: Floats, unit: Floats, samples: Floats, called_so: bool) -> bool:
    filled = np.isfinite(row)
    # Over half a digit, as the statistic may be of the values before they were rounded.
    rounding = 0.8 * unit + 1e-12 * np.fmax(np.abs(row), np.abs(samples[0]))
    if not filled.any() or not (np.abs(row - statistic) <= rounding)[filled].all():
        return False
    samples, rounding = samples[:, filled], rounding[filled]
    distances = np.abs(samples - row[filled]) / rounding
    if called_so and 2 * filled.sum() > len(row):
        return not (distances <= 1).all(axis=1).any()
    # A column of a few levels tells nothing: the centre point of a design is its mean.
    varied = np.array([2 * len(np.unique(column)) > min(len(column), 40) for column in samples.T])
    varied &= np.abs(row[filled]) > 10 * rounding  # nor does a value of one digit
    low, high = np.nanquantile(samples, [0.25, 0.75], axis=0, method="nearest")
    chances = np.fmin(2 * rounding / (high - low), 1)[varied]
    alone = not (distances <= _CLEAR).all(axis=1).any()
    return len(chances) > 1 and alone and bool(chances.prod() < _CHANCE)


def _refusal(sheet: Sheet, rows: list[int], start: str) -> InputError:
    numbers = [str(sheet.rows[row]) for row in rows]
    in_order = [str(sheet.rows[row]) for row in sorted(rows)]
    also = f", and so do{'es row' if len(rows) == 2 else ' rows'} {', '.join(numbers[1:20])}"
    them = "them" if len(rows) > 1 else "it"
    return InputError(
        f"{start} looks like a summary of the other rows{also * (len(rows) > 1)}; delete {them}, "
        f"or rename or move {'any' if len(rows) > 1 else 'it'} if it is a sample",
        hint=f"or leave {them} out with skip={','.join(in_order[:20])}",
    )
