"""PCR's choice among the leading components, in one pass over each."""

from math import inf, sqrt

from simstudy.core.arrays import Floats
from simstudy.core.gpca.rules import DEPENDENT
from simstudy.core.gpca.scoring import beats, distinct
from simstudy.core.jit import kernel


@kernel
def best_leading(
    scores: Floats, values: Floats, means: Floats, y: Floats, slack: float, work: Floats
) -> tuple[int, float]:
    """The count of components that MCV chooses (section 3.4), or 0, and its PRESS.

    Component k has the singular value `values[k]`, and the scores `scores[k] + means[k]`, where
    the rows of `scores` (r, n) are centred and orthonormal. They depart from orthogonality only
    through the constant, so one plane rotation against what is left of it makes each orthogonal
    to those before. `work` is (4, n), and its first row gets the fitted values.
    """
    r, n = scores.shape
    constant, residuals, slacks = work[1], work[2], work[3]
    for i in range(n):
        constant[i], residuals[i], slacks[i] = 1 / sqrt(n), y[i], slack
    overlap, count, best = sqrt(n), 0, inf  # of the vector of ones with `constant`
    for k in range(r):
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
        if beats(press, best) and (k + 1 == r or distinct(values[k] ** 2, values[k + 1] ** 2)):
            count, best = k + 1, press
            for i in range(n):
                work[0, i] = y[i] - residuals[i]
    return count, best
