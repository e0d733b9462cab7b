"""What all the regressors share. They are dataclasses, which writes the `__init__` of each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin

from simstudy.core.arrays import Floats
from simstudy.core.classics.spectrum import Spectrum, ratio
from simstudy.core.classics.validation import Folds, Progress
from simstudy.estimators._checks import flag, one_of
from simstudy.estimators._folds import group_numbers, make_folds, needs_groups, one_by_one
from simstudy.estimators._inputs import checked_rows, need_no_checks, training_rows


@dataclass(eq=False, repr=False, kw_only=True)
class Regressor(RegressorMixin, BaseEstimator):
    fit_intercept: bool = True
    scale: bool = False
    missing: str = "raise"

    _many_responses: ClassVar[bool] = True
    _heeds_groups: ClassVar[bool] = True

    def fit(self, X: Any, y: Any, progress: Progress = None, groups: Any = None) -> Self:
        """Fit to X (n, p) and y (n,) or (n, q). `progress` is called with the fraction done.

        `groups` (n,) has one label for rows that belong together, such as repeats of a sample.
        Cross-validation then leaves them out together.
        """
        self._forget()
        flag("fit_intercept", self.fit_intercept)
        flag("scale", self.scale)
        self._fit(*self._training_data(X, y, groups), progress)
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

    def _forget(self) -> None:
        """Which attributes a fit sets depends on the parameters, and some are set on first use."""
        known = self.__dict__
        for name in [name for name in known if name[-1] == "_" != name[0]]:
            del known[name]
        for name in ("_number_names", "_model", "_kims_form"):
            known.pop(name, None)

    def _training_data(self, X: Any, y: Any, groups: Any) -> tuple[Floats, Floats]:
        drop = one_of("value of missing", self.missing, ("raise", "drop")) == "drop"
        if groups is None and need_no_checks(X, y, self._many_responses):
            rows, target = X, y
            self.n_features_in_, self.n_dropped_, self._row_groups = X.shape[1], 0, None
        else:
            rows, target, complete = training_rows(self, X, y, self._many_responses, drop)
            numbers = group_numbers(groups, len(complete))
            self._row_groups = None if numbers is None else numbers[complete]
            self.n_dropped_ = len(complete) - len(rows)
        self._vector_response = target.ndim == 1
        Y = np.ascontiguousarray(target).reshape(len(rows), -1)
        self.response_names_ = _response_names(y, Y.shape[1])
        return np.ascontiguousarray(rows), Y

    def _folds(self, cv: Any, X: Floats, Y: Floats) -> Folds:
        return make_folds(cv, X, Y, self._row_groups)

    def _group_folds(self, X: Floats, Y: Floats) -> Folds | None:
        """What is left out in place of single rows, if the rows come in groups."""
        return None if self._row_groups is None else one_by_one(X, Y, self._row_groups)

    def _by_response(self, values: Floats) -> Any:
        """Values (q, ...) without their first axis if y was a vector."""
        return values[0] if self._vector_response else values

    def _set_coefficients(self, coef: Floats, intercept: Floats) -> None:
        """From the core's (p, q) and (q,)."""
        self.coef_ = self._by_response(np.ascontiguousarray(coef.T) + 0.0)  # no −0
        self.intercept_ = self._by_response(intercept)

    def get_metadata_routing(self) -> Any:
        """As scikit-learn's own tuned estimators do, ask for groups if the splitter needs them."""
        request = super().get_metadata_routing()
        if request.fit.requests.get("groups") is None:
            request.fit.add_request(param="groups", alias=needs_groups(getattr(self, "cv", None)))
        return request

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "intercept_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = self._many_responses
        return tags


@dataclass(eq=False, repr=False)
class KimsForm(Regressor):
    """b = Vφ and γ = Dφ = EU'y (Kim, 2003), on X as the model scales it."""

    def _set_kims_form(self, spectrum: Spectrum, E: Floats, coef: Floats) -> None:
        self.rank_, self.singular_values_, self.e_matrix_ = spectrum.rank, spectrum.d, E
        self._kims_form = spectrum, coef

    @cached_property
    def phi_(self) -> Any:
        spectrum, coef = self._kims_form
        phi = spectrum.V.T @ ratio(coef, spectrum.standardize.factor[:, None], 0)
        return self._by_response(phi.T)

    @cached_property
    def gamma_(self) -> Any:
        return self.phi_ * self.singular_values_


def _response_names(y: Any, count: int) -> list[str]:
    if hasattr(y, "columns"):
        return [str(name) for name in y.columns]
    if count > 1:
        return [f"y{position}" for position in range(count)]
    return ["y" if getattr(y, "name", None) is None else str(y.name)]
