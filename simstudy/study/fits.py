"""What methods return, in the one form that metrics read."""

import dataclasses
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.study.draws import Draws


class NotApplicable(AttributeError, KeyError):
    """The method does not give what a metric needs. The metric is then empty."""


@dataclass(frozen=True)
class Fits:
    """Named outputs with one entry per replicate. `returned` is kept only for a single fit."""

    outputs: Mapping[str, Any]
    returned: Any = None

    def has(self, name: str) -> bool:
        return name in self.outputs

    def output(self, name: str) -> Any:
        if name not in self.outputs:
            raise NotApplicable(name)
        return np.asarray(self.outputs[name])

    def predict(self, X: Floats) -> Floats:
        """The predictions of a single fit that has no coefficients."""
        if not hasattr(self.returned, "predict"):
            raise NotApplicable("predict")
        return _predictions(self.returned, X)


class Fit:
    """One method's result on one replicate, as a metric of your own sees it.

    Its outputs, such as `coef` or `estimate`, are attributes, as are those of the object that
    the method returned, which is `returned`.
    """

    def __init__(self, fits: Fits, index: int) -> None:
        self.returned = fits.returned
        vars(self).update({name: values[index] for name, values in fits.outputs.items()})

    def __getattr__(self, name: str) -> Any:
        try:
            return getattr(vars(self).get("returned"), name)
        except AttributeError:
            raise NotApplicable(name) from None

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

    def predict(self, X: Floats) -> Any:
        if "coef" in vars(self):
            return X @ self.coef + self.intercept
        return self.__getattr__("predict")(X)


def interpret(returned: Any, draw: Draws) -> Fits:
    """Check what a method returned for the one replicate in `draw`, and name its outputs."""
    if returned is None:
        raise ValueError("the method returned None")
    outputs = _named_outputs(returned)
    if draw.has("beta") or draw.has("x_test"):
        X, y = (np.asarray(part[0]) for part in draw.data[:2])
        if hasattr(returned, "predict"):
            outputs = _model_outputs(returned, X, y)
        elif outputs is None:
            outputs = {"coef": returned}
        if "coef" in outputs:
            outputs |= _checked_coefficients(outputs, X.shape[1], y.shape[1:])
    elif outputs is None:
        outputs = {"estimate": returned} if isinstance(returned, Real | np.ndarray) else {}
    for name, value in outputs.items():
        if isinstance(value, float | np.floating | np.ndarray) and np.any(value != value):
            raise ValueError(f"the method returned NaN as its {name}")
    return Fits({str(name): [value] for name, value in outputs.items()}, returned)


def _named_outputs(returned: Any) -> dict[str, Any] | None:
    if isinstance(returned, Mapping):
        return dict(returned)
    if hasattr(returned, "_asdict"):
        return dict(returned._asdict())
    if dataclasses.is_dataclass(returned):
        return {part.name: getattr(returned, part.name) for part in dataclasses.fields(returned)}
    return None


def _checked_coefficients(
    outputs: Mapping[str, Any], p: int, responses: tuple[int, ...]
) -> dict[str, Floats]:
    try:
        coef = np.array(outputs["coef"], float)
        intercept = np.zeros(responses) + np.asarray(outputs.get("intercept", 0.0), float)
    except (TypeError, ValueError):
        raise ValueError(
            "the method must return coefficients, a dict with coef and intercept, or an object "
            f"with predict(); it returned a {type(outputs['coef']).__name__} that is none of these"
        ) from None
    if coef.shape != (p, *responses) or intercept.shape != responses:
        raise ValueError(
            f"wrong shape: the coefficients are {coef.shape} and the intercept {intercept.shape}, "
            f"where {(p, *responses)} and {responses} are needed"
        )
    if not (np.isfinite(coef).all() and np.isfinite(intercept).all()):
        raise ValueError("the coefficients hold NaN or infinity")
    return {"coef": coef, "intercept": intercept}


def _predictions(model: Any, X: Floats) -> Floats:
    values = np.asarray(model.predict(X.copy()), float)
    if not np.isfinite(values).all():
        raise ValueError("the predictions hold NaN or infinity")
    return values[:, 0] if values.shape == (len(X), 1) else values


def _model_outputs(model: Any, X: Floats, y: Floats) -> dict[str, Any]:
    fitted = _predictions(model, X)
    if fitted.size != y.size or len(fitted) != len(y):
        raise ValueError(f"wrong shape: predict() gave {fitted.shape} where {y.shape} is needed")
    outputs = {}
    # The probes lie outside the data, where a nonlinear model may well warn or fail.
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        outputs = _coefficients_if_linear(model, X, fitted.reshape(y.shape))
    support = np.asarray(getattr(model, "support_", None))
    if support.shape == X.shape[1:] and support.dtype == bool:  # in an SVM, it lists rows
        outputs["selected"] = support
    if hasattr(model, "repetitions_"):
        outputs["repetitions"] = model.repetitions_
    return outputs


def _coefficients_if_linear(model: Any, X: Floats, fitted: Floats) -> dict[str, Any]:
    """Read the coefficients off predict(), which works for any pipeline and layout of coef_.

    They count only if they also give the predictions at the data and far outside them.
    """
    p = X.shape[1]
    centre, spread = X.mean(axis=0), X.std(axis=0)
    steps = np.where(spread > 1e-12 * np.abs(centre), spread, 1.0)
    far = centre - 3 * (X[:20] - centre)
    probes = np.vstack([centre, centre + np.diag(steps), far])
    values = _predictions(model, probes).reshape(-1, *fitted.shape[1:])
    rise, size = values[1 : p + 1] - values[0], np.abs(values).max()
    rise[np.abs(rise) <= 1e-14 * size] = 0
    coef = (rise.T / steps).T
    seen = np.concatenate([fitted, values[p + 1 :]]) - values[0]
    if np.abs(seen - (np.vstack([X, far]) - centre) @ coef).max() > (
        1e-8 * np.abs(seen).max() + 1e-12 * size
    ):
        return {}
    return {"coef": coef, "intercept": values[0] - centre @ coef}
