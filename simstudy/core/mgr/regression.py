"""The estimator and its choice of repetitions, for many response matrices on each of many X."""

from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.mgr import kernels
from simstudy.core.mgr.repetitions import Path, better_of_pair, first_small_gain, lowest
from simstudy.errors import InputError, unknown

CANDIDATES = np.array([1, 2, 3, 4, 5, 10, 15, 20, 50])
_STEP_OF = {int(repetitions): step for step, repetitions in enumerate(CANDIDATES)}
RULES = ("published", "printed", "minimum")
_CRITERIA = ("cp", "mcp")
_MAX_REPETITIONS = 1_000_000
_RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class RidgeFit:
    coef: Floats  # (k, p)
    intercept: Floats  # (p,)
    repetitions: int
    weights: Floats  # how much of each singular direction of X is kept


def _standardized(X: Floats, intercept: bool, scale: bool) -> tuple[Floats, Floats, Floats]:
    """X − mean, the mean, and each column's factor, which is 0 for a constant column."""
    mean = X.mean(axis=-2, keepdims=True) * intercept
    centred = X - mean
    varies = np.abs(centred).max(axis=-2) > 1e-14 * np.abs(X).max(axis=-2)
    spread = np.sqrt((centred**2).sum(axis=-2)) if scale else np.ones(varies.shape)
    return centred, mean, np.divide(1, spread, out=np.zeros_like(spread), where=varies)


def _singular_vectors(centred: Floats, factor: Floats) -> tuple[Floats, Floats]:
    """U', and the matrix that takes U'Y to coefficients. Both are zero beyond the rank."""
    U, d, Qt = np.linalg.svd(centred * factor[..., None, :], full_matrices=False)
    kept = d > _RANK_TOLERANCE * d[..., :1]
    inverse = np.divide(1, d, out=np.zeros_like(d), where=kept)
    return U.mT * kept[..., None], factor[..., None] * Qt.mT * inverse[..., None, :]


class Decomposition:
    """What every choice of repetitions shares. X is (groups, n, k), and Y (groups, n, p, sets)."""

    def __init__(self, X: Floats, Y: Floats, *, intercept: bool = True, scale: bool = True) -> None:
        groups, n, self.p, sets = Y.shape
        centred, self.x_mean, factor = _standardized(
            np.ascontiguousarray(X, float), intercept, scale
        )
        vectors, to_coef = _singular_vectors(centred, factor)
        self._ranks = ranks = vectors.any(axis=2).sum(axis=1)[:, None]
        self.freedom = n - ranks - intercept
        if self.freedom.min() < self.p:
            raise InputError(
                f"generalized ridge needs n ≥ k + p + {intercept:d} rows, but there are {n} "
                f"samples for k = {ranks.max()} predictors and p = {self.p} responses"
            )
        # The constant comes first. With t = 0 and no coefficient, it adds only to the intercept.
        self._to_coef = np.zeros((groups, X.shape[2], 1 + vectors.shape[1]))
        self._to_coef[:, :, 1:] = to_coef
        basis = np.empty((groups, 1 + vectors.shape[1], n))
        basis[:, 0], basis[:, 1:] = intercept * n**-0.5, vectors
        self.Z = np.empty((*basis.shape[:2], self.p, sets))
        self.t = np.zeros((*basis.shape[:2], sets))
        kernels.decompose(basis, np.ascontiguousarray(Y, float), self.Z, self.t)
        self.t[:, 0] = 0
        self.t *= self.freedom[:, None]
        self.y_mean = self.Z[:, 0] * n**-0.5
        self._path = Path(self.t, self.p, CANDIDATES)

    def _criterion(self, name: str, constants: bool) -> tuple[Floats, Iterator[Floats]]:
        """Cp# (3.3) or MCp# (3.4), with or without its constants.

        That of least squares is (groups, 1). Each candidate's is (groups, sets), made on demand.
        """
        p, freedom = self.p, self.freedom
        if (room := freedom.min() - p - 1) <= 0:
            raise InputError(
                f"Cp# and MCp# need n − k − p − 2 > 0, and here it is {room}: "
                "there are too few samples, so give a number of repetitions"
            )
        factor, constant = (1.0, 2 * p) if name == "cp" else (1 - (p + 1) / freedom, p * (p + 3))
        base = factor * p * freedom + constant * constants
        terms = map(self._path.terms, range(len(CANDIDATES)))
        values = (base + factor * lack_of_fit + penalty for lack_of_fit, penalty in terms)
        return base + 2.0 * p * self._ranks, values

    def choose(self, repetitions: str | int, rule: str) -> tuple[Ints, Floats, Ints]:
        """Each set's repetitions (groups, sets), a path of weights, and each set's step on it."""
        if rule not in RULES:
            raise unknown("rule", rule, RULES)
        if isinstance(repetitions, str):
            if repetitions not in _CRITERIA:
                raise unknown("criterion", repetitions, _CRITERIA)
            unshrunk, values = self._criterion(repetitions, constants=rule != "published")
            if rule == "published":
                chosen = first_small_gain(unshrunk, values)
            else:
                chosen = lowest(values) if rule == "minimum" else better_of_pair(values)
            return CANDIDATES[chosen], self._path.weights(chosen.max()), chosen
        if not isinstance(repetitions, Integral) or not 1 <= repetitions <= _MAX_REPETITIONS:
            raise InputError(
                f"repetitions must be 'cp', 'mcp' or a whole number from 1 to "
                f"{_MAX_REPETITIONS:,}, not {repetitions!r}"
            )
        path, step = self._path, _STEP_OF.get(repetitions, 0)
        if repetitions not in _STEP_OF:
            path = Path(self.t, self.p, np.array([repetitions], np.int64))
        first = np.zeros_like(self.t[:, 0], np.int64)
        return first + repetitions, path.weights(step), first + step

    def coefficients(self, weights: Floats, chosen: Ints) -> tuple[Floats, Floats]:
        """The coefficients (groups, k, p, sets) and intercepts (groups, p, sets), in X's units."""
        coef = np.empty((*self._to_coef.shape[:2], *self.Z.shape[2:]))
        intercept = self.y_mean.copy()
        kernels.shrink(self._to_coef, -self.x_mean, self.Z, weights, chosen, coef, intercept)
        return coef, intercept


def fit(
    X: Floats,
    Y: Floats,
    *,
    repetitions: str | int = "mcp",
    rule: str = "published",
    intercept: bool = True,
    scale: bool = True,
) -> RidgeFit:
    """Fit one data set: X is (n, k) and Y is (n, p).

    The weights are the same for any basis of the responses, so they are found on an orthonormal
    one. A constant or dependent response then does not count towards p.
    """
    centred, (y_mean,), factor = _standardized(Y, intercept, scale=True)
    vectors = _singular_vectors(centred, factor)[0]
    responses = vectors[vectors.any(axis=1)].T
    if not responses.size:
        return RidgeFit(np.zeros((X.shape[1], Y.shape[1])), y_mean, 1, np.zeros(0))
    shared = Decomposition(X[None], responses[None, :, :, None], intercept=intercept, scale=scale)
    chosen_repetitions, weights, chosen = shared.choose(repetitions, rule)
    on_basis = shared.coefficients(weights, chosen)[0][0, :, :, 0]
    coef = on_basis @ (responses.T @ (centred * (factor != 0)))
    rank = len(X) - intercept - shared.freedom.item()
    kept = weights[chosen.item(), 0, 1 : 1 + rank, 0]
    return RidgeFit(coef, y_mean - shared.x_mean[0, 0] @ coef, chosen_repetitions.item(), kept)
