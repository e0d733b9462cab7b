"""Least squares, with its inference."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from simstudy.core.arrays import Floats
from simstudy.core.classics.least_squares import LeastSquares, Manova, t_test
from simstudy.core.classics.ridge import ridge_coef
from simstudy.core.classics.spectrum import decompose, ratio, standardizer, sum_of_squares
from simstudy.core.classics.validation import Progress
from simstudy.estimators._base import Regressor, checked_rows
from simstudy.estimators._checks import column_positions, one_of, warn


@dataclass(eq=False, repr=False)
class OLS(Regressor):
    """Least squares for one or several responses; the shortest solution if X lacks full rank.

    Attributes
    ----------
    coef_, standard_errors_, t_values_, p_values_ : (p,) or (q, p)
    intercept_, intercept_standard_error_, residual_sd_, r2_, adjusted_r2_, press_, r2_cv_,
    f_value_, f_p_value_ : a number, or (q,)
    residual_covariance_ : (q, q), with divisor `residual_df_`
    rank_, singular_values_, e_matrix_, phi_, gamma_ : Kim's form
    """

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        spectrum = decompose(X, self.fit_intercept, self.scale)
        if spectrum.rank < (varying := np.count_nonzero(spectrum.standardize.factor)):
            warn(f"X has rank {spectrum.rank} but {varying} columns; using the shortest solution")
        centre = standardizer(Y, self.fit_intercept)
        self._model = LeastSquares(spectrum, centre(Y), bool(self.fit_intercept))
        coef = ridge_coef(spectrum, self._model.centred_Y, penalty=0)
        self._set_coefficients(coef, centre.mean - spectrum.standardize.mean @ coef)
        self._set_kims_form(spectrum, np.eye(spectrum.rank), coef)
        self._set_tests(coef)
        self._set_accuracy()

    def _set_tests(self, coef: Floats) -> None:
        model, errors = self._model, self._model.coef_errors()
        self.standard_errors_ = self._by_response(errors.T)
        tests = t_test(coef.T, errors.T, model.freedom)
        self.t_values_, self.p_values_ = map(self._by_response, tests)
        self.f_value_, self.f_p_value_ = map(self._by_response, model.f_test())
        at_origin = model.prediction_errors(np.zeros((1, len(coef))))[0]
        self.intercept_standard_error_ = self._by_response(at_origin)

    def _set_accuracy(self) -> None:
        model, residuals, press = self._model, self._model.residuals, self._model.press()
        self.residual_df_ = model.freedom
        self.residual_covariance_ = ratio(residuals.T @ residuals, model.freedom)
        self.residual_sd_ = self._by_response(np.sqrt(model.variance))
        self.r2_ = self._by_response(model.explained(sum_of_squares(residuals)))
        total_df = len(residuals) - model.intercept
        self.adjusted_r2_ = self._by_response(model.explained(model.variance * total_df))
        self.press_ = self._by_response(press)
        self.r2_cv_ = self._by_response(model.explained(press))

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
        errors = self._by_response(self._model.prediction_errors(rows, new).T).T
        centre, margin = self._predict(rows), self._model.quantile(level) * errors
        return centre - margin, centre + margin

    def manova(self, columns: Any = None) -> Manova:
        """Wilks' and Pillai's tests of all predictors, or of `columns` given the others."""
        check_is_fitted(self)
        tested = range(self.n_features_in_) if columns is None else columns
        return self._model.manova(np.array(column_positions(self, tested)))
