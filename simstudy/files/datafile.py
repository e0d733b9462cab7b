"""Tables from CSV, text and .xlsx files as people save them, for commands with no reading keys.

Whatever had to be assumed is listed, as sentences, in the frame's `attrs["notes"]`.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from simstudy.errors import InputError
from simstudy.files import numerals
from simstudy.files.columns import find_label, to_numbers
from simstudy.files.sheet import read_sheet

# The readers name the keys of `simstudy fit` only in brackets at the end of a message or note.
_KEYS = re.compile(r" \([^()]*\w=[^()]*\)(?=\.?$)")


def read_data(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Every column as floats, indexed by the label column, or else by the rows' numbers."""
    with _without_keys():
        sheet = read_sheet(path)
        label = find_label(sheet, list(sheet.columns))
        names = [name for name in sheet.columns if name != label]
        if not names:
            raise InputError(f"{path} has no column of numbers")
        frame = to_numbers(sheet, names, label=label)
    frame.attrs["notes"] = [_KEYS.sub("", note) for note in frame.attrs["notes"]]
    return frame


def read_text_table(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Every cell as text, indexed by the rows' numbers. Numbers keep their printed digits."""
    with _without_keys():
        sheet = read_sheet(path)
    cells = (cell for column in sheet.columns.values() for cell in column)
    mark = numerals.decimal_mark(cells, sheet.delimiter)
    columns = {
        name: [(mark and numerals.plain(cell, mark)) or str(cell) for cell in column]
        for name, column in sheet.columns.items()
    }
    frame = pd.DataFrame(columns, index=pd.Index(sheet.rows, name="row"))
    frame.attrs["notes"] = [_KEYS.sub("", note) for note in sheet.notes]
    return frame


@contextmanager
def _without_keys() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(_KEYS.sub("", str(error))) from error
