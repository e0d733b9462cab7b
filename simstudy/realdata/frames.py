"""The outcome of a fit as data frames, which are also its CSV files."""

from typing import Any

import numpy as np
import pandas as pd

from simstudy.core.arrays import Floats
from simstudy.realdata.dataset import Dataset
from simstudy.realdata.outcome import Fit, Outcome

INTERCEPT = "(intercept)"
BASELINE = "mean"


def errors(outcome: Outcome) -> pd.DataFrame:
    """A row for each response and method, and one for the mean alone."""
    Y, new, rows = outcome.data.Y, outcome.new, []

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
        for _, fit, column in (each for each in outcome.each() if each[0] == response):
            parts = (_column(part, column) for part in (fit.fitted, fit.validated, fit.predicted))
            rows.append(row(response, fit.method, fit.by_response("press_", column), *parts))
        mean = Y[response].mean()
        rows.append(
            row(response, BASELINE, np.nan, mean, _column(outcome.baseline, position), mean)
        )
    return pd.DataFrame(rows)


def coefficients(outcome: Outcome) -> pd.DataFrame:
    """In the data's units. Only least squares has standard errors, and kernel PCR has no rows."""
    names = ["response", "method", "predictor", "coefficient", "standard_error"]
    terms, rows = [INTERCEPT, *outcome.data.X], []
    for response, fit, column in outcome.each():
        if hasattr(fit.model, "coef_"):
            values, spreads = np.empty((2, len(terms)))
            values[0] = fit.by_response("intercept_", column)
            values[1:] = fit.by_response("coef_", column)
            spreads[0] = fit.by_response("intercept_standard_error_", column)
            spreads[1:] = fit.by_response("standard_errors_", column)
            rows += [(response, fit.method, *r) for r in zip(terms, values, spreads, strict=True)]
    return pd.DataFrame(rows, columns=names)


def fitted(outcome: Outcome) -> pd.DataFrame:
    fold = pd.array([None] * len(outcome.data.Y), "Int64")
    for number, rows in enumerate(outcome.folds, 1):
        fold[rows] = number
    return pd.concat(
        _by_row(outcome.data, response, fit).assign(
            fitted=_column(fit.fitted, column), validated=_column(fit.validated, column), fold=fold
        )
        for response, fit, column in outcome.each()
    ).reset_index(drop=True)


def predictions(outcome: Outcome, new: Dataset) -> pd.DataFrame:
    return pd.concat(
        _by_row(new, response, fit).assign(predicted=_column(fit.predicted, column))
        for response, fit, column in outcome.each()
    ).reset_index(drop=True)


def _by_row(data: Dataset, response: str, fit: Fit) -> pd.DataFrame:
    names = {"response": response, "method": fit.method, "row": data.Y.index.to_numpy()}
    return pd.DataFrame(names | {"observed": data.Y[response].to_numpy()})


def _column(values: Floats | None, column: int) -> Any:
    return np.nan if values is None else values.reshape(len(values), -1)[:, column]


def _rms(values: Any) -> float:
    values = np.asarray(values)
    return float(np.hypot.reduce(np.abs(values)) / len(values) ** 0.5) if len(values) else np.nan
