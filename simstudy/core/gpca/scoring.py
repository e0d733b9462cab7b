"""MCV of a group that follows another: the PRESS of every pair of component counts (r1, r2)."""

from math import inf
from typing import NamedTuple

from simstudy.core.gpca import rules
from simstudy.core.gpca.algebra import copy, copy_rows, dot, multiply, subtract
from simstudy.core.gpca.basis import constrain
from simstudy.core.gpca.lanes import Lanes, Mask, Row, any_of, skip, spread, sqrt, where
from simstudy.core.gpca.regression import Sums, add_any, add_orthogonal, start
from simstudy.core.gpca.routine import inlined, routine
from simstudy.core.gpca.rules import DEPENDENT
from simstudy.core.gpca.workspace import MEAN, Basis, Data, Scoring, Solver

beats, distinct = inlined(rules.beats), inlined(rules.distinct)


class Ranks(NamedTuple):
    """The counts to try. With no first group, both bounds of r1 are 0."""

    least_r1: int
    most_r1: int
    most_r2: int


class Best(NamedTuple):
    press: Lanes
    r1: Lanes
    r2: Lanes


@routine
def keep_first(basis: Basis, solver: Solver, s: Scoring, data: Data, t: int) -> None:
    """Store the components of the t columns just built as those of the first group."""
    multiply(solver.trial.vectors, basis.scores, s.first.vectors, t, t, data.width)
    copy(solver.trial.values, s.first.values, t)


@routine
def best_ranks(
    basis: Basis,
    solver: Solver,
    s: Scoring,
    data: Data,
    t: int,
    ranks: Ranks,
    pending: Mask,
    bound: bool,
) -> Best:
    """The best ranks for the group of t columns just tried, in the `pending` lanes.

    `s.fit` is left holding the regression with the most components of both groups. Lanes must
    agree on which constraints bind; those where one does not, which is rare, wait for another pass.
    If `bound`, the trial meets the first constraint already.
    """
    best = Best(spread(inf), spread(0.0), spread(0.0))
    while any_of(pending):
        lanes, free, all_bind = pending, t, True
        sums = start(s.base, data)
        copy_rows(solver.trial.vectors, s.axes.vectors, t, t)
        copy(solver.trial.values, s.axes.values, t)
        if not ranks.most_r1:
            best = _best_r2(basis, s, data, t, 0, ranks.most_r2, t, t, sums, lanes, best)
        for r1 in range(1, ranks.most_r1 + 1):
            component, ones = s.first.vectors[r1 - 1], sums.ones
            sums = add_orthogonal(s.base, sums, component, s.unit, data)
            met = bound and r1 == 1
            for a in range(t):
                solver.product[a] = s.pull[a] if met else dot(basis.scores[a], component, data.n)
            _project_out(basis, s, data, solver.product, component[data.n + MEAN], ones, t, r1)
            if met:
                free -= 1
            elif free:
                binds = lanes & _binds(solver, s, free, t)
                if any_of(binds):
                    constrain(basis.M, s.axes, free, t, solver, s.spare)
                    best = Best(where(lanes & ~binds, inf, best.press), best.r1, best.r2)
                    lanes, free = binds, free - 1
                else:
                    all_bind = False  # so the free components are only nearly orthogonal to it
            if r1 >= ranks.least_r1:
                allowed = lanes
                if r1 < ranks.most_r1:
                    allowed = lanes & distinct(s.first.values[r1 - 1], s.first.values[r1])
                best = _best_r2(
                    basis, s, data, t, r1, ranks.most_r2, free, free * all_bind, sums, allowed, best
                )
        pending = pending & ~lanes
    return best


@inlined
def _project_out(
    basis: Basis, s: Scoring, data: Data, product: Row, m: Lanes, ones: Lanes, t: int, r1: int
) -> None:
    """Take `s.unit` from the uncentred basis, given the centred products of the two.

    The unit is u + m·w as in `add_orthogonal`, so its products need no pass over the rows.
    """
    over_square = 1.0 / (1.0 + m * m * ones)
    shrink, n = sqrt(over_square), data.n
    for a in range(t):
        row, rest, mean = basis.scores[a], s.rest[a], basis.scores[a][n + MEAN]
        with_ones = float(n) * mean if r1 == 1 else s.with_ones[a]
        along = (product[a] + m * with_ones) * shrink
        s.with_ones[a] = (with_ones - m * ones * product[a]) * over_square
        if r1 == 1:
            for i in range(n):
                rest[i] = row[i] + mean - along * s.unit[i]
            for i in range(n, data.width):
                rest[i] = row[i] - along * s.unit[i]
        else:
            subtract(rest, along, s.unit, data.width)


@inlined
def _binds(solver: Solver, s: Scoring, free: int, t: int) -> Mask:
    """Where the constraint in `product` has a part outside the span of K, which is left in z."""
    z = solver.equation.z
    for i in range(free):
        z[i] = dot(s.axes.vectors[i], solver.product, t)
    return dot(z, z, free) > DEPENDENT


@routine
def _best_r2(
    basis: Basis,
    s: Scoring,
    data: Data,
    t: int,
    r1: int,
    count: int,
    free: int,
    orthogonal: int,
    sums: Sums,
    allowed: Mask,
    best: Best,
) -> Best:
    """Try 1 to `count` of the group's components on top of `s.base`.

    The first `free` lie in the complement of K, and the first `orthogonal` are orthogonal to the
    first group's components to rounding.
    """
    count = min(count, data.n - 1 - r1)  # n scores would give every row a leverage of 1
    values, vectors, quick = s.axes.values, s.axes.vectors, min(orthogonal, count)
    multiply(vectors, basis.scores, s.scores, quick, t, data.width)
    multiply(skip(vectors, quick), s.rest, skip(s.scores, quick), count - quick, t, data.width)
    copy_rows(s.base, s.fit, 3, data.width)
    for k in range(count):
        if k < quick:
            sums = add_orthogonal(s.fit, sums, s.scores[k], s.scores[k], data)
        else:
            sums = add_any(s.fit, sums, s.scores, k, data)
        better = allowed & beats(sums.press, best.press)
        if k + 1 != free and k + 1 != t:
            better = better & distinct(values[k], values[k + 1])
        best = Best(
            where(better, sums.press, best.press),
            where(better, float(r1), best.r1),
            where(better, float(k + 1), best.r2),
        )
    return best
