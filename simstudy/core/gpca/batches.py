"""PCR and MPCR on many data sets of one shape, where Python would take as long as a small fit."""

from math import inf

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.gpca.cost import LONG_PATH, path_cost
from simstudy.core.gpca.given import pcr_by_qr
from simstudy.core.gpca.kernels import fit_walked, walk
from simstudy.core.gpca.leading import leading_fits
from simstudy.core.gpca.problem import Group, Problem, Problems, Selection, Selections
from simstudy.core.gpca.searches import mpcr
from simstudy.core.gpca.workspace import allocate


def pcr(X: Floats, y: Floats, *, intercept: bool = False) -> Selection:
    """Regress on the leading eigenvectors of S, as many as MCV chooses (section 3.4)."""
    return pcr_each(np.asarray(X)[None], np.asarray(y)[None], intercept=intercept)[0]


def pcr_each(X: Floats, y: Floats, *, intercept: bool = False) -> Selections:
    """`pcr` for X (sets, n, p) and y (sets, n)."""
    problems = Problems(X, y, intercept)
    counts, press, coef = leading_fits(problems)
    everything: tuple[Group, ...] = (tuple(range(problems.p)),)
    groups = [everything if count else () for count in counts.tolist()]
    ranks: list[tuple[int, ...]] = [(count,) if count else () for count in counts.tolist()]
    found = problems.selections(groups, ranks, press, coef)
    for at in np.flatnonzero(counts < 0).tolist():
        found[at] = pcr_by_qr(Problem(X[at], y[at], intercept))
    return found


def mpcr_each(X: Floats, y: Floats, *, intercept: bool = False) -> Selections:
    """`mpcr` by MCV for X (sets, n, p) and y (sets, n)."""
    problems = Problems(X, y, intercept)
    size, n, p = len(X), problems.n, problems.p
    if path_cost(n, p, 0, length := min(p, n - 1)) > LONG_PATH:
        return Selections.of([mpcr(*data, intercept=intercept) for data in zip(X, y, strict=True)])
    memory, orders = allocate(n, p, length), np.tile(np.arange(p), (size, 1, 1))
    (leaders, winners), coef = np.full((2, size, 1, 4), inf), np.zeros((size, p))
    groups: list[tuple[Group, ...]] = [()] * size
    ranks: list[tuple[int, ...]] = [()] * size
    for at in range(size):
        arrays = problems.tables[at], problems.offsets[at], problems.slack
        walk(arrays, memory, orders[at], 0, 0, length, leaders[at], winners[at])
        press, _, rank, last = winners[at, 0].tolist()
        if press < inf:
            group = orders[at, 0, : int(last) + 1]
            fit_walked(arrays, memory, group, int(rank), coef[at])
            groups[at], ranks[at] = (tuple(group.tolist()),), (int(rank),)
    return problems.selections(groups, ranks, winners[:, 0, 0], coef)
