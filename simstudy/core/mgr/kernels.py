"""The inner loops. The first axis runs over groups, each with its own X. The last runs over the
data sets of a group, so that each takes one vector lane.
"""

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.jit import helper, kernel
from simstudy.core.mgr.products import multiply, multiply_add

_EXACT_FIT = 1e-28  # a response's residual, relative to its sum of squares, counts as at least this
_NEGLIGIBLE = 1e-100  # weights fall doubly exponentially, and subnormal numbers are slow


@helper
def add_residual_products(basis: Floats, Y: Floats, Z: Floats, S: Floats) -> None:
    """Add the lower triangle of R'R to S (p, p, sets), where R = Y − basis'Z."""
    k, p, sets = Z.shape
    n = len(Y)
    R, negated = np.empty((4, p, sets)), np.empty((4, k))  # four rows for each pass over S
    flat_z, flat_r = Z.reshape(k, p * sets), R.reshape(4, p * sets)
    for first in range(0, n, 4):
        rows = min(4, n - first)
        for row in range(rows):
            for i in range(k):
                negated[row, i] = -basis[i, first + row]
        multiply_add(negated[:rows], flat_z, Y[first : first + rows], flat_r[:rows])
        for row in range(rows, 4):
            for lane in range(p * sets):
                flat_r[row, lane] = 0.0
        for a in range(p):
            for b in range(a + 1):
                for s in range(sets):
                    total = S[a, b, s]
                    for row in range(4):
                        total += R[row, a, s] * R[row, b, s]
                    S[a, b, s] = total


@helper
def whiten(S: Floats, given: Floats, t: Floats) -> None:
    """t_i += z_i' S⁻¹ z_i by elimination, for the rows z_i of `given`. It overwrites S."""
    k, p, sets = given.shape
    Z, floor = np.empty((k, p, sets)), np.zeros((p, sets))
    for i in range(k):
        for a in range(p):
            for s in range(sets):
                Z[i, a, s] = given[i, a, s]
                floor[a, s] += _EXACT_FIT * given[i, a, s] * given[i, a, s]
    inverse, factor = np.empty(sets), np.empty(sets)
    for a in range(p):
        for s in range(sets):
            inverse[s] = 1 / max(S[a, a, s], floor[a, s])
        for i in range(k):
            for s in range(sets):
                t[i, s] += Z[i, a, s] * Z[i, a, s] * inverse[s]
        for b in range(a + 1, p):
            for s in range(sets):
                factor[s] = S[b, a, s] * inverse[s]
            for c in range(b, p):
                for s in range(sets):
                    S[c, b, s] -= factor[s] * S[c, a, s]
            for i in range(k):
                for s in range(sets):
                    Z[i, b, s] -= factor[s] * Z[i, a, s]


@kernel
def decompose(basis: Floats, Y: Floats, Z: Floats, t: Floats) -> None:
    """Fill Z = basis·Y and t_i = z_i' (R'R)⁻¹ z_i, where R is what the basis leaves of Y.

    `basis` is (groups, k, n) with orthonormal or zero rows, and Y is (groups, n, p, sets).
    Z is (groups, k, p, sets), and t (groups, k, sets) is zero on entry.
    """
    groups, n, p, sets = Y.shape
    for group in range(groups):
        flat, S = Y[group].reshape(n, p * sets), np.zeros((p, p, sets))
        multiply(basis[group], flat, Z[group].reshape(-1, p * sets))
        add_residual_products(basis[group], flat, Z[group], S)
        whiten(S, Z[group], t[group])


@kernel
def plug_in(t: Floats, p: float, times: int, w: Floats, slope: Floats, terms: Floats) -> None:
    """Go on with recursion (2.7) in weights, where it cannot overflow: w ← tw² / (tw² + p).

    It updates w and `slope`, which is ∂w/∂t, and adds to `terms` (2, groups, sets) the criteria's
    lack of fit Σ(1 − w)²t and penalty 2Σ(2t·∂w/∂t + pw).
    """
    groups, k, sets = t.shape
    for group in range(groups):
        for i in range(k):
            for _ in range(times):
                _repeat(t[group, i], p, w[group, i], slope[group, i])
            for s in range(sets):
                own, kept = t[group, i, s], w[group, i, s]
                terms[0, group, s] += (1 - kept) * (1 - kept) * own
                terms[1, group, s] += 2 * (2 * own * slope[group, i, s] + p * kept)


@helper
def _repeat(t: Floats, p: float, w: Floats, slope: Floats) -> None:
    for s in range(len(t)):
        g = t[s] * w[s] * w[s]
        inverse = 1 / (g + p)
        new_slope = p * w[s] * (w[s] + 2 * t[s] * slope[s]) * inverse * inverse
        alive = g > _NEGLIGIBLE
        slope[s] = new_slope if alive else 0.0
        w[s] = g * inverse if alive else 0.0


@kernel
def shrink(
    to_coef: Floats,
    origin: Floats,
    Z: Floats,
    weights: Floats,
    chosen: Ints,
    coef: Floats,
    intercept: Floats,
) -> None:
    """coef = to_coef·diag(w)·Z with each set's chosen weights, and intercept += origin·coef."""
    groups, k, p, sets = Z.shape
    shrunk, w = np.empty((k, p, sets)), np.empty(sets)
    for group in range(groups):
        for i in range(k):
            for s in range(sets):
                w[s] = weights[chosen[group, s], group, i, s]
            for a in range(p):
                for s in range(sets):
                    shrunk[i, a, s] = w[s] * Z[group, i, a, s]
        flat = coef[group].reshape(-1, p * sets)
        multiply(to_coef[group], shrunk.reshape(k, p * sets), flat)
        level = intercept[group].reshape(1, p * sets)
        multiply_add(origin[group], flat, level, level)
