"""The estimator and its choice of repetitions, for many response matrices on one X."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.mgr import kernels
from simstudy.errors import InputError, unknown

CANDIDATES = np.array([1, 2, 3, 4, 5, 10, 15, 20, 50])
RULES = ("published", "printed", "minimum")
_CRITERIA = ("cp", "mcp")
_MAX_REPETITIONS = 1_000_000
_ENOUGH_GAIN = 0.98
_TIE = 1e-9
_RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class RidgeFit:
    coef: Floats  # (k, p)
    intercept: Floats  # (p,)
    repetitions: int
    weights: Floats  # how much of each singular direction of X is kept


def _varies(columns: Floats, centred: Floats) -> np.ndarray:
    """Which columns hold more than the rounding error of their mean."""
    varies: np.ndarray = np.abs(centred).max(axis=0) > 1e-14 * np.abs(columns).max(axis=0)
    return varies


def _singular_vectors(X: Floats, intercept: bool, scale: bool) -> tuple[Floats, Floats]:
    """U' (rank, n) of the standardized X, and the matrix that takes U'Y to coefficients."""
    centred = X - X.mean(axis=0) if intercept else X
    spread = np.sqrt((centred**2).sum(axis=0)) if scale else np.ones(X.shape[1])
    factor = np.divide(1, spread, out=np.zeros_like(spread), where=_varies(X, centred))
    U, d, Qt = np.linalg.svd(centred * factor, full_matrices=False)
    kept = d > _RANK_TOLERANCE * d[0]
    return np.ascontiguousarray(U.T[kept]), np.ascontiguousarray(
        factor[:, None] * Qt[kept].T / d[kept]
    )


class Decomposition:
    """What every choice of repetitions shares. X is (n, k) and Y is (sets, n, p)."""

    def __init__(self, X: Floats, Y: Floats, *, intercept: bool = True, scale: bool = True) -> None:
        sets, n, self.p = Y.shape
        basis, to_coef = _singular_vectors(X, intercept, scale)
        self.freedom = n - len(basis) - intercept
        if self.freedom < self.p:
            raise InputError(
                f"generalized ridge needs n ≥ k + p + {intercept:d} rows, but there are {n} "
                f"samples for k = {len(basis)} predictors and p = {self.p} responses"
            )
        constant = np.full((int(intercept), n), n**-0.5)
        basis = np.concatenate([constant, basis])
        Z, t = np.zeros((len(basis), self.p, sets)), np.zeros((len(basis), sets))
        kernels.decompose(basis, np.ascontiguousarray(Y.transpose(1, 2, 0), float), Z, t)
        self.Z, self.t = Z[len(constant) :], t[len(constant) :] * self.freedom
        self.x_mean = X.mean(axis=0) * intercept
        self._to_both = np.concatenate([to_coef, -self.x_mean[None] @ to_coef])  # and intercepts
        self.y_mean = Z[0] * n**-0.5 if intercept else np.zeros((self.p, sets))

    def _path(self, steps: Ints) -> tuple[Floats, Floats]:
        weights = np.empty((len(steps), *self.t.shape))
        terms = np.zeros((2, len(steps), self.t.shape[1]))
        kernels.plug_in(self.t, float(self.p), steps, weights, terms)
        return weights, terms

    @cached_property
    def _candidate_path(self) -> tuple[Floats, Floats]:
        return self._path(CANDIDATES)

    def _criterion(self, name: str, constants: bool) -> Floats:
        """Cp# (3.3) or MCp# (3.4) as (candidates, sets), with or without its constant terms."""
        p, freedom = self.p, self.freedom
        if freedom - p - 1 <= 0:
            raise InputError(
                f"Cp# and MCp# need n − k − p − 2 > 0, and here it is {freedom - p - 1}: "
                "there are too few samples, so give a number of repetitions"
            )
        lack_of_fit, penalty = self._candidate_path[1]
        factor, constant = (1, 2 * p) if name == "cp" else (1 - (p + 1) / freedom, p * (p + 3))
        values: Floats = factor * (lack_of_fit + p * freedom) + penalty + constant * constants
        return values

    def choose(self, repetitions: str | int, rule: str) -> tuple[Ints, Floats, Ints]:
        """Each set's repetitions, a path of weights (steps, k, sets), and each set's step on it."""
        if rule not in RULES:
            raise unknown("rule", rule, RULES)
        if isinstance(repetitions, str):
            if repetitions not in _CRITERIA:
                raise unknown("criterion", repetitions, _CRITERIA)
            values = self._criterion(repetitions, constants=rule != "published")
            chosen = _lowest(values) if rule == "minimum" else _walk(values, rule)
            return CANDIDATES[chosen], self._candidate_path[0], chosen
        if not isinstance(repetitions, Integral) or not 1 <= repetitions <= _MAX_REPETITIONS:
            raise InputError(
                f"repetitions must be 'cp', 'mcp' or a whole number from 1 to "
                f"{_MAX_REPETITIONS:,}, not {repetitions!r}"
            )
        first = np.zeros(self.t.shape[1], np.int64)
        return first + repetitions, self._path(np.array([repetitions], np.int64))[0], first

    def coefficients(self, weights: Floats, chosen: Ints) -> tuple[Floats, Floats]:
        """The coefficients (sets, k, p) and intercepts (sets, p), in the units of X."""
        both = np.zeros((len(self._to_both), *self.y_mean.shape))
        both[-1] = self.y_mean
        kernels.shrink(self._to_both, self.Z, weights, chosen, both)
        return both[:-1].transpose(2, 0, 1), both[-1].T


def _walk(values: Floats, rule: str) -> Ints:
    """Stop at the first pair that gains under 2%; take its second, or its better if `printed`."""
    stops = values[1:] > _ENOUGH_GAIN * values[:-1]
    stops[-1] = True
    first: Ints = stops.argmax(axis=0)
    if rule == "published":
        return first + 1
    sets = np.arange(len(first))
    better: Ints = first + (values[first + 1, sets] < values[first, sets])
    return better


def _lowest(values: Floats) -> Ints:
    best, chosen = values[0].copy(), np.zeros(values.shape[1], np.int64)
    for index, row in enumerate(values):
        wins = row < best * (1 - _TIE)
        best[wins], chosen[wins] = row[wins], index
    return chosen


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
    y_mean = Y.mean(axis=0) * intercept
    responses = _singular_vectors(Y, intercept, scale=True)[0].T
    if not responses.size:
        return RidgeFit(np.zeros((X.shape[1], Y.shape[1])), y_mean, 1, np.zeros(0))
    shared = Decomposition(X, responses[None], intercept=intercept, scale=scale)
    chosen_repetitions, weights, chosen = shared.choose(repetitions, rule)
    centred = (Y - y_mean) * _varies(Y, Y - y_mean)
    coef = shared.coefficients(weights, chosen)[0][0] @ (responses.T @ centred)
    return RidgeFit(
        coef, y_mean - shared.x_mean @ coef, int(chosen_repetitions[0]), weights[chosen[0], :, 0]
    )
