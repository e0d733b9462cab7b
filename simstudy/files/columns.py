"""Turning a sheet's columns into numbers, with a message for the first cell that is not one."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from simstudy.core.arrays import Bools, Floats
from simstudy.errors import InputError
from simstudy.files import numerals
from simstudy.files.kinds import is_dates, is_logical, tells_rows_apart, truth
from simstudy.files.notes import Note
from simstudy.files.numerals import Stored, is_ambiguous, is_missing, is_number
from simstudy.files.rows import listed, quoted
from simstudy.files.sheet import ROW_NAMES, Sheet
from simstudy.files.summaries import check_for_summaries

_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_MARK_NAMES = {".": "point", ",": "comma"}
_BARE = {mark: re.compile(rf"[0-9eE+\-{mark}]*") for mark in _MARK_NAMES}
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)


def find_label(sheet: Sheet, candidates: Sequence[str]) -> str | None:
    """Which of these names the rows: the one written so, or the text that tells most apart."""
    if sheet.row_names in candidates:
        return sheet.row_names
    if ROW_NAMES in candidates:
        check_for_summaries(sheet, [], ".")  # a row called Mean among numbered ones
        raise InputError(
            f"{sheet.source}: the first column has no name, and its values "
            f"({listed(map(quoted, sheet.columns[ROW_NAMES]), 3)}) could be data; name it",
            hint=f'or give "label={ROW_NAMES}" if it names the rows, label=none if it is data',
        )
    texts = {name: sheet.columns[name] for name in candidates if sheet.has_text(name)}
    apart = [name for name, cells in texts.items() if tells_rows_apart(cells)]
    return max(apart, key=lambda name: len(set(texts[name]) - {""}), default=None)


def left_out(sheet: Sheet, names: Sequence[str]) -> list[Note]:
    """What to say of these columns of text."""
    dates = [name for name in names if sheet.has_dates(name)]
    text = [name for name in names if name not in dates]
    notes = [Note(f"Left out as dates: {listed(dates)}.")] * bool(dates)
    category = Note(f"Left out as text: {listed(text)}. Code a category as 0 and 1.")
    return notes + [category] * bool(text)


def to_numbers(
    sheet: Sheet,
    names: Sequence[str],
    *,
    label: str | None = None,
    decimal: str | None = None,
    drop_missing: bool = False,
    may_be_missing: Sequence[str] = (),
    may_be_infinite: bool = False,
) -> tuple[pd.DataFrame, list[Note]]:
    """The named columns as floats, indexed by position in the sheet, and all that was assumed."""
    notes = list(sheet.notes)
    mark = _mark(sheet, names, decimal, notes)
    check_for_summaries(sheet, names, mark)
    values = np.empty((len(sheet.rows), len(names)))
    for position, name in enumerate(names):
        values[:, position] = _column(sheet, name, mark, may_be_infinite)
        if decimal is None:
            _check_thousands(sheet, name, mark, notes)
    if logical := [name for name in names if is_logical(sheet.columns[name])]:
        notes.append(Note(f"Read true as 1 and false as 0: {listed(logical)}."))
    if label is not None:
        notes.append(Note(f"The column {label!r} labels the rows and is not data.", "see label="))
    gaps = np.isnan(values) & np.array([name not in may_be_missing for name in names], bool)
    dropped = gaps.any(axis=1)
    if dropped.any():
        _check_gaps(sheet, names, gaps, drop_missing)
        rows = listed(sheet.rows[row] for row in np.flatnonzero(dropped).tolist())
        notes.append(
            Note(f"Dropped {dropped.sum()} of {len(gaps)} rows for missing values: {rows}.")
        )
    frame = pd.DataFrame(values, columns=list(names))[~dropped]
    return frame, notes


def labels(sheet: Sheet, label: str | None, positions: Sequence[int]) -> pd.Index:
    """What these rows are called: by the label column, or else by their numbers."""
    if label is None:
        return pd.Index([sheet.rows[row] for row in positions], name="row", tupleize_cols=False)
    return pd.Index([str(sheet.columns[label][row]) for row in positions], name=label)


def _mark(sheet: Sheet, names: Sequence[str], decimal: str | None, notes: list[Note]) -> str:
    if decimal is not None:
        if decimal.lower() not in _MARKS:
            raise InputError(f"decimal= takes point or comma, not {decimal!r}")
        return _MARKS[decimal.lower()]
    cells = (cell for name in names for cell in sheet.columns[name])
    mark = numerals.decimal_mark(cells, sheet.delimiter)
    if mark is None:
        places = ((name, row) for name in names for row in range(len(sheet.rows)))
        raise _ambiguous(sheet, *next(p for p in places if is_ambiguous(sheet.columns[p[0]][p[1]])))
    if mark == "," and any("," in "".join(sheet.columns[name]) for name in names):
        notes.append(Note("Read commas as decimal marks.", "see decimal="))
    return mark


def _ambiguous(sheet: Sheet, name: str, row: int) -> InputError:
    cell = sheet.columns[name][row]
    return InputError(
        f"{sheet.place(name, row)}: {quoted(cell)} is {numerals.plain(cell, '.')} with a "
        f"decimal point and {numerals.plain(cell, ',')} with a decimal comma; save the file with "
        "decimal points and no grouped thousands",
        hint="or give decimal=point or decimal=comma",
    )


def _check_thousands(sheet: Sheet, name: str, mark: str, notes: list[Note]) -> None:
    """Beside 1.233 and 1.235, a cell of 1,234 is more likely a slip than a thousand."""
    cells, other = sheet.columns[name], numerals.OTHER_MARK[mark]
    if other not in "".join(cells):
        return
    rows = [row for row, cell in enumerate(cells) if other in cell and is_ambiguous(cell)]
    if any(other in cell and mark in cell for cell in cells):  # 1,234.5 settles it
        return
    if rows and any(mark in cell or isinstance(cell, Stored) for cell in cells):
        raise _ambiguous(sheet, name, rows[0])
    if rows:
        cell = cells[rows[0]]
        notes.append(
            Note(f"In {name!r}, read {cell} as {numerals.plain(cell, mark)}.", "see decimal=")
        )


def _column(sheet: Sheet, name: str, mark: str, may_be_infinite: bool) -> Floats:
    """NaN where a value is missing."""
    cells = sheet.columns[name]
    if sheet.delimiter and _BARE[mark].fullmatch("".join(cells)):
        with suppress(ValueError):
            values = np.array([float(cell.replace(",", ".")) for cell in cells])
            if np.isfinite(values).all():
                return values
    if is_logical(cells):
        return np.array([truth(cell) for cell in cells], float)
    return np.array([_value(sheet, name, row, mark, may_be_infinite) for row in range(len(cells))])


def _value(sheet: Sheet, name: str, row: int, mark: str, may_be_infinite: bool) -> float:
    cell = sheet.columns[name][row]
    if isinstance(cell, Stored):
        return cell.value
    if is_missing(cell):
        return math.nan
    text = cell if _INFINITY.fullmatch(cell) else numerals.plain(cell, mark)
    if text is None or not (may_be_infinite or math.isfinite(float(text))):
        fault, hint = _fault(sheet, name, row, mark)
        raise InputError(f"{sheet.place(name, row)}: {quoted(cell)} {fault}", hint=hint)
    return float(text)


def _fault(sheet: Sheet, name: str, row: int, mark: str) -> tuple[str, str]:
    """What is wrong with a cell, and a hint."""
    cells, number = sheet.columns[name], sheet.rows[row]
    skip = f"or leave the row out with skip={number}"
    aside = "or set the column aside with exclude= or label="
    if numerals.plain(cells[row], mark) or _INFINITY.fullmatch(cells[row]):
        return "is not finite; correct it", skip
    if is_number(cells[row]):
        return f"is not a number with a decimal {_MARK_NAMES[mark]}; correct it", "or see decimal="
    if is_dates(cells):
        return "is a date; to use it, write it as a number of days", aside
    if row == 0 and len(cells) > 1 and not any(is_number(c[0]) for c in sheet.columns.values()):
        return (
            "is not a number; keep one row of column names and no row of units",
            f"or give skip={number} if the row holds units, header={number} if it holds the names",
        )
    if 2 * sum(map(is_number, cells)) < len(cells):
        advice = "write plain numbers, and categories as 0 and 1"
        return f"is not a number, like most of its column; {advice}", aside
    return "is not a number; correct it", skip


def _check_gaps(sheet: Sheet, names: Sequence[str], gaps: Bools, drop_missing: bool) -> None:
    for name, column in zip(names, gaps.T, strict=True):
        if column.all():
            message = f"{sheet.source}: the column {name!r} has no values"
            raise InputError(message, hint="see exclude=")
    incomplete = int(gaps.any(axis=1).sum())
    if incomplete == len(gaps):
        raise InputError(f"{sheet.source}: every row has a missing value", hint="see exclude=")
    if not drop_missing:
        row, position = np.argwhere(gaps)[0]
        if row == 0 and gaps[0].all() and len(names) > 1:
            raise InputError(
                f"{sheet.source}, row {sheet.rows[0]!r} has no numbers; delete it, and keep one "
                "row of column names and no row of units",
                hint=f"or give skip={sheet.rows[0]}",
            )
        raise InputError(
            f"{sheet.place(names[position], row)}: the value is missing; fill in or delete the "
            f"incomplete rows, {incomplete} of {len(gaps)}",
            hint="missing=drop leaves them out",
        )
