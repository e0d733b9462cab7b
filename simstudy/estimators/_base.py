"""What all the regressors share. They are dataclasses, which writes the `__init__` of each."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import (
    check_consistent_length,
    check_is_fitted,
    column_or_1d,
    validate_data,
)

from simstudy.core.arrays import Floats
from simstudy.core.classics.spectrum import Spectrum, ratio
from simstudy.core.classics.validation import Progress
from simstudy.errors import InputError
from simstudy.estimators._checks import (
    AS_NUMBERS,
    as_input_error,
    flag,
    one_of,
    require_finite,
    require_moderate,
)


def checked_rows(estimator: Any, X: Any, reset: bool = False) -> Floats:
    """X as finite numbers, with the columns that the estimator was fitted on unless `reset`."""
    if not reset:
        check_is_fitted(estimator)
    with as_input_error():
        rows: Floats = validate_data(
            estimator, X, reset=reset, ensure_min_samples=1 + reset, **AS_NUMBERS
        )
    require_finite(rows, X, "X")
    return rows


@dataclass(eq=False, repr=False, kw_only=True)
class Regressor(RegressorMixin, BaseEstimator):
    fit_intercept: bool = True
    scale: bool = False
    missing: str = "raise"

    _many_responses: ClassVar[bool] = True

    def fit(self, X: Any, y: Any, progress: Progress = None) -> Self:
        """Fit to X (n, p) and y (n,) or (n, q). `progress` is called with the fraction done."""
        for name in [name for name in vars(self) if name.endswith("_") and name[0] != "_"]:
            delattr(self, name)  # which attributes a fit sets depends on the parameters
        flag("fit_intercept", self.fit_intercept)
        flag("scale", self.scale)
        self._fit(*self._training_data(X, y), progress)
        if progress:
            progress(1.0)
        return self

    def predict(self, X: Any) -> Floats:
        """(rows,) if y was a vector, else (rows, q)."""
        return self._predict(checked_rows(self, X))

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        raise NotImplementedError

    def _predict(self, X: Floats) -> Floats:
        predictions: Floats = X @ self.coef_.T + self.intercept_
        return predictions

    def _training_data(self, X: Any, y: Any) -> tuple[Floats, Floats]:
        with as_input_error():
            separately = (AS_NUMBERS, {**AS_NUMBERS, "ensure_2d": False})
            rows, Y = validate_data(self, X, y, validate_separately=separately)
            check_consistent_length(rows, Y)
        if not self._many_responses:
            if Y.size > len(Y):
                raise InputError(f"{type(self).__name__} takes one response, not {Y.shape[1]}")
            Y = column_or_1d(Y, warn=True)
        self._vector_response = Y.ndim == 1
        Y = Y.reshape(len(Y), -1)
        complete = np.isfinite(rows).all(axis=1) & np.isfinite(Y).all(axis=1)
        drop = one_of("value of missing", self.missing, ["raise", "drop"]) == "drop"
        if not drop and not complete.all():
            remedy = "; missing='drop' leaves such rows out"
            require_finite(rows, X, "X", remedy)
            require_finite(Y, y, "y", remedy)
        if complete.sum() < 2:
            raise InputError(f"a fit needs two complete rows, but has {complete.sum()} sample(s)")
        rows, Y = rows[complete], Y[complete]
        require_moderate(rows, "X")
        require_moderate(Y, "y")
        self.n_dropped_ = int((~complete).sum())
        self.response_names_ = _response_names(y, Y.shape[1])
        return rows, Y

    def _by_response(self, values: Floats) -> Any:
        """Values (q, ...) without their first axis if y was a vector."""
        return values[0] if self._vector_response else values

    def _set_coefficients(self, coef: Floats, intercept: Floats) -> None:
        """From the core's (p, q) and (q,)."""
        self.coef_ = self._by_response(np.ascontiguousarray(coef.T) + 0.0)  # no −0
        self.intercept_ = self._by_response(intercept)

    def _set_kims_form(self, spectrum: Spectrum, E: Floats, coef: Floats) -> None:
        """b = Vφ and γ = Dφ = EU'y (Kim, 2003), on X as the model scales it."""
        phi = spectrum.V.T @ ratio(coef, spectrum.standardize.factor[:, None], 0)
        self.rank_ = spectrum.rank
        self.singular_values_ = spectrum.d
        self.e_matrix_ = E
        self.phi_ = self._by_response(phi.T)
        self.gamma_ = self._by_response(phi.T * spectrum.d)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "intercept_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = self._many_responses
        return tags


def _response_names(y: Any, count: int) -> list[str]:
    if hasattr(y, "columns"):
        return [str(name) for name in y.columns]
    if count > 1:
        return [f"y{position}" for position in range(count)]
    return ["y" if getattr(y, "name", None) is None else str(y.name)]
