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
from simstudy.files.numerals import Stored, is_ambiguous, is_missing, is_number
from simstudy.files.rows import listed, quoted
from simstudy.files.sheet import ROW_NAMES, Sheet

_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_MARK_NAMES = {".": "point", ",": "comma"}
_BARE = {mark: re.compile(rf"[0-9eE+\-{mark}]*") for mark in _MARK_NAMES}
_QUANTITY = re.compile(r"[<>~≈$€£¥₩'(= \"]*[-+−]?[$€£¥₩]?[\d.,]*\d( ?[%‰$€£¥₩°)*\"].*| \D+)?")
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|mean|average|median|st\.? ?dev|std)\W*", re.IGNORECASE
)


def is_empty(cells: Sequence[str]) -> bool:
    return all(map(is_missing, cells))


def is_text(cells: Sequence[str]) -> bool:
    """One number is enough to say no, and so are numbers with units: those are for mending."""
    if any(map(is_number, cells)):
        return False
    return not all(is_missing(cell) or _QUANTITY.fullmatch(cell) for cell in cells)


def find_label(sheet: Sheet, candidates: Sequence[str]) -> str | None:
    """Which of these names the rows: one without a name, or the text that tells most apart."""
    if ROW_NAMES in candidates:
        return ROW_NAMES
    texts = [name for name in candidates if is_text(sheet.columns[name])]
    return max(texts, key=lambda name: len(set(sheet.columns[name]) - {""}), default=None)


def to_numbers(
    sheet: Sheet,
    names: Sequence[str],
    *,
    label: str | None = None,
    decimal: str | None = None,
    drop_missing: bool = False,
    may_be_missing: Sequence[str] = (),
) -> pd.DataFrame:
    """The named columns as floats, indexed by the labels, or else by the rows' numbers.

    `attrs["notes"]` says what was assumed, and which rows were left out.
    """
    notes = list(sheet.notes)
    mark = _mark(sheet, names, decimal, notes)
    values = np.empty((len(sheet.rows), len(names)))
    for position, name in enumerate(names):
        values[:, position] = _column(sheet, name, mark)
        if decimal is None:
            _check_thousands(sheet, name, mark, notes)
    index = pd.Index(sheet.rows, name="row")
    _check_for_totals(sheet)
    if label is not None:
        index = pd.Index(map(str, sheet.columns[label]), name=label)
        notes.append(f"The column {label!r} labels the rows and is not data (see label=).")
    gaps = np.isnan(values) & [name not in may_be_missing for name in names]
    dropped = gaps.any(axis=1)
    if dropped.any():
        _check_gaps(sheet, names, gaps, drop_missing)
        numbers = listed(np.array(sheet.rows)[dropped])
        notes.append(f"Dropped {dropped.sum()} of {len(index)} rows for missing values: {numbers}.")
    frame = pd.DataFrame(values, index=index, columns=list(names))[~dropped]
    frame.attrs["notes"] = notes
    return frame


def _mark(sheet: Sheet, names: Sequence[str], decimal: str | None, notes: list[str]) -> str:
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
        notes.append("Read commas as decimal marks (see decimal=).")
    return mark


def _ambiguous(sheet: Sheet, name: str, row: int) -> InputError:
    cell = sheet.columns[name][row]
    return InputError(
        f"{sheet.place(name, row)}: {quoted(cell)} is {numerals.plain(cell, '.')} with a "
        f"decimal point and {numerals.plain(cell, ',')} with a decimal comma; save the file with "
        "decimal points and no grouped thousands (or give decimal=point or decimal=comma)"
    )


def _check_thousands(sheet: Sheet, name: str, mark: str, notes: list[str]) -> None:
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
        notes.append(f"In {name!r}, read {cell} as {numerals.plain(cell, mark)} (see decimal=).")


def _column(sheet: Sheet, name: str, mark: str) -> Floats:
    """NaN where a value is missing."""
    cells = sheet.columns[name]
    if sheet.delimiter and _BARE[mark].fullmatch("".join(cells)):
        with suppress(ValueError):
            values = np.array([float(cell.replace(",", ".")) for cell in cells])
            if np.isfinite(values).all():
                return values
    return np.array([_value(sheet, name, row, mark) for row in range(len(cells))])


def _value(sheet: Sheet, name: str, row: int, mark: str) -> float:
    cell = sheet.columns[name][row]
    if isinstance(cell, Stored):
        return cell.value
    if is_missing(cell):
        return math.nan
    text = numerals.plain(cell, mark)
    if text is None or not math.isfinite(float(text)):
        raise InputError(
            f"{sheet.place(name, row)}: {quoted(cell)} {_fault(sheet, name, row, mark)}"
        )
    return float(text)


def _fault(sheet: Sheet, name: str, row: int, mark: str) -> str:
    cells, number = sheet.columns[name], sheet.rows[row]
    if numerals.plain(cells[row], mark) or cells[row].lower().lstrip("+-") in ("inf", "infinity"):
        return f"is not finite; correct it (or leave the row out with skip={number})"
    if is_number(cells[row]):
        return f"is not a number with a decimal {_MARK_NAMES[mark]}; correct it (or see decimal=)"
    if row == 0 and len(cells) > 1 and not any(is_number(c[0]) for c in sheet.columns.values()):
        return (
            "is not a number; keep one row of column names and no row of units "
            f"(or give skip={number} if the row holds units, header={number} if it holds the names)"
        )
    if 2 * sum(map(is_number, cells)) < len(cells):
        return (
            "is not a number, like most of its column; write plain numbers, and categories as 0 "
            "and 1 (or set the column aside with exclude= or label=)"
        )
    return f"is not a number; correct it (or leave the row out with skip={number})"


def _check_for_totals(sheet: Sheet) -> None:
    name, cells = next(iter(sheet.columns.items()))
    if _SUMMARY.fullmatch(cells[-1]) and cells.count(cells[-1]) == 1:
        raise InputError(
            f"{sheet.place(name, -1)}: {quoted(cells[-1])} looks like a summary of the other "
            f"rows; delete or rename it (or leave it out with skip={sheet.rows[-1]})"
        )


def _check_gaps(sheet: Sheet, names: Sequence[str], gaps: Bools, drop_missing: bool) -> None:
    for name, column in zip(names, gaps.T, strict=True):
        if column.all():
            raise InputError(f"{sheet.source}: the column {name!r} has no values (see exclude=)")
    incomplete = int(gaps.any(axis=1).sum())
    if incomplete == len(gaps):
        raise InputError(f"{sheet.source}: every row has a missing value (see exclude=)")
    if not drop_missing:
        row, position = np.argwhere(gaps)[0]
        raise InputError(
            f"{sheet.place(names[position], row)}: the value is missing; fill in or delete the "
            f"incomplete rows, {incomplete} of {len(gaps)} (missing=drop leaves them out)"
        )
