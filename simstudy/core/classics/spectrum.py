"""Centring, scaling and the singular value decomposition that the classical methods share."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from simstudy.core.arrays import Bools, Floats, Ints
from simstudy.core.classics.graded import graded_svd

TIE = 1e-9
_ROUNDING = 1e-14
_DEPENDENT = 1e-10
_GRADED = 1e6  # columns whose sizes differ by more would lose over six digits to the usual SVD
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Standardizer:
    """x ↦ (x − mean) · factor. A constant column has factor 0 if it is centred."""

    mean: Floats
    remainder: Floats  # what rounding left of the mean, which matters in X + 1e8
    factor: Floats

    def __call__(self, X: Floats) -> Floats:
        return (X - self.mean - self.remainder) * self.factor


def standardizer(X: Floats, centre: bool, scale: bool = False) -> Standardizer:
    """Scaling divides by the standard deviation (n − 1), whether or not X is centred."""
    if not centre and not scale:
        return Standardizer(np.zeros(X.shape[1:]), np.zeros(X.shape[1:]), np.ones(X.shape[1:]))
    mean = X.sum(axis=0) / len(X)
    deviations = X - mean
    remainder = deviations.sum(axis=0) / len(X)
    varies = X.max(axis=0) - X.min(axis=0) > _ROUNDING * np.abs(mean)
    factor = np.where(varies, 1.0, float(not centre))
    if scale and len(X) > 1:
        factor[varies] = 1 / deviations[:, varies].std(axis=0, ddof=1)
    return Standardizer(mean * centre, remainder * centre, factor)


def sum_of_squares(values: Floats, axis: int = 0) -> Floats:
    total: Floats = np.square(values).sum(axis=axis)
    return total


def ratio(top: Floats, bottom: Floats | float, otherwise: float = np.nan) -> Floats:
    """top / bottom, and `otherwise` where bottom is 0."""
    out = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    np.divide(top, bottom, out=out, where=np.not_equal(bottom, 0))
    return out


def _first_largest(sizes: Floats) -> Ints:
    """Along axis 0. Sizes that only rounding tells apart go to the first."""
    first: Ints = (sizes >= (1 - 1e-6) * sizes.max(axis=0)).argmax(axis=0)
    return first


def signs(vectors: Floats) -> Floats:
    """The sign that makes the largest entry of each column positive."""
    largest = vectors[_first_largest(np.abs(vectors)), np.arange(vectors.shape[1])]
    return np.where(largest < 0, -1.0, 1.0)


def tie_ends(eigenvalues: Floats) -> Ints:
    """For each count 0..r, the least count at or above it that cuts between no equal eigenvalues.

    The eigenvalues fall along the last axis.
    """
    rank = eigenvalues.shape[-1]
    equal = eigenvalues[..., 1:] >= (1 - TIE) * eigenvalues[..., :-1]
    if eigenvalues.ndim == 1 and not equal.any():
        return np.arange(rank + 1)
    tied: Bools = np.zeros((*eigenvalues.shape[:-1], rank + 1), bool)
    tied[..., 1:rank] = equal
    counts = np.where(tied, rank, np.arange(rank + 1))
    return np.minimum.accumulate(counts[..., ::-1], axis=-1)[..., ::-1]


def _towards_axes(V: Floats) -> Floats:
    """The rotation that gives the span of V a basis which depends on the span alone."""
    rest, rotation = V.copy(), []
    for _ in range(V.shape[1]):
        row = rest[_first_largest(sum_of_squares(rest, axis=1))]
        rotation.append(row / np.linalg.norm(row))
        rest -= np.outer(rest @ rotation[-1], rotation[-1])
    return np.array(rotation).T


@dataclass(frozen=True)
class Spectrum:
    """standardize(X) = U diag(d) V', cut at the numerical rank r."""

    standardize: Standardizer
    U: Floats  # (n, r)
    d: Floats  # (r,)
    V: Floats  # (p, r)
    ends: Ints  # (r + 1,): see tie_ends

    @property
    def rank(self) -> int:
        return len(self.d)


def is_graded(squares: Floats) -> bool:
    """Whether columns with these sums of squares are too unlike in size for the usual SVD."""
    largest = squares.max()
    return bool(largest > _GRADED**2 * squares.min(where=squares > 0, initial=largest))


def _usual_svd(Z: Floats, noise: Floats) -> tuple[Floats, Floats, Floats]:
    if len(Z) < Z.shape[1]:  # LAPACK is quicker on a tall matrix
        V, d, Ut = np.linalg.svd(Z.T, full_matrices=False)
        U = Ut.T
    else:
        U, d, Vt = np.linalg.svd(Z, full_matrices=False)
        V = Vt.T
    kept = d > np.sqrt(noise @ V**2) + max(*Z.shape, 100) * _EPSILON * d[0]
    return (U, d, V) if kept.all() else (U[:, kept], d[kept], V[:, kept])


def decompose(X: Floats, centre: bool, scale: bool = False) -> Spectrum:
    """The same V, signs included, for any order of the rows."""
    standardize = standardizer(X, centre, scale)
    Z = standardize(X)
    squares = sum_of_squares(Z)
    # Each direction is judged against the columns it is made of, so units do not decide the rank.
    noise = _DEPENDENT**2 * squares
    noise += len(Z) * (_ROUNDING * standardize.mean * standardize.factor) ** 2
    U, d, V = graded_svd(Z, noise) if is_graded(squares) else _usual_svd(Z, noise)
    ends = tie_ends(d**2)
    for start, stop in pairwise(sorted(set(ends.tolist()))):
        if stop - start > 1:
            rotation = _towards_axes(V[:, start:stop])
            U[:, start:stop] = U[:, start:stop] @ rotation
            V[:, start:stop] = V[:, start:stop] @ rotation
    sign = signs(V)
    return Spectrum(standardize, U * sign, d, V * sign, ends)
