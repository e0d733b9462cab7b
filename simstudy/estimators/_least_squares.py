"""Least squares, with its inference."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from simstudy.core.arrays import Bools, Floats
from simstudy.core.classics.least_squares import LeastSquares, Manova, t_test
from simstudy.core.classics.ridge import ridge_coef
from simstudy.core.classics.spectrum import decompose, ratio, standardizer, sum_of_squares
from simstudy.core.classics.validation import Progress, fixed_basis_press
from simstudy.estimators._base import KimsForm
from simstudy.estimators._checks import column_positions, one_of, warn
from simstudy.estimators._folds import one_by_one
from simstudy.estimators._inputs import checked_rows


@dataclass(eq=False, repr=False)
class OLS(KimsForm):
    """Least squares for one or several responses; the shortest solution if X lacks full rank.

    Attributes
    ----------
    coef_, standard_errors_, t_values_, p_values_ : (p,) or (q, p)
    determined_ : (p,), false where the data leave a coefficient open; it has no standard error
    intercept_, intercept_standard_error_, residual_sd_, r2_, adjusted_r2_, press_, r2_cv_,
    f_value_, f_p_value_ : a number, or (q,)
    residual_covariance_ : (q, q), with divisor `residual_df_`
    rank_, singular_values_, e_matrix_, phi_, gamma_ : Kim's form

    The inference is worked out when first asked for, as most fits of a simulation need none.
    """

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        spectrum = decompose(X, self.fit_intercept, self.scale)
        if spectrum.rank < np.count_nonzero(spectrum.standardize.factor):
            warn(
                f"X has rank {spectrum.rank} but {X.shape[1]} columns; using the shortest solution"
            )
        centre = standardizer(Y, self.fit_intercept)
        self._model = model = LeastSquares(spectrum, centre(Y), bool(self.fit_intercept))
        coef = ridge_coef(spectrum, model.centred_Y, penalty=0)
        self._set_coefficients(coef, centre.mean - spectrum.standardize.mean @ coef)
        self._set_kims_form(spectrum, np.eye(spectrum.rank), coef)
        self.residual_df_ = model.freedom

    @cached_property
    def determined_(self) -> Bools:
        return self._model.determined()

    @cached_property
    def standard_errors_(self) -> Any:
        return self._by_response(self._model.coef_errors().T)

    @cached_property
    def t_values_(self) -> Any:
        return t_test(self.coef_, self.standard_errors_, self.residual_df_)[0]

    @cached_property
    def p_values_(self) -> Any:
        return t_test(self.coef_, self.standard_errors_, self.residual_df_)[1]

    @cached_property
    def intercept_standard_error_(self) -> Any:
        origin = np.zeros((1, self.n_features_in_))
        return self._by_response(self._model.prediction_errors(origin)[0])

    @cached_property
    def f_value_(self) -> Any:
        return self._by_response(self._model.f_test()[0])

    @cached_property
    def f_p_value_(self) -> Any:
        return self._by_response(self._model.f_test()[1])

    @cached_property
    def residual_covariance_(self) -> Floats:
        residuals = self._model.residuals
        return ratio(residuals.T @ residuals, self.residual_df_)

    @cached_property
    def residual_sd_(self) -> Any:
        return self._by_response(np.sqrt(self._model.variance))

    @cached_property
    def r2_(self) -> Any:
        return self._by_response(self._model.explained(sum_of_squares(self._model.residuals)))

    @cached_property
    def adjusted_r2_(self) -> Any:
        model = self._model
        total_df = len(model.centred_Y) - model.intercept
        return self._by_response(model.explained(model.variance * total_df))

    @cached_property
    def press_(self) -> Any:
        model, groups = self._model, self._row_groups
        if groups is None:
            return self._by_response(model.press())
        U, Y = model.spectrum.U, model.centred_Y
        if not np.ptp(groups):  # leaving out the only group leaves nothing
            return self._by_response(np.full(Y.shape[1], np.inf))
        folds = one_by_one(U, Y, groups)
        return self._by_response(fixed_basis_press(U, Y, model.intercept, folds)[-1])

    @cached_property
    def r2_cv_(self) -> Any:
        return self._by_response(self._model.explained(np.atleast_1d(self.press_)))

    def coef_interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """The lower and upper confidence limits, each shaped like `coef_`."""
        check_is_fitted(self)
        margin = self._model.quantile(level) * self.standard_errors_
        return self.coef_ - margin, self.coef_ + margin

    def predict_interval(
        self, X: Any, level: float = 0.95, kind: str = "prediction"
    ) -> tuple[Floats, Floats]:
        """Lower and upper limits for a new observation, or for the mean if kind="confidence"."""
        rows = checked_rows(self, X)
        new = one_of("kind of interval", kind, ["prediction", "confidence"]) == "prediction"
        errors = self._model.prediction_errors(rows, new)
        margin = self._model.quantile(level) * self._by_response(errors.T).T
        if count := np.isnan(errors[:, 0]).sum():
            warn(f"the data do not determine the prediction for {count} of these rows: no interval")
        centre = self._predict(rows)
        return centre - margin, centre + margin

    def manova(self, columns: Any = None) -> Manova:
        """Wilks' and Pillai's tests of all predictors, or of `columns` given the others."""
        check_is_fitted(self)
        tested = range(self.n_features_in_) if columns is None else columns
        return self._model.manova(np.array(column_positions(self, tested)))
