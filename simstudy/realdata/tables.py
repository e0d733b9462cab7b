"""The tables of `simstudy fit`, for the terminal and for LaTeX."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from simstudy.files.rows import listed
from simstudy.realdata import frames
from simstudy.realdata.choices import in_words
from simstudy.realdata.dataset import Dataset
from simstudy.realdata.frames import BASELINE, INTERCEPT
from simstudy.realdata.outcome import Outcome
from simstudy.tables import text
from simstudy.tables.numbers import counted, fixed
from simstudy.tables.table import BLANK, Cell, Column, Table, breaks_between

_SIGNIFICANT = 5
_OVERFITTED = 3  # times the error that the search saw
_MEASURES = {
    "rmsep": ("Validated", "RMSEP"),
    "r2_validated": ("Validated", "R²"),
    "rmsep_new": ("New rows", "RMSEP"),
    "rmse_fitted": ("Optimistic", "Fitted RMSE"),
    "rmsep_optimistic": ("Optimistic", "Own PRESS"),
}


def as_text(outcome: Outcome, top: int | None, rows: int | None, *, colour: bool = False) -> str:
    """`top` and `rows` bound the predictors and the predicted rows that are shown."""
    lines = "".join(f"{piece}\n" for line in opening(outcome) for piece in text.wrap(line))
    rendered = (text.render(table, colour=colour) for table in tables(outcome, top, rows))
    return "\n".join([lines, *rendered])


def opening(outcome: Outcome) -> list[str]:
    """The size of the data, and what was assumed in reading them."""
    data, new = outcome.data, outcome.new
    groups = "" if data.groups is None else f" in {data.groups.max() + 1} groups"
    lines = _about(data, f"{groups}, {counted(data.X.shape[1], 'predictor')}")
    return lines + (_about(new, " to predict") if new else [])


def tables(outcome: Outcome, top: int | None, rows: int | None) -> list[Table]:
    result = [_errors(outcome), _choices(outcome), *_coefficients(outcome, top)]
    if outcome.new:
        table = _predictions(outcome, outcome.new)
        result.append(table.first_rows(rows, "predictions.csv") if rows else table)
    return result


def _about(data: Dataset, rest: str) -> list[str]:
    notes = [f"Note: {note}" for note in data.notes]
    return [f"{data.source}: {counted(len(data.X), 'row')}{rest}", *notes]


def _decimals(size: float) -> int:
    return max(0, _SIGNIFICANT - 1 - math.floor(math.log10(size))) if 0 < size < math.inf else 0


def _key(title: str) -> Column:
    return Column(Cell(title), numeric=False)


def _labels(outcome: Outcome) -> dict[str, str]:
    return {fit.method: fit.label for fit in outcome.fits} | {BASELINE: "Mean only"}


def _by_response(outcome: Outcome, table: Table) -> Table:
    """The table's first column is the response: it groups the rows, or goes if there is one."""
    if outcome.data.Y.shape[1] > 1:
        return replace(table, breaks=breaks_between(row[0] for row in table.rows))
    caption = f"{table.caption} for {outcome.data.Y.columns[0]}"
    return replace(table.take_columns(range(1, len(table.columns))), caption=caption)


def _errors(outcome: Outcome) -> Table:
    frame, labels = frames.errors(outcome), _labels(outcome)
    shown = [name for name in _MEASURES if frame[name].notna().any()]
    rows = []
    for response, part in frame.groupby("response", sort=False):
        decimals = _decimals(part["rmse_fitted"].max())
        for _, row in part.iterrows():
            cells = [
                Cell(
                    fixed(row[name], 4 if name == "r2_validated" else decimals),
                    bold=name in ("rmsep", "rmsep_new") and row[name] == part[name].min(),
                )
                for name in shown
            ]
            rows.append([Cell(response), Cell(labels[row["method"]]), *cells])
    heads = [Column(Cell(_MEASURES[name][1]), Cell(_MEASURES[name][0])) for name in shown]
    table = Table(
        "Prediction error",
        [_key("Response"), _key("Method"), *heads],
        rows,
        keys=2,
        notes=_error_notes(outcome, shown) + _overfitted(outcome, frame),
        emphasis="The lowest error is in bold." * bool({"rmsep", "rmsep_new"} & set(shown)),
    )
    return _by_response(outcome, table)


def _error_notes(outcome: Outcome, shown: list[str]) -> list[str]:
    count, groups = len(outcome.folds), outcome.data.groups
    if groups is None:
        folds = f"{count} {'blocks of consecutive rows' if outcome.blocks else 'random folds'}"
        folds = "leave-one-out" if count == len(outcome.data.Y) else folds
    else:
        folds = f"{count} {'consecutive' if outcome.blocks else 'random'} folds of whole groups"
        folds = "each group is left out in turn" if count == groups.max() + 1 else folds
    notes = [
        f"Validation is nested: {folds}, with all tuning and selection redone in every fold."
        if count
        else "Nothing was validated (folds=none)."
    ]
    if outcome.new and "rmsep_new" in shown:
        known = sorted(set(outcome.new.Y.notna().sum()) - {0})
        notes.append(f"New rows: the {' or '.join(map(str, known))} whose response is known.")
    if "rmsep_optimistic" in shown:
        notes.append(
            "Own PRESS is the root of PRESS/n of the final model, which is optimistic if the "
            "model was chosen to make it small."
        )
    return notes


def _overfitted(outcome: Outcome, errors: pd.DataFrame) -> list[str]:
    """Given enough columns, a search can drive its own PRESS to nothing."""
    far = set(errors["method"][errors["rmsep"] > _OVERFITTED * errors["rmsep_optimistic"]])
    searches = [fit for fit in outcome.fits if hasattr(fit.model, "max_columns")]
    names = ", ".join(dict.fromkeys(fit.label for fit in searches if fit.method in far))
    note = (
        f"{names}: the validated error is over {_OVERFITTED} times the search's own, so the search "
        "has fitted noise. A small max_columns= restrains it."
    )
    return [note] * bool(names)


def _choices(outcome: Outcome) -> Table:
    rows, several = [], outcome.data.Y.shape[1] > 1
    for fit in outcome.fits:
        alone = several and len(fit.responses) == 1
        name = f"{fit.label}, {fit.responses[0]}" if alone else fit.label
        rows += [[Cell(name), Cell(line)] for line in in_words(fit)]
    return Table(
        "What each method chose, on all rows",
        [_key("Method"), _key("Choice")],
        rows,
        keys=1,
        breaks=breaks_between(row[0] for row in rows),
    )


def _coefficients(outcome: Outcome, top: int | None) -> list[Table]:
    frame, labels, X = frames.coefficients(outcome), _labels(outcome), outcome.data.X
    terms, result = [INTERCEPT, *X], []
    for response, part in frame.groupby("response", sort=False):
        values, spreads = (
            part[name].to_numpy().reshape(-1, len(terms)).T
            for name in ("coefficient", "standard_error")
        )
        shown = _most_influential(np.abs(values[1:]) * X.std().to_numpy()[:, None], top)
        rows = [
            [Cell(terms[row]), *map(_coefficient, values[row], spreads[row])]
            for row in [0, *(shown + 1)]
        ]
        notes = ["In the data's units."]
        notes += ["Standard errors are in parentheses."] * bool(np.isfinite(spreads).any())
        notes += _undetermined(outcome, response)
        if len(shown) < X.shape[1]:
            notes.append(
                f"Shown are {len(shown)} of {X.shape[1]:,} predictors: each method's largest "
                "effects per standard deviation. top=all shows all, and out= writes all."
            )
        heads = [Column(Cell(labels[method])) for method in part["method"].unique()]
        caption = f"Coefficients for {response}"
        result.append(Table(caption, [_key("Predictor"), *heads], rows, keys=1, notes=notes))
    return result


def _undetermined(outcome: Outcome, response: str) -> list[str]:
    """Why least squares gives some coefficient no standard error."""
    notes = []
    for fit in outcome.fits:
        if response not in fit.responses or not hasattr(fit.model, "determined_"):
            continue
        names = list(outcome.data.X.columns[~fit.model.determined_])
        if not fit.model.residual_df_:
            notes.append(f"{fit.label} fits every row exactly, so it has no standard errors.")
        elif np.isnan(fit.model.intercept_standard_error_).any():
            names.insert(0, INTERCEPT)
        if names:
            notes.append(
                f"{fit.label}: not determined by the data, and so without a standard error: "
                f"{listed(names)}. Other values fit as well, as these columns are constant or "
                "depend on each other."
            )
    return notes


def _most_influential(effects: np.ndarray, top: int | None) -> np.ndarray:
    """The rows of `effects` (p, methods) that some method ranks highest, in the file's order."""
    ranks = np.argsort(np.argsort(-effects, axis=0, kind="stable"), axis=0)
    best = np.where(effects > 0, ranks, len(effects)).min(axis=1)
    return np.sort(np.argsort(best, kind="stable")[:top])


def _coefficient(value: float, spread: float) -> Cell:
    error = fixed(spread, max(_decimals(spread) - 2, 0)) if spread > 0 else ""
    return Cell(fixed(value, _decimals(abs(value))), error=error)


def _predictions(outcome: Outcome, new: Dataset) -> Table:
    columns, cells = [_key(new.Y.index.name)], [[Cell(str(label)) for label in new.Y.index]]
    frame, labels = frames.predictions(outcome, new), _labels(outcome)
    for response, part in frame.groupby("response", sort=False):
        series = [("Observed", new.Y[response])] if new.Y[response].notna().any() else []
        by_method = part.groupby("method", sort=False)["predicted"]
        series += [(labels[method], values) for method, values in by_method]
        y = outcome.data.Y[response]
        decimals = max(_decimals(y.std() or y.abs().max()) - 1, 0)
        for title, values in series:
            columns.append(Column(Cell(title), Cell(response) if new.Y.shape[1] > 1 else BLANK))
            cells.append([Cell(fixed(value, decimals)) for value in values])
    caption = "Predictions" + (f" of {new.Y.columns[0]}" if new.Y.shape[1] == 1 else "")
    return Table(caption, columns, list(zip(*cells, strict=True)), keys=1)
