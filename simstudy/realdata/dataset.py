"""The predictors, responses and groups that a request names, from its files or data frames."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from simstudy.core.arrays import Ints
from simstudy.errors import InputError
from simstudy.files.columns import find_label, labels, left_out, to_numbers
from simstudy.files.frames import frame_as_sheet
from simstudy.files.keys import prefixed, showing_hints
from simstudy.files.kinds import is_empty
from simstudy.files.names import find_name, matches, one_spelling
from simstudy.files.notes import Note, with_hint
from simstudy.files.numerals import is_missing
from simstudy.files.rows import listed
from simstudy.files.sheet import Sheet, read_sheet
from simstudy.realdata.methods import columns_in
from simstudy.realdata.request import Request, Source
from simstudy.tables.numbers import counted

_FEWEST_ROWS = 3


class Dataset(NamedTuple):
    source: str
    X: pd.DataFrame
    Y: pd.DataFrame
    notes: list[str]  # what was assumed in reading it
    groups: Ints | None = None  # a number for each row's group, in the order of their names


class _Roles(NamedTuple):
    responses: list[str]
    predictors: list[str]
    label: str | None
    group: str | None


def read_training(request: Request) -> Dataset:
    with showing_hints():
        sheet = _sheet(request.data, "The data frame")
        roles = _roles(sheet, request)
        predictors, unused = roles.predictors, list[Note]()
        if not request.predictors:
            predictors, unused = _with_numbers(sheet, predictors)
        hint = f"or give exclude={','.join(sheet.unreached)} if it is the last that have none"
        _check_reach(sheet, columns_in(list(sheet.columns), request.exclude), hint)
        if not predictors:
            raise InputError(
                f"{sheet.source}: no column is left as a predictor among {listed(sheet.columns)}"
            )
        frame, notes = to_numbers(
            sheet,
            [*predictors, *roles.responses],
            label=roles.label,
            decimal=request.data.decimal,
            drop_missing=request.drop_missing,
        )
        groups = None if roles.group is None else _groups(sheet, roles.group, frame.index, notes)
    if len(frame) < _FEWEST_ROWS:
        count = f"only {len(frame)} of its {len(sheet.rows)} are complete"
        count = count if len(frame) < len(sheet.rows) else f"not {len(frame)}"
        raise InputError(f"{sheet.source}: a fit needs {_FEWEST_ROWS} rows, {count}")
    frame.index = labels(sheet, roles.label, frame.index)
    X = frame[predictors]
    said = [with_hint(*note) for note in notes + unused] + _doubts(X)
    return Dataset(sheet.source, X, frame[roles.responses], said, groups)


def _sheet(source: Source, name: str, expected: list[str] | None = None) -> Sheet:
    if isinstance(source.table, str):
        return read_sheet(source.table, **source.layout, expected=expected or ())
    return frame_as_sheet(source.table, name, **source.layout)


def _roles(sheet: Sheet, request: Request) -> _Roles:
    names = list(sheet.columns)
    try:
        responses, named = (columns_in(names, i) for i in (request.response, request.predictors))
        if not responses:
            raise InputError(f"say what to predict with response=, from {listed(names, 12)}.")
        group = None if request.group is None else find_name(names, request.group)
        taken = {*responses, *columns_in(names, request.exclude)}
        no_label = str(request.label).lower() == "none" and not matches(names, "none")
        label = None if no_label or request.label is None else find_name(names, request.label)
    except InputError as error:  # a wrong guess at the layout shows first as a wrong name
        notes = (with_hint(*note) for note in sheet.notes)
        raise InputError(" ".join([f"{sheet.source}: {error}", *notes])) from error
    if request.label is None:
        label = find_label(sheet, [name for name in names if name not in {*taken, *named}])
    taken |= {name for name in (label, group) if name is not None and name not in named}
    predictors = [name for name in named or names if name not in taken and name != label]
    return _Roles(responses, predictors, label, group)


def _with_numbers(sheet: Sheet, names: list[str]) -> tuple[list[str], list[Note]]:
    """The columns that are neither empty nor text, and notes on the others."""
    empty = [name for name in names if is_empty(sheet.columns[name])]
    text = [name for name in names if sheet.has_text(name)]
    notes = [Note(f"Left out as empty: {listed(empty)}.")] * bool(empty) + left_out(sheet, text)
    if any(not sheet.has_dates(name) for name in text):
        notes[-1] = notes[-1]._replace(hint="or give group= if it marks repeats of a sample")
    return [name for name in names if name not in {*empty, *text}], notes


def _check_reach(sheet: Sheet, may_be_absent: Collection[str], hint: str = "") -> None:
    if any(name not in may_be_absent for name in sheet.unreached):
        raise InputError(
            f"{sheet.source}: every row is {counted(len(sheet.unreached), 'cell')} shorter than "
            "the names, so they may not line up; delete the names that have no column",
            hint=hint,
        )


def _groups(sheet: Sheet, name: str, positions: pd.Index, notes: list[Note]) -> Ints:
    cells = one_spelling(name, [sheet.columns[name][row] for row in positions], notes)
    for row, cell in zip(positions, cells, strict=True):
        if is_missing(cell) and cell.lower() != "none":
            raise InputError(f"{sheet.place(name, row)}: the group is missing; give every row one")
    if len(set(cells)) < 2:
        raise InputError(f"{sheet.source}: group= needs two groups, but {name!r} has one value")
    return np.unique(cells, return_inverse=True)[1]


def _doubts(X: pd.DataFrame) -> list[str]:
    """Notes on predictors that may not be meant as such."""
    steps = np.diff(X.to_numpy(), axis=0)
    notes = [
        f"The predictor {name!r} counts the rows; if it only names them, give label=."
        for name in X.columns[(steps == 1).all(axis=0)]
    ]
    if len(constant := X.columns[(steps == 0).all(axis=0)]):
        notes.append(f"Constant, so of no use as a predictor: {listed(constant)}.")
    return notes


def read_new(source: Source, training: Dataset, drop_missing: bool) -> Dataset:
    """The rows to predict. Their responses are NaN where they are not known."""
    with showing_hints("predict."):
        sheet = _sheet(source, "The new data frame", list(training.X))
        predictors = _same_predictors(sheet, list(training.X))
        others = [name for name in sheet.columns if name not in predictors]
        responses = {find_name(others, name): name for name in training.Y if matches(others, name)}
        others = [name for name in others if name not in responses]
        _check_reach(sheet, responses)
        could_label = [n for n in others if n == sheet.row_names or sheet.has_text(n)]
        same = matches(others, training.X.index.name)
        label = same[0] if same else find_label(sheet, could_label)
        frame, notes = to_numbers(
            sheet,
            [*predictors, *responses],
            label=label,
            decimal=source.decimal,
            drop_missing=drop_missing,
            may_be_missing=list(responses),
        )
    frame = frame.rename(columns=predictors | responses).set_axis(labels(sheet, label, frame.index))
    said = [with_hint(note.text, prefixed(note.hint, "predict.")) for note in notes]
    X, Y = frame[training.X.columns], frame.reindex(columns=training.Y.columns)
    return Dataset(sheet.source, X, Y, said)


def _same_predictors(sheet: Sheet, wanted: list[str]) -> dict[str, str]:
    """From the new file's spelling of each predictor to that of the training data."""
    names = list(sheet.columns)
    if lacking := [name for name in wanted if not matches(names, name)]:
        raise InputError(
            f"{sheet.source} lacks the predictors {listed(map(repr, lacking))}; "
            f"its columns are {listed(map(repr, names))}"
        )
    predictors = {find_name(names, name): name for name in wanted}
    if len(predictors) < len(wanted):
        raise InputError(f"{sheet.source} has one column for two predictors with like names")
    return predictors
