"""What a regression method may return: coefficients, or a model that predicts."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from simstudy.batches import Draws, Reading, predictions
from simstudy.core.arrays import Floats


class RegressionReading(Reading):
    @staticmethod
    def suits(draws: Draws) -> bool:
        return (draws.has("beta") or draws.has("x_test")) and (
            len(draws.data) >= 2 and np.ndim(draws.data[0][0]) == 2
        )

    def name_of_bare(self, returned: Any) -> str:
        return "coef"

    def of_object(self, returned: Any, draw: Draws) -> dict[str, Any]:
        if hasattr(returned, "predict"):
            X, y = (np.asarray(part[0]) for part in draw.data[:2])
            return _model_outputs(returned, X, y)
        return self.named(returned) or {"coef": returned}

    def checked(self, outputs: dict[str, Any], draws: Draws) -> dict[str, Any]:
        if "coef" not in outputs:
            return outputs
        X, y = (np.shape(part[0]) for part in draws.data[:2])
        return outputs | _checked_coefficients(outputs, X[1], y[1:])


def _checked_coefficients(
    outputs: Mapping[str, Any], p: int, responses: tuple[int, ...]
) -> dict[str, Floats]:
    try:
        coef = np.array(outputs["coef"], float)
        given = np.array(outputs.get("intercept", [0.0]), float)
        spare_axes = (1,) * (1 + len(responses) - given.ndim)
        intercept = np.zeros((len(coef), *responses)) + given.reshape(*given.shape, *spare_axes)
    except (TypeError, ValueError):
        kind = type(outputs["coef"][0]).__name__
        raise ValueError(
            "the method must return coefficients, a dict with coef and intercept, or an object "
            f"with predict(); it returned a {kind} that is none of these"
        ) from None
    if coef.shape[1:] != (p, *responses) or intercept.shape[1:] != responses:
        raise ValueError(
            f"wrong shape: the coefficients are {coef.shape[1:]} and the intercept "
            f"{intercept.shape[1:]}, where {(p, *responses)} and {responses} are needed"
        )
    if not (np.isfinite(coef).all() and np.isfinite(intercept).all()):
        raise ValueError("the coefficients hold NaN or infinity")
    return {"coef": coef, "intercept": intercept}


def _model_outputs(model: Any, X: Floats, y: Floats) -> dict[str, Any]:
    outputs = _declared_coefficients(model, X, y) or _probed_coefficients(model, X, y)
    support = np.asarray(getattr(model, "support_", None))
    if support.shape == X.shape[1:] and support.dtype == bool:  # in an SVM, it lists rows
        outputs["selected"] = support
    if hasattr(model, "repetitions_"):
        outputs["repetitions"] = model.repetitions_
    return outputs


def _declared_coefficients(model: Any, X: Floats, y: Floats) -> dict[str, Any]:
    """No probing for R's lm, or for scikit-learn's own linear regressors other than its GLMs."""
    if (form := getattr(model, "__dict__", {}).get("_linear_form")) is not None and y.ndim == 1:
        return {"coef": form[1:], "intercept": form[0]}
    kind = type(model)
    if not kind.__module__.startswith("sklearn.linear_model.") or (
        {"predict", "classes_"} & vars(model).keys() or not hasattr(kind, "_decision_function")
    ):
        return {}
    coef, intercept = np.transpose(getattr(model, "coef_", ())), getattr(model, "intercept_", 0.0)
    if coef.shape != (X.shape[1], *y.shape[1:]):
        return {}
    return {"coef": coef, "intercept": np.resize(intercept, y.shape[1:])}


def _probed_coefficients(model: Any, X: Floats, y: Floats) -> dict[str, Any]:
    # The probes lie outside the data, where a nonlinear model may well warn or fail.
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        if found := _coefficients_if_linear(model, X, y.shape[1:]):
            return found
    fitted = predictions(model, X)
    if fitted.size != y.size or len(fitted) != len(y):
        raise ValueError(f"wrong shape: predict() gave {fitted.shape} where {y.shape} is needed")
    return {}


def _coefficients_if_linear(model: Any, X: Floats, responses: tuple[int, ...]) -> dict[str, Any]:
    """Read the coefficients off predict(), which works for any pipeline and layout of coef_.

    They count only if they also give the predictions at the data and far outside them.
    """
    p = X.shape[1]
    centre, spread = X.mean(axis=0), X.std(axis=0)
    steps = np.where(spread > 1e-12 * np.abs(centre), spread, 1.0)
    probes = np.vstack([centre, centre + np.diag(steps), centre - 3 * (X[:20] - centre), X])
    values = predictions(model, probes).reshape(len(probes), *responses)
    rise, size = values[1 : p + 1] - values[0], np.abs(values).max()
    rise[np.abs(rise) <= 1e-14 * size] = 0
    coef = (rise.T / steps).T
    seen = values[p + 1 :] - values[0]
    if np.abs(seen - (probes[p + 1 :] - centre) @ coef).max() > (
        1e-8 * np.abs(seen).max() + 1e-12 * size
    ):
        return {}
    return {"coef": coef, "intercept": values[0] - centre @ coef}
