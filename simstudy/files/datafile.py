"""Tables from CSV, text and .xlsx files as people save them.

Whatever had to be assumed is listed, as sentences, in the frame's `attrs["notes"]`.
"""

import os

import pandas as pd

from simstudy.errors import InputError
from simstudy.files import numerals
from simstudy.files.columns import find_label, to_numbers
from simstudy.files.names import find_name
from simstudy.files.sheet import read_sheet


def read_data(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Every column as floats, indexed by the label column, or else by the rows' numbers."""
    found = read_sheet(path, encoding=encoding, delimiter=delimiter, sheet=sheet)
    label = find_label(found, list(found.columns))
    names = [name for name in found.columns if name != label]
    if not names:
        raise InputError(f"{path} has no column of numbers")
    return to_numbers(found, names, label=label, decimal=decimal)


def read_text_table(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Every cell as text, indexed by the rows' numbers. Numbers keep their printed digits."""
    sheet = read_sheet(path)
    cells = (cell for column in sheet.columns.values() for cell in column)
    mark = numerals.decimal_mark(cells, sheet.delimiter)
    columns = {
        name: [(mark and numerals.plain(cell, mark)) or str(cell) for cell in column]
        for name, column in sheet.columns.items()
    }
    frame = pd.DataFrame(columns, index=pd.Index(sheet.rows, name="row"))
    frame.attrs["notes"] = sheet.notes
    return frame


def find_column(frame: pd.DataFrame, name: str) -> str:
    """The column of this name, in any letter case."""
    return find_name(list(frame.columns), name)
