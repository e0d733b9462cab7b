"""The inner loops. The first axis runs over groups, each with its own X. The last runs over the
data sets of a group, so that each takes one vector lane.
"""

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.jit import helper, kernel
from simstudy.core.mgr.products import add_product

_EXACT_FIT = 1e-28  # a response's residual, relative to its sum of squares, counts as at least this
_NEGLIGIBLE = 1e-100  # weights fall doubly exponentially, and subnormal numbers are slow


@helper
def add_residual_products(basis: Floats, Y: Floats, Z: Floats, S: Floats) -> None:
    """Add the lower triangle of R'R to S (p, p, sets), where R = Y − basis'Z, a row at a time."""
    k, p, sets = Z.shape
    R, negated = np.empty((1, p * sets)), np.empty((1, k))
    for row in range(len(Y)):
        for i in range(k):
            negated[0, i] = -basis[i, row]
        for lane in range(p * sets):
            R[0, lane] = Y[row, lane]
        add_product(negated, Z.reshape(k, p * sets), R)
        by_response = R.reshape(p, sets)
        for a in range(p):
            for b in range(a + 1):
                for s in range(sets):
                    S[a, b, s] += by_response[a, s] * by_response[b, s]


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
    Z (groups, k, p, sets) and t (groups, k, sets) are zero on entry.
    """
    groups, n, p, sets = Y.shape
    for group in range(groups):
        flat, S = Y[group].reshape(n, p * sets), np.zeros((p, p, sets))
        add_product(basis[group], flat, Z[group].reshape(-1, p * sets))
        add_residual_products(basis[group], flat, Z[group], S)
        whiten(S, Z[group], t[group])


@kernel
def plug_in(t: Floats, p: float, steps: Ints, weights: Floats, terms: Floats) -> None:
    """Run recursion (2.7) in weights, where it cannot overflow: w ← tw² / (tw² + p) from w = 1.

    For each of the rising `steps`, fill `weights` (steps, groups, k, sets), and add to `terms`
    (2, steps, groups, sets) the criteria's lack of fit Σ(1 − w)²t and penalty 2Σ(2t·∂w/∂t + pw).
    """
    groups, k, sets = t.shape
    w, slope = np.empty(sets), np.empty(sets)
    for group in range(groups):
        for i in range(k):
            own, done = t[group, i], 0
            for s in range(sets):
                w[s], slope[s] = 1.0, 0.0
            for step in range(len(steps)):
                for _ in range(steps[step] - done):
                    _repeat(own, p, w, slope)
                done = steps[step]
                lack, penalty = terms[0, step, group], terms[1, step, group]
                for s in range(sets):
                    weights[step, group, i, s] = w[s]
                    lack[s] += (1 - w[s]) * (1 - w[s]) * own[s]
                    penalty[s] += 2 * (2 * own[s] * slope[s] + p * w[s])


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
    """coef += to_coef·diag(w)·Z with each set's chosen weights, and intercept += origin·coef."""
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
        add_product(to_coef[group], shrunk.reshape(k, p * sets), flat)
        add_product(origin[group], flat, intercept[group].reshape(1, p * sets))
