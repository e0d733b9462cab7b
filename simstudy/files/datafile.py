"""Tables from CSV, text and .xlsx files as people save them, as data frames.

Whatever had to be assumed is listed, as sentences, in the frame's `attrs["notes"]`.
"""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from simstudy.errors import InputError
from simstudy.files import numerals
from simstudy.files.columns import find_label, labels, left_out, to_numbers
from simstudy.files.kinds import Cells, are_row_numbers
from simstudy.files.names import matches, one_spelling
from simstudy.files.notes import Note
from simstudy.files.sheet import read_sheet


def read_data(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Every column as floats, indexed by the label column, or else by the rows' numbers.

    Other columns of text or dates are left out.
    """
    sheet = read_sheet(path)
    label = find_label(sheet, list(sheet.columns))
    aside = [name for name in sheet.columns if name != label and sheet.has_text(name)]
    names = [name for name in sheet.columns if name != label and name not in aside]
    if not names:
        raise InputError(f"{path} has no column of numbers")
    frame, notes = to_numbers(sheet, names, label=label)
    frame.index = labels(sheet, label, frame.index)
    return _noted(frame, notes + left_out(sheet, aside))


def read_frame(
    path: str | os.PathLike[str],
    numbers: Iterable[str] = (),
    *,
    decimal: str | None = None,
    **layout: Any,
) -> pd.DataFrame:
    """Numbers and text with their gaps, indexed by the rows' numbers.

    The columns that `numbers` names must hold numbers, and come as floats. Any other is numbers
    only if every cell is one. `layout` has the options of `read_sheet`.
    """
    sheet = read_sheet(path, **layout)
    required = {name for typed in numbers for name in matches(list(sheet.columns), typed)}
    names = [name for name, cells in sheet.columns.items() if name in required or _numeric(cells)]
    if sheet.row_names in names and not are_row_numbers(sheet.columns[sheet.row_names]):
        names.remove(sheet.row_names)
    values, notes = to_numbers(
        sheet, names, decimal=decimal, may_be_missing=names, may_be_infinite=True
    )
    columns = {}
    for name, cells in sheet.columns.items():
        if name not in names:
            columns[name] = pd.Series(
                [cell or None for cell in one_spelling(name, cells, notes)], dtype=object
            )
        elif name in required or not (values[name] % 1 == 0).all():
            columns[name] = values[name]
        elif values[name].abs().max() < 2**53:
            columns[name] = values[name].astype("int64")
        else:  # a long identifier, whose last digits a float would lose
            columns[name] = pd.Series(map(str, cells), dtype=object)
    return _noted(pd.DataFrame(columns).set_axis(labels(sheet, None, values.index)), notes)


def _numeric(cells: Cells) -> bool:
    """A word such as "none" or "null" among numbers may well be a setting, so it makes text."""
    words = {cell.lower() for cell in set(cells) if not numerals.is_number(cell)}
    return all(map(numerals.is_missing, words)) and not words & {"none", "null"}


def read_text_table(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Every cell as text, indexed by the rows' numbers. Numbers keep their printed digits."""
    sheet = read_sheet(path)
    cells = (cell for column in sheet.columns.values() for cell in column)
    mark = numerals.decimal_mark(cells, sheet.delimiter)
    columns, notes = {}, list(sheet.notes)
    for name, column in sheet.columns.items():
        doubtful = [cell for cell in column if numerals.is_ambiguous(cell)]
        # Figures pasted from a paper may keep their points in a file of decimal commas.
        own = numerals.decimal_mark(set(column) - set(doubtful), None) if doubtful else None
        if not own and mark and (grouped := [cell for cell in doubtful if mark not in cell]):
            first = grouped[0]
            notes.append(Note(f"In {name!r}, read {first} as {numerals.plain(first, mark)}."))
        own = own or mark
        columns[name] = [(own and numerals.plain(cell, own)) or str(cell) for cell in column]
    return _noted(pd.DataFrame(columns, index=pd.Index(sheet.rows, name="row")), notes)


def _noted(frame: pd.DataFrame, notes: Sequence[Note]) -> pd.DataFrame:
    frame.attrs["notes"] = [note.text for note in notes]
    return frame
