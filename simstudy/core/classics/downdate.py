"""The leading eigenpairs of diag(λ) − zz', for many z at once."""

import numpy as np

from simstudy.core.arrays import Bools, Floats

_MOST_STEPS = 20
_CLOSE_TO_A_POLE = 1e-8


def downdated_eigenpairs(values: Floats, z: Floats, count: int) -> tuple[Floats, Floats, Bools]:
    """Eigenvalues (problems, count) and unit eigenvectors (problems, count, r), for count < r.

    Eigenvalue j is the root μ of Σ z_i² / (λ_i − μ) = 1 between λ_j and λ_j+1, and its vector is
    z / (λ − μ). Each step solves a model with just those two poles, as LAPACK does,
    so a pair costs O(r). The third result says which problems were solved: not those with a root
    at a pole, as with equal λ or a zero in z, whose pairs are to be ignored.
    """
    j = np.arange(count)
    middles = (values[:count] + values[1 : count + 1]) / 2
    gaps = np.tile(values - middles[:, None], (len(z), 1, 1))  # λ_i − μ_j
    above = np.tri(count, len(values))
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            vectors = z[:, None] / gaps
            excess, squares = (vectors @ z[:, :, None])[..., 0] - 1, vectors**2
            upper, lower = gaps[:, j, j], gaps[:, j, j + 1]
            step = _step(excess, squares.sum(axis=2), np.vecdot(squares, above), upper, lower)
            gaps -= step[..., None]
            room = np.minimum(upper - step, step - lower)
            regular = room > _CLOSE_TO_A_POLE * values[:count]
            settled = np.abs(step) < 1e-8 * room  # convergence is quadratic
            if (settled | ~regular).all():
                break
        vectors = z[:, None] / gaps
        vectors /= np.sqrt(np.vecdot(vectors, vectors))[..., None]
    return values[:count] - gaps[:, j, j], vectors, np.all(regular & settled, axis=1)


def _step(
    excess: Floats, slope: Floats, slope_above: Floats, upper: Floats, lower: Floats
) -> Floats:
    """The root η in (lower, upper) of c + s / (upper − η) + t / (lower − η), matched at η = 0."""
    a = (upper + lower) * excess - upper * lower * slope
    b = upper * lower * excess
    c = excess - upper * slope_above - lower * (slope - slope_above)
    root = np.sqrt(np.abs(a**2 - 4 * b * c))
    return np.where(a > 0, 2 * b / (a + root), (a - root) / (2 * c))
