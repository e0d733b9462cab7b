"""A data frame as a sheet, so that it is read by the same rules as a file."""

from collections import Counter
from collections.abc import Collection

import pandas as pd

from simstudy.errors import InputError
from simstudy.files.rows import check_size, tidy
from simstudy.files.sheet import READ_BACK, ROW_NAMES, Sheet


def frame_as_sheet(frame: pd.DataFrame, source: str, skip: Collection[object] = ()) -> Sheet:
    """An index of text, or one with a name, becomes the column that names the rows."""
    check_size(frame.size, source)
    skipped = set(map(str, skip))
    frame = frame[[str(label) not in skipped for label in frame.index]] if skipped else frame
    if frame.empty:
        raise InputError(f"{source} is empty")
    columns = [(tidy(str(name)), _cells(values)) for name, values in frame.items()]
    index, row_names = frame.index.to_flat_index(), None
    if index.name is not None or index.dtype.kind not in "iu":
        row_names = ROW_NAMES if index.name is None else tidy(str(index.name))
        if row_names not in dict(columns):
            columns.insert(0, (row_names, _cells(index.to_series())))
    elif READ_BACK.fullmatch(columns[0][0]):
        row_names = columns[0][0]
    for name, count in Counter(name for name, _ in columns).items():
        if count > 1:
            raise InputError(f"{source} has {count} columns called {name!r}; rename them")
    return Sheet(source, dict(columns), index.tolist(), ",", [], row_names)


def _cells(values: pd.Series) -> tuple[str, ...]:
    """Python writes a float with all its digits, so reading it back loses none."""
    pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
    return tuple("" if missing else tidy(str(value)) for value, missing in pairs)
