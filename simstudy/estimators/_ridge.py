"""Ridge regression, ordinary and generalized."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.classics import ridge
from simstudy.core.classics.choice import lowest_press
from simstudy.core.classics.spectrum import (
    Spectrum,
    decompose,
    is_graded,
    standardizer,
    sum_of_squares,
)
from simstudy.core.classics.validation import Progress, held_out_press
from simstudy.errors import InputError
from simstudy.estimators._base import Regressor
from simstudy.estimators._checks import number


@dataclass(eq=False, repr=False)
class Ridge(Regressor):
    """Minimise ‖y − Xb‖² + alpha ‖b‖², with one penalty for all responses.

    Parameters
    ----------
    alpha : a penalty; or several, or None for a wide grid, to choose by exact leave-one-out

    Attributes
    ----------
    alpha_, press_ : the penalty, and its leave-one-out sum of squares
    alphas_, rmsep_ : the penalties tried, falling, and their errors (penalties, q)
    shrinkage_ : d² / (d² + alpha) for each of `singular_values_`
    """

    alpha: float | Sequence[float] | None = None

    def _penalties(self, spectrum: Spectrum) -> Floats:
        if self.alpha is None:
            return ridge.penalty_grid(spectrum)
        given = [number("alpha", alpha) for alpha in np.ravel(self.alpha).tolist()]
        if not given:
            raise InputError("alpha is empty: give at least one penalty, or None to choose")
        return np.unique(given)[::-1]

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        spectrum = decompose(X, self.fit_intercept, self.scale)
        centre = standardizer(Y, self.fit_intercept)
        self.alphas_ = self._penalties(spectrum)
        if folds := self._group_folds(X, Y):
            predict = partial(
                ridge.predict_ridge,
                penalties=self.alphas_,
                intercept=self.fit_intercept,
                scale=self.scale,
            )
            press = held_out_press(predict, X, Y, folds, progress)
        else:
            press = ridge.ridge_press(spectrum, centre(Y), self.alphas_, self.fit_intercept)
        best = lowest_press(press, Y, self.fit_intercept)
        self.alpha_ = float(self.alphas_[best])
        self.press_ = self._by_response(press[best])
        self.rmsep_ = np.sqrt(press / len(X))
        self.rank_, self.singular_values_ = spectrum.rank, spectrum.d
        self.shrinkage_ = ridge.shrinkage(spectrum, self.alpha_)
        coef = ridge.ridge_coef(spectrum, centre(Y), self.alpha_)
        self._set_coefficients(coef, centre.mean - spectrum.standardize.mean @ coef)


@dataclass(eq=False, repr=False)
class MGR(Regressor):
    """Multivariate generalized ridge with repeated plug-in (Nagai, Fukui and Yanagihara, 2012).

    Parameters
    ----------
    repetitions : "mcp" or "cp" to choose by MCp# or Cp#, or a number
    rule : "published" (gives the paper's tables), "printed" (its text) or "minimum"

    Attributes
    ----------
    repetitions_ : the number used
    shrinkage_ : how much of each singular direction of X is kept
    """

    repetitions: str | int = "mcp"
    _: KW_ONLY
    rule: str = "published"
    scale: bool = True

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        try:
            self._set_coefficients(*self._solve(X, Y))
        except InputError:
            self._check_size(X, Y)
            raise

    def _solve(self, X: Floats, Y: Floats) -> tuple[Floats, Floats]:
        if self.scale or not is_graded(sum_of_squares(standardizer(X, self.fit_intercept)(X))):
            return self._shrink(X, Y)
        # Only the singular vectors count, so they can be given any distinct lengths.
        spectrum = decompose(X, self.fit_intercept)
        lengths = np.linspace(2, 1, spectrum.rank)
        on_vectors, intercept = self._shrink(spectrum.U * lengths, Y)
        to_coef = spectrum.standardize.factor[:, None] * spectrum.V * (lengths / spectrum.d)
        coef = to_coef @ on_vectors
        return coef, intercept - spectrum.standardize.mean @ coef

    def _shrink(self, X: Floats, Y: Floats) -> tuple[Floats, Floats]:
        from simstudy.core import mgr  # imports numba

        # Equal eigenvalues leave the directions open; sorted rows keep their order from deciding.
        order = np.lexsort(np.hstack([Y, X]).T)
        fit = mgr.fit(
            X[order],
            Y[order],
            repetitions=self.repetitions,
            rule=self.rule,
            intercept=bool(self.fit_intercept),
            scale=self.scale,
        )
        self.repetitions_, self.shrinkage_ = fit.repetitions, fit.weights
        return fit.coef, fit.intercept

    def _check_size(self, X: Floats, Y: Floats) -> None:
        """The method counts ranks, but the user knows the numbers of columns."""
        (n, p), q = X.shape, Y.shape[1]
        ranks = [decompose(block, self.fit_intercept, scale=True).rank for block in (X, Y)]
        spare = self.fit_intercept + 2 * isinstance(self.repetitions, str)
        if n >= sum(ranks) + spare:
            return
        saturated = ranks[0] >= n - self.fit_intercept  # more rows would raise the rank
        needed = (p + q if saturated else sum(ranks)) + spare
        fixed = "; a fixed number of repetitions needs two fewer" * (n >= needed - 2 and spare > 1)
        raise InputError(
            f"generalized ridge needs {needed} rows for {p} predictor{'s' * (p > 1)} and {q} "
            f"response{'s' * (q > 1)}, but there are {n} samples{fixed}"
        ) from None
