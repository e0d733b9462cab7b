"""Least squares on the first 0, 1, 2, ... of a sequence of components."""

from dataclasses import dataclass

import numpy as np

from simstudy.core.arrays import Bools, Floats, Ints
from simstudy.core.classics.spectrum import Standardizer, standardizer

FULL_LEVERAGE = 1e-10  # 1 − h below this: the fit passes through the row whatever its response


def running_sum(terms: Floats, axis: int = 0) -> Floats:
    """The sums of the first 0, 1, 2, ... terms."""
    zero = np.zeros((*terms.shape[:axis], 1, *terms.shape[axis + 1 :]))
    return np.concatenate([zero, terms], axis=axis).cumsum(axis=axis)


def press(residuals: Floats, slack: Floats) -> Floats:
    """Σ (e / (1 − h))² from residuals (..., n, q) and slack = 1 − h (..., n), as (..., q)."""
    free = slack > FULL_LEVERAGE
    total = np.square(residuals / np.where(free, slack, 1)[..., None]).sum(axis=-2)
    return np.where(free.all(axis=-1, keepdims=True), total, np.inf)


@dataclass(frozen=True)
class Path:
    """Nested models. The one asked to have m components has the first ends[m] of them."""

    standardize: Standardizer
    directions: Floats  # (p, k): they take the standardized training rows to `basis`
    basis: Floats  # (n, k), orthonormal
    ends: Ints
    intercept: bool
    y_mean: Floats  # (q,)
    centred_Y: Floats  # (n, q)

    @property
    def effects(self) -> Floats:
        """(k, q): the coefficients of the responses on the basis."""
        return self.basis.T @ self.centred_Y

    @property
    def choosable(self) -> Bools:
        """The counts that give exactly that many components, and the last if a tie extends it."""
        excess = self.ends - np.arange(len(self.ends))
        return np.append(excess[:-1] == 0, excess[-1] >= 0)

    def _fitted(self, scores: Floats) -> Floats:
        return running_sum(scores.T[:, :, None] * self.effects[:, None, :])[self.ends]

    def predict(self, X: Floats) -> Floats:
        """(models, rows, q)."""
        return self._fitted(self.standardize(X) @ self.directions) + self.y_mean

    def residuals(self) -> Floats:
        """(models, n, q)."""
        return self.centred_Y - self._fitted(self.basis)

    def mcv(self) -> Floats:
        """(models, q): PRESS with the components held fixed."""
        leverage = running_sum(self.basis.T**2)[self.ends] + self.intercept / len(self.basis)
        return press(self.residuals(), 1 - leverage)

    def to_coef(self, count: int) -> Floats:
        """(p, count): takes the effects to coefficients in the units of X."""
        return self.standardize.factor[:, None] * self.directions[:, :count]

    def coefficients(self, count: int) -> tuple[Floats, Floats]:
        """The coefficients (p, q) and intercepts (q,) on the first `count` components."""
        coef = self.to_coef(count) @ self.effects[:count]
        return coef, self.y_mean - self.standardize.mean @ coef


def regress(
    standardize: Standardizer,
    directions: Floats,
    basis: Floats,
    ends: Ints,
    Y: Floats,
    intercept: bool,
) -> Path:
    centre = standardizer(Y, intercept)
    return Path(standardize, directions, basis, ends, intercept, centre.mean, centre(Y))


def regress_on_scores(
    standardize: Standardizer, X: Floats, loadings: Floats, ends: Ints, Y: Floats, intercept: bool
) -> Path:
    """For scores standardize(X) @ loadings that are independent but need not be orthogonal."""
    basis, triangle = np.linalg.qr(standardize(X) @ loadings)
    return regress(standardize, loadings @ np.linalg.inv(triangle), basis, ends, Y, intercept)
