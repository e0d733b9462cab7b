"""PCR's choice among the leading components, in one pass over each."""

from math import inf, sqrt

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.gpca.problem import Problems
from simstudy.core.gpca.routine import routine
from simstudy.core.gpca.rules import DEPENDENT
from simstudy.core.gpca.scoring import beats, distinct
from simstudy.core.jit import kernel

_WELL_CONDITIONED = 1e-4  # a ratio of singular values that keeps rounding well below a tie


def leading_fits(problems: Problems) -> tuple[Ints, Floats, Floats]:
    """The count of components that MCV chooses (section 3.4), its PRESS and its coefficients.

    The count is 0 where no PRESS is finite, and -1 where the columns are too ill-conditioned.
    """
    size, p, n = len(problems.tables), problems.p, problems.n
    vectors, values, scores = np.linalg.svd(problems.tables[:, :-1], full_matrices=False)
    fits = np.full(size, -1), np.full(size, inf), np.zeros((size, p))
    data = problems.tables, problems.offsets, problems.slack
    _fit_each(*data, vectors, values, scores, np.empty((5, n)), *fits)
    return fits


@kernel
def _fit_each(
    tables: Floats,
    offsets: Floats,
    slack: float,
    vectors: Floats,
    values: Floats,
    scores: Floats,
    work: Floats,
    counts: Ints,
    presses: Floats,
    coefs: Floats,
) -> None:
    p, n = coefs.shape[1], tables.shape[2]
    rank, means, fitted = min(p, n - 1), work[3], work[4]
    for at in range(len(tables)):
        if values[at, rank - 1] <= _WELL_CONDITIONED * values[at, 0]:
            continue
        for k in range(rank):
            means[k] = 0.0
            for j in range(p):
                means[k] += offsets[at, j] * vectors[at, j, k] / values[at, k]
        counts[at], presses[at] = _best(scores[at, :rank], values[at], tables[at, p], slack, work)
        for k in range(counts[at]):
            weight = 0.0
            for i in range(n):
                weight += scores[at, k, i] * fitted[i]
            for j in range(p):
                coefs[at, j] += vectors[at, j, k] * (weight / values[at, k])


@routine
def _best(
    scores: Floats, values: Floats, y: Floats, slack: float, work: Floats
) -> tuple[int, float]:
    """Component k has the scores `scores[k] + means[k]`, where the former are centred and
    orthonormal. They depart from orthogonality only through the constant, so one plane rotation
    against what is left of it makes each orthogonal to those before.
    """
    rank, n = scores.shape
    constant, residuals, slacks, means, fitted = work[0], work[1], work[2], work[3], work[4]
    for i in range(n):
        constant[i], residuals[i], slacks[i] = 1 / sqrt(n), y[i], slack
    overlap, count, best = sqrt(n), 0, inf  # of the vector of ones with `constant`
    for k in range(rank):
        tangent = means[k] * overlap
        cosine = 1 / sqrt(1 + tangent * tangent)
        sine, weight, press = tangent * cosine, 0.0, 0.0
        for i in range(n):
            weight += (cosine * scores[k, i] + sine * constant[i]) * residuals[i]
        for i in range(n):
            unit = cosine * scores[k, i] + sine * constant[i]
            constant[i] = cosine * constant[i] - sine * scores[k, i]
            residuals[i] -= weight * unit
            slacks[i] -= unit * unit
            if slacks[i] <= DEPENDENT:
                return count, best
            press += (residuals[i] / slacks[i]) ** 2
        overlap *= cosine
        if beats(press, best) and (k + 1 == rank or distinct(values[k] ** 2, values[k + 1] ** 2)):
            count, best = k + 1, press
            for i in range(n):
                fitted[i] = y[i] - residuals[i]
    return count, best
