"""What `simstudy fit` found, and the same as data frames."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from simstudy.core.arrays import Floats, Ints

INTERCEPT = "(intercept)"
BASELINE = "mean"


class Data(NamedTuple):
    source: str
    X: pd.DataFrame
    Y: pd.DataFrame
    notes: list[str]  # what was assumed in reading it


@dataclass(frozen=True)
class Fit:
    """One estimator on one or several responses. The arrays are (rows, responses)."""

    method: str
    label: str
    options: str  # as typed
    responses: list[str]
    model: Any
    fitted: Floats | None = None
    validated: Floats | None = None  # each row by the model of the fold that left it out
    predicted: Floats | None = None  # the rows of the second file
    fold_models: Sequence[Any] = ()
    warnings: Sequence[str] = ()

    def by_response(self, attribute: str, column: int) -> Any:
        """One response's part of an attribute of the model, or NaN if it has none."""
        if not hasattr(self.model, attribute):
            return np.nan
        values = getattr(self.model, attribute)
        return values[column] if len(self.responses) > 1 else values


@dataclass(frozen=True)
class Analysis:
    data: Data
    new: Data | None
    fits: list[Fit]
    folds: list[Ints]  # the rows that each leaves out; none without validation
    blocks: bool  # whether a fold's rows are consecutive
    baseline: Floats | None  # validated predictions by the mean alone, shaped like Y

    def each(self) -> Iterator[tuple[str, Fit, int]]:
        """Every response with each of its fits and its column there."""
        for response in self.data.Y:
            for fit in self.fits:
                if response in fit.responses:
                    yield response, fit, fit.responses.index(response)


def errors(analysis: Analysis) -> pd.DataFrame:
    """A row for each response and method, and one for the mean alone."""
    Y, new, rows = analysis.data.Y, analysis.new, []

    def row(response: str, method: str, press: float, *predictions: Any) -> dict[str, Any]:
        y, (fitted, validated, predicted) = Y[response].to_numpy(), predictions
        rmsep, spread = _rms(y - validated), _rms(y - y.mean())
        return {
            "response": response,
            "method": method,
            "rmsep": rmsep,
            "r2_validated": 1 - (rmsep / spread) ** 2 if np.ptp(y) else np.nan,
            "rmsep_new": _rms((new.Y[response] - predicted).dropna()) if new else np.nan,
            "rmse_fitted": _rms(y - fitted),
            "rmsep_optimistic": np.sqrt(press / len(y)),
        }

    for position, response in enumerate(Y):
        for _, fit, column in (each for each in analysis.each() if each[0] == response):
            parts = (_column(part, column) for part in (fit.fitted, fit.validated, fit.predicted))
            rows.append(row(response, fit.method, fit.by_response("press_", column), *parts))
        mean = Y[response].mean()
        rows.append(
            row(response, BASELINE, np.nan, mean, _column(analysis.baseline, position), mean)
        )
    return pd.DataFrame(rows)


def coefficients(analysis: Analysis) -> pd.DataFrame:
    """In the data's units. Only least squares has standard errors, and kernel PCR has no rows."""
    names = ["response", "method", "predictor", "coefficient", "standard_error"]
    terms, rows = [INTERCEPT, *analysis.data.X], []
    for response, fit, column in analysis.each():
        if hasattr(fit.model, "coef_"):
            values, spreads = np.empty((2, len(terms)))
            values[0] = fit.by_response("intercept_", column)
            values[1:] = fit.by_response("coef_", column)
            spreads[0] = fit.by_response("intercept_standard_error_", column)
            spreads[1:] = fit.by_response("standard_errors_", column)
            rows += [(response, fit.method, *r) for r in zip(terms, values, spreads, strict=True)]
    return pd.DataFrame(rows, columns=names)


def fitted(analysis: Analysis) -> pd.DataFrame:
    fold = pd.array([None] * len(analysis.data.Y), "Int64")
    for number, rows in enumerate(analysis.folds, 1):
        fold[rows] = number
    return pd.concat(
        _by_row(analysis.data, response, fit).assign(
            fitted=_column(fit.fitted, column), validated=_column(fit.validated, column), fold=fold
        )
        for response, fit, column in analysis.each()
    )


def predictions(analysis: Analysis, new: Data) -> pd.DataFrame:
    return pd.concat(
        _by_row(new, response, fit).assign(predicted=_column(fit.predicted, column))
        for response, fit, column in analysis.each()
    )


def _by_row(data: Data, response: str, fit: Fit) -> pd.DataFrame:
    names = {"response": response, "method": fit.method, "row": data.Y.index.to_numpy()}
    return pd.DataFrame(names | {"observed": data.Y[response].to_numpy()})


def _column(values: Floats | None, column: int) -> Any:
    return np.nan if values is None else values.reshape(len(values), -1)[:, column]


def _rms(values: Any) -> float:
    values = np.asarray(values)
    return float(np.hypot.reduce(np.abs(values)) / len(values) ** 0.5) if len(values) else np.nan
