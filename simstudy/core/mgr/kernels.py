"""The inner loops. Their last axis runs over data sets, so that each takes one vector lane."""

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.jit import helper, kernel
from simstudy.core.mgr.products import add_product

_EXACT_FIT = 1e-28  # a response's residual, relative to its sum of squares, counts as at least this
_NEGLIGIBLE = 1e-100  # weights fall doubly exponentially, and subnormal numbers are slow


@helper
def whiten(S: Floats, Z: Floats, floor: Floats, t: Floats) -> None:
    """t_i = z_i' S⁻¹ z_i by elimination. Overwrites S (p, p, sets) and Z (k, p, sets)."""
    k, p, sets = Z.shape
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

    `basis` is (k, n) with orthonormal rows, and Y is (n, p, sets).
    Z (k, p, sets) and t (k, sets) are zero on entry.
    """
    n, p, sets = Y.shape
    k, width = len(basis), p * sets
    add_product(basis, Y.reshape(n, width), Z.reshape(k, width))
    S, floor, spare = np.zeros((p, p, sets)), np.zeros((p, sets)), np.empty((k, p, sets))
    R, negated = np.empty((p, sets)), np.empty((1, k))
    for row in range(n):
        for i in range(k):
            negated[0, i] = -basis[i, row]
        source, target = Y[row].reshape(width), R.reshape(width)
        for lane in range(width):
            target[lane] = source[lane]
        add_product(negated, Z.reshape(k, width), R.reshape(1, width))
        for a in range(p):
            for b in range(a + 1):
                total, left, right = S[a, b], R[a], R[b]
                for s in range(sets):
                    total[s] += left[s] * right[s]
    for a in range(p):
        for i in range(k):
            for s in range(sets):
                spare[i, a, s] = Z[i, a, s]
                floor[a, s] += _EXACT_FIT * Z[i, a, s] * Z[i, a, s]
    whiten(S, spare, floor, t)


@kernel
def plug_in(t: Floats, p: float, steps: Ints, weights: Floats, terms: Floats) -> None:
    """Run recursion (2.7) in weights, where it cannot overflow: w ← tw² / (tw² + p) from w = 1.

    For each of the rising `steps`, fill `weights` (steps, k, sets), and add to `terms`
    (2, steps, sets) the criteria's lack of fit Σ(1 − w)²t and penalty 2Σ(2t·∂w/∂t + pw).
    """
    k, sets = t.shape
    w, slope = np.empty(sets), np.empty(sets)
    for i in range(k):
        for s in range(sets):
            w[s], slope[s] = 1.0, 0.0
        done = 0
        for step in range(len(steps)):
            for _ in range(steps[step] - done):
                for s in range(sets):
                    g = t[i, s] * w[s] * w[s]
                    inverse = 1 / (g + p)
                    new_slope = p * w[s] * (w[s] + 2 * t[i, s] * slope[s]) * inverse * inverse
                    alive = g > _NEGLIGIBLE
                    slope[s] = new_slope if alive else 0.0
                    w[s] = g * inverse if alive else 0.0
            done = steps[step]
            for s in range(sets):
                weights[step, i, s] = w[s]
                terms[0, step, s] += (1 - w[s]) * (1 - w[s]) * t[i, s]
                terms[1, step, s] += 2 * (2 * t[i, s] * slope[s] + p * w[s])


@kernel
def shrink(to_coef: Floats, Z: Floats, weights: Floats, chosen: Ints, coef: Floats) -> None:
    """Add to_coef · diag(w) · Z to coef (columns, p, sets), with each set's chosen weights."""
    k, p, sets = Z.shape
    shrunk, w = np.empty((k, p, sets)), np.empty(sets)
    for i in range(k):
        for s in range(sets):
            w[s] = weights[chosen[s], i, s]
        for a in range(p):
            source, target = Z[i, a], shrunk[i, a]
            for s in range(sets):
                target[s] = w[s] * source[s]
    add_product(to_coef, shrunk.reshape(k, p * sets), coef.reshape(len(coef), p * sets))
