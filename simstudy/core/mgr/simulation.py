"""Drawing responses and scoring fits, with the data sets on the last axis as in the kernels."""

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.jit import kernel
from simstudy.core.mgr.normals import Words, fill_normals
from simstudy.core.mgr.products import multiply, multiply_add


@kernel
def draw_responses(states: Words, skip: int, mean: Floats, root: Floats, Y: Floats) -> None:
    """Fill Y (groups, n, p, sets) with mean + N·root', after passing over `skip` sets.

    A group's N is exactly the `standard_normal((sets, n, p))` of the generator in its state.
    """
    groups, n, p, sets = Y.shape
    normals, centre = np.empty((n, p, sets)), np.empty((p, sets))
    for group in range(groups):
        fill_normals(states[group], skip, normals.reshape(n * p, sets))
        for row in range(n):
            for a in range(p):
                value = mean[group, row, a]
                for s in range(sets):
                    centre[a, s] = value
            multiply_add(root, normals[row], centre, Y[group, row])


@kernel
def add_loss(
    gram: Floats, beta: Floats, whitener: Floats, coef: Floats, intercept: Floats, loss: Floats
) -> None:
    """loss += tr(E'·gram·E), where E = [intercept; coef − beta]·whitener'.

    `gram` is that of [1 X] in each group, `coef` is (groups, k, p, sets) and `loss` (groups, sets).
    """
    groups, k, p, sets = coef.shape
    gap = np.empty((p, sets))
    E, weighted = np.empty((k + 1, p, sets)), np.empty((k + 1, p * sets))
    for group in range(groups):
        multiply(whitener, intercept[group], E[0])
        for i in range(k):
            for a in range(p):
                truth = beta[i, a]
                for s in range(sets):
                    gap[a, s] = coef[group, i, a, s] - truth
            multiply(whitener, gap, E[i + 1])
        multiply(gram[group], E.reshape(k + 1, p * sets), weighted)
        left, right = E.reshape(-1, sets), weighted.reshape(-1, sets)
        for entry in range(len(left)):
            for s in range(sets):
                loss[group, s] += left[entry, s] * right[entry, s]
