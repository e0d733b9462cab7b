"""The predictors and responses that a request of `simstudy fit` names, read from its files."""

import re

import numpy as np
import pandas as pd

from simstudy.errors import InputError
from simstudy.files.columns import find_label, is_empty, is_text, to_numbers
from simstudy.files.names import find_name, find_names, matches
from simstudy.files.rows import listed
from simstudy.files.sheet import Sheet, read_sheet
from simstudy.realdata.fitted import Data
from simstudy.realdata.request import READER_KEYS, Request, Source

_FEWEST_ROWS = 3


def read_training(request: Request) -> Data:
    sheet = read_sheet(request.data.path, **request.data.layout)
    try:
        responses, predictors, label = _roles(sheet, request)
    except InputError as error:  # a wrong guess at the layout shows first as a wrong name
        raise InputError(" ".join([f"{sheet.source}: {error}", *sheet.notes])) from error
    notes: list[str] = []
    if request.predictors is None:
        predictors, notes = _with_numbers(sheet, predictors)
    if not predictors:
        raise InputError(
            f"{sheet.source}: no column is left as a predictor among {listed(sheet.columns)}"
        )
    frame = to_numbers(
        sheet,
        [*predictors, *responses],
        label=label,
        decimal=request.data.decimal,
        drop_missing=request.drop_missing,
    )
    if len(frame) < _FEWEST_ROWS:
        raise InputError(f"{sheet.source}: a fit needs {_FEWEST_ROWS} rows, not {len(frame)}")
    X = frame[predictors]
    return Data(sheet.source, X, frame[responses], frame.attrs["notes"] + notes + _doubts(X))


def _roles(sheet: Sheet, request: Request) -> tuple[list[str], list[str], str | None]:
    """The responses, the predictors and the label column."""
    names = list(sheet.columns)
    responses = find_names(names, request.response or "")
    if not responses:
        raise InputError(f"say what to predict with response=, from {listed(names, 12)}.")
    taken = {*responses, *find_names(names, request.exclude or "")}
    named = find_names(names, request.predictors or "")
    if request.label is None:
        label = find_label(sheet, [name for name in names if name not in {*taken, *named}])
    elif request.label.lower() == "none" and not matches(names, "none"):
        label = None
    else:
        label = find_name(names, request.label)
    predictors = [name for name in named or names if name not in taken and name != label]
    return responses, predictors, label


def _with_numbers(sheet: Sheet, names: list[str]) -> tuple[list[str], list[str]]:
    """The columns that are neither empty nor text, and notes on the others."""
    empty = [name for name in names if is_empty(sheet.columns[name])]
    text = [name for name in names if is_text(sheet.columns[name])]
    notes = [f"Left out as empty: {listed(empty)}."] * bool(empty)
    notes += [f"Left out as text: {listed(text)}. Code a category as 0 and 1."] * bool(text)
    return [name for name in names if name not in {*empty, *text}], notes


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


def read_new(source: Source, training: Data, drop_missing: bool) -> Data:
    """The rows to predict. Their responses are NaN where they are not known."""
    try:
        data = _read_new(source, training, drop_missing)
    except InputError as error:
        raise InputError(_for_second_file(str(error))) from error
    return data._replace(notes=[_for_second_file(note) for note in data.notes])


def _read_new(source: Source, training: Data, drop_missing: bool) -> Data:
    sheet = read_sheet(source.path, **source.layout)
    names = list(sheet.columns)
    if lacking := [name for name in training.X if not matches(names, name)]:
        raise InputError(
            f"{sheet.source} lacks the predictors {listed(map(repr, lacking))}; "
            f"its columns are {listed(map(repr, names))}"
        )
    predictors = {find_name(names, name): name for name in training.X}
    if len(predictors) < training.X.shape[1]:
        raise InputError(f"{sheet.source} lacks a predictor whose name differs only in letter case")
    others = [name for name in names if name not in predictors]
    responses = {find_name(others, name): name for name in training.Y if matches(others, name)}
    others = [name for name in others if name not in responses]
    same_label = matches(others, training.X.index.name)
    frame = to_numbers(
        sheet,
        [*predictors, *responses],
        label=same_label[0] if same_label else find_label(sheet, others),
        decimal=source.decimal,
        drop_missing=drop_missing,
        may_be_missing=list(responses),
    )
    notes = frame.attrs["notes"]
    frame = frame.rename(columns=predictors | responses)
    X, Y = frame[training.X.columns], frame.reindex(columns=training.Y.columns)
    return Data(sheet.source, X, Y, notes)


def _for_second_file(message: str) -> str:
    return re.sub(rf"(?<=[ (])(?=({'|'.join(READER_KEYS)})=)", "predict.", message)
