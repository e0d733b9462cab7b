"""Drawing responses and scoring fits, with the data sets on the last axis as in the kernels."""

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.jit import kernel
from simstudy.core.mgr.products import add_product


@kernel
def draw_responses(
    rng: np.random.Generator, skip: int, mean: Floats, root: Floats, Y: Floats
) -> None:
    """Fill Y (n, p, sets) with mean + N·root', after passing over `skip` sets.

    N is exactly what `rng.standard_normal((sets, n, p))` gives; numba draws it in a third the time.
    """
    n, p, sets = Y.shape
    for _ in range(skip * n * p):
        rng.standard_normal()
    normals = np.empty((n, p, sets))
    entries = normals.reshape(n * p, sets)
    for s in range(sets):
        for entry in range(n * p):
            entries[entry, s] = rng.standard_normal()
    for row in range(n):
        for a in range(p):
            centre = mean[row, a]
            for s in range(sets):
                Y[row, a, s] = centre
        add_product(root, normals[row], Y[row])


@kernel
def add_loss(
    gram: Floats, beta: Floats, whitener: Floats, coef: Floats, intercept: Floats, loss: Floats
) -> None:
    """loss += tr(E'·gram·E), where E = [intercept; coef − beta]·whitener'.

    `gram` is that of [1 X] in each group, `coef` is (groups, k, p, sets) and `loss` (groups, sets).
    """
    groups, k, p, sets = coef.shape
    gap = np.empty((p, sets))
    for group in range(groups):
        E, weighted = np.zeros((k + 1, p, sets)), np.zeros((k + 1, p * sets))
        add_product(whitener, intercept[group], E[0])
        for i in range(k):
            for a in range(p):
                truth = beta[i, a]
                for s in range(sets):
                    gap[a, s] = coef[group, i, a, s] - truth
            add_product(whitener, gap, E[i + 1])
        add_product(gram[group], E.reshape(k + 1, p * sets), weighted)
        left, right = E.reshape(-1, sets), weighted.reshape(-1, sets)
        for entry in range(len(left)):
            for s in range(sets):
                loss[group, s] += left[entry, s] * right[entry, s]
