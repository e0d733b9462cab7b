"""Multivariate least squares: standard errors, tests, intervals and MANOVA."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from simstudy.core.arrays import Bools, Floats, Ints
from simstudy.core.classics.path import press
from simstudy.core.classics.spectrum import Spectrum, decompose, ratio, sum_of_squares
from simstudy.errors import InputError

_OUTSIDE = 1e-10  # a share of a squared length that is more than rounding


@dataclass(frozen=True)
class Manova:
    """The test that some predictors affect no response, given the others."""

    hypothesis: Floats  # H (q, q): the sums of squares and products that they explain
    error: Floats  # E (q, q): those of the residuals
    hypothesis_df: int
    error_df: int
    wilks: float  # |E| / |E + H|
    wilks_chi2: float  # Bartlett's approximation
    wilks_chi2_p: float
    wilks_f: float  # Rao's approximation
    wilks_df: tuple[float, float]
    wilks_p: float
    pillai: float  # tr H(E + H)⁻¹
    pillai_f: float
    pillai_df: tuple[float, float]
    pillai_p: float


def t_test(estimate: Floats, error: Floats, freedom: int) -> tuple[Floats, Floats]:
    """The t values and their two-sided p-values."""
    t = ratio(estimate, error)
    return t, 2 * special.stdtr(freedom, -np.abs(t))


@dataclass(frozen=True)
class LeastSquares:
    """Without an intercept, sums of squares are taken about zero, as in R."""

    spectrum: Spectrum
    centred_Y: Floats
    intercept: bool

    @property
    def freedom(self) -> int:
        return len(self.centred_Y) - self.spectrum.rank - self.intercept

    @property
    def effects(self) -> Floats:
        return self.spectrum.U.T @ self.centred_Y

    @property
    def residuals(self) -> Floats:
        return self.centred_Y - self.spectrum.U @ self.effects

    @property
    def variance(self) -> Floats:
        """(q,); NaN if no residual is left."""
        return ratio(sum_of_squares(self.residuals), self.freedom)

    def press(self) -> Floats:
        U = self.spectrum.U
        return press(self.residuals, 1 - self.intercept / len(U) - sum_of_squares(U, axis=1))

    def explained(self, squares: Floats) -> Floats:
        """One minus the share of each response's total that `squares` (q,) makes up."""
        return 1 - ratio(squares, sum_of_squares(self.centred_Y))

    def f_test(self) -> tuple[Floats, Floats]:
        """F (q,) of all predictors together, and its p-value."""
        f = ratio(sum_of_squares(self.effects), self.spectrum.rank * self.variance)
        return f, special.fdtrc(self.spectrum.rank, self.freedom, f)

    @cached_property
    def _row_space(self) -> tuple[Floats, Floats] | None:
        """Factors that give every column length 1, and a basis of the rows in those units.

        None if the rows span everything.
        """
        spectrum, varies = self.spectrum, self.spectrum.standardize.factor != 0
        if spectrum.rank == len(varies):
            return None
        coordinates = spectrum.V * spectrum.d * varies[:, None]
        factors = ratio(np.ones(1), np.sqrt(sum_of_squares(coordinates, axis=1)), 0)
        return factors, np.linalg.qr(coordinates * factors[:, None])[0]

    def determined(self) -> Bools:
        """(p,): whether every least-squares solution has the same coefficient."""
        if self._row_space is None:
            return np.ones(self.spectrum.rank, bool)
        return sum_of_squares(self._row_space[1], axis=1) > 1 - _OUTSIDE

    def _determined_at(self, Z: Floats) -> Bools:
        """Whether every solution predicts the same for these rows. A constant counts as dropped."""
        if self._row_space is None:
            return np.ones(len(Z), bool)
        factors, basis = self._row_space
        rows = Z * factors * ~self.determined()
        outside = sum_of_squares(rows - rows @ basis @ basis.T, axis=1)
        return outside <= _OUTSIDE * (sum_of_squares(rows, axis=1) + 1 / len(self.centred_Y))

    def coef_errors(self) -> Floats:
        """(p, q); NaN for a coefficient that the data do not determine."""
        V, factor = self.spectrum.V, self.spectrum.standardize.factor
        spread = factor * np.sqrt(sum_of_squares(V / self.spectrum.d, axis=1))
        return np.outer(np.where(self.determined(), spread, np.nan), np.sqrt(self.variance))

    def prediction_errors(self, X: Floats, new_observation: bool = False) -> Floats:
        """(rows, q): standard errors of the mean response at X, or of a new observation there.

        NaN where the data do not determine it.
        """
        Z = self.spectrum.standardize(X)
        scores = Z @ self.spectrum.V / self.spectrum.d
        leverage = sum_of_squares(scores, axis=1) + self.intercept / len(self.centred_Y)
        leverage[~self._determined_at(Z)] = np.nan
        return np.sqrt(np.outer(leverage + new_observation, self.variance))

    def quantile(self, level: float) -> float:
        """The standard errors on each side of an interval."""
        if not 0 < level < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}")
        if not self.freedom:
            raise InputError("the fit leaves no residual degree of freedom, so it has no interval")
        return float(special.stdtrit(self.freedom, (1 + level) / 2))

    def manova(self, columns: Ints) -> Manova:
        """Test these columns. Constant and dependent responses do not count."""
        spectrum = self.spectrum
        coordinates = spectrum.d[:, None] * spectrum.V.T * (spectrum.standardize.factor != 0)
        others = _span(np.delete(coordinates, columns, axis=1))
        tested = spectrum.rank - others.shape[1]
        if not tested:
            raise InputError("these columns are constant or depend on the others: nothing to test")
        gain, residuals = self.effects - others @ (others.T @ self.effects), self.residuals
        both = _span(np.vstack([gain, residuals]) * self._left_to_explain(gain))
        if not 0 < both.shape[1] <= self.freedom:
            raise InputError(
                f"MANOVA needs a response that varies, and as many residual degrees of freedom "
                f"(here {self.freedom}) as independent responses (here {both.shape[1]})"
            )
        roots = np.linalg.svd(both[: len(gain)], compute_uv=False) ** 2  # of H(E + H)⁻¹
        roots = np.where(roots > 1e-24, np.minimum(roots, 1), 0)
        return _statistics(
            gain.T @ gain, residuals.T @ residuals, roots, both.shape[1], tested, self.freedom
        )

    def _left_to_explain(self, gain: Floats) -> Floats:
        """0 for a response that the other predictors already fit exactly, else 1."""
        left = sum_of_squares(gain) + sum_of_squares(self.residuals)
        return np.where(left > 1e-24 * sum_of_squares(self.centred_Y), 1.0, 0.0)


def _span(columns: Floats) -> Floats:
    """An orthonormal basis, whatever the units of the columns."""
    if not columns.size:
        return np.zeros((len(columns), 0))
    return decompose(ratio(columns, np.sqrt(sum_of_squares(columns)), 0), centre=False).U


def _statistics(H: Floats, E: Floats, roots: Floats, q: int, h: int, e: int) -> Manova:
    """For q responses, with h and e degrees of freedom for the hypothesis and the error."""
    wilks, pillai, s = np.prod(1 - roots), roots.sum(), min(q, h)
    bartlett = e - (q - h + 1) / 2
    rao = ((q**2 * h**2 - 4) / (q**2 + h**2 - 5)) ** 0.5 if q**2 + h**2 > 5 else 1.0
    wilks_df = (q * h, bartlett * rao - q * h / 2 + 1)
    pillai_df = (q * h, s * (e - q + s))
    with np.errstate(divide="ignore"):  # an exact fit has infinite statistics
        chi2 = bartlett * np.log(1 / wilks)
        wilks_f = (wilks ** (-1 / rao) - 1) * wilks_df[1] / wilks_df[0]
        pillai_f = pillai / np.maximum(s - pillai, 0) * pillai_df[1] / pillai_df[0]
    return Manova(
        hypothesis=H,
        error=E,
        hypothesis_df=h,
        error_df=e,
        wilks=float(wilks),
        wilks_chi2=float(chi2),
        wilks_chi2_p=float(special.chdtrc(q * h, chi2)),
        wilks_f=float(wilks_f),
        wilks_df=wilks_df,
        wilks_p=float(special.fdtrc(*wilks_df, wilks_f)),
        pillai=float(pillai),
        pillai_f=float(pillai_f),
        pillai_df=pillai_df,
        pillai_p=float(special.fdtrc(*pillai_df, pillai_f)),
    )
