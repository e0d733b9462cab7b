"""MCV: the PRESS of every pair of component counts, from running residuals and leverages."""

from math import inf
from typing import NamedTuple

from simstudy.core.gpca import rules
from simstudy.core.gpca.algebra import copy_rows, dot, multiply, scale, subtract
from simstudy.core.gpca.basis import constrain
from simstudy.core.gpca.lanes import Lanes, Mask, Row, Rows, any_of, spread, sqrt, where
from simstudy.core.gpca.routine import routine
from simstudy.core.gpca.rules import DEPENDENT
from simstudy.core.gpca.workspace import Basis, Data, Regression, Scoring, Solver

beats, distinct = routine(rules.beats), routine(rules.distinct)


class Response(NamedTuple):
    y: Row
    slack: float  # 1 − h_ii of the model with no scores


class Best(NamedTuple):
    press: Lanes
    r1: Lanes
    r2: Lanes


@routine
def keep_first(basis: Basis, solver: Solver, s: Scoring, data: Data, y: Response, t: int) -> None:
    """Store the components of the group just built as those of the first group."""
    multiply(solver.trial.vectors, basis.scores, s.first_scores, t, t, data.width)
    _start(basis, s, data, y, t)
    _regress(solver.trial.values, solver.trial.vectors, basis, s, data, t, t, t, t)
    copy_rows(s.scores, s.first_units, t, data.width)
    for k in range(t):
        s.first_presses[k] = s.presses[k]


@routine
def best_ranks(
    basis: Basis,
    solver: Solver,
    s: Scoring,
    data: Data,
    y: Response,
    t: int,
    ranks: tuple[int, int, int],
    pending: Mask,
) -> Best:
    """The best (r1, r2) for the group of t columns just tried, in the `pending` lanes.

    `ranks` is the lowest r1, the highest r1 and the highest r2; r1 = 0 means no first group.
    `s.fit` is left holding the regression with the highest of both.

    Lanes must agree on which constraints bind. The few that do not wait for another pass.
    """
    lowest, highest, count = ranks
    best = Best(spread(inf), spread(0.0), spread(0.0))
    while any_of(pending):
        lanes, free, exact = pending, t, True
        _start(basis, s, data, y, t)
        copy_rows(solver.trial.vectors, s.axes.vectors, t, t)
        for k in range(t):
            s.axes.values[k] = solver.trial.values[k]
        for r1 in range(highest + 1):
            allowed = lanes
            if r1:
                _take_out(s.first_units[r1 - 1], s, data, t)
                if free:
                    binding = lanes & _binds(
                        s.first_scores[r1 - 1], basis, solver, s, data, free, t
                    )
                    if any_of(binding):
                        constrain(basis.M, s.axes, free, t, solver, s.spare)
                        best = Best(where(lanes & ~binding, inf, best.press), best.r1, best.r2)
                        lanes, free = binding, free - 1
                    else:
                        exact = False
                allowed = lanes & (s.first_presses[r1 - 1] < inf)
            if r1 < lowest or not any_of(allowed):
                continue
            _regress(s.axes.values, s.axes.vectors, basis, s, data, t, count, free, free * exact)
            for k in range(count):
                better = allowed & beats(s.presses[k], best.press)
                best = Best(
                    where(better, s.presses[k], best.press),
                    where(better, float(r1), best.r1),
                    where(better, float(k + 1), best.r2),
                )
        pending = pending & ~lanes
    return best


@routine
def _start(basis: Basis, s: Scoring, data: Data, y: Response, t: int) -> None:
    """Begin with no first group. A score's first passenger is its mean."""
    for i in range(data.width):
        s.base.residuals[i] = spread(y.y[i] if i < data.n else 0.0)
        s.base.slack[i] = spread(y.slack)
    for a in range(t):
        row, mean = basis.scores[a], basis.scores[a][data.n]
        for i in range(data.width):
            s.rest[a][i] = row[i] + mean if i < data.n else row[i]


@routine
def _take_out(unit: Row, s: Scoring, data: Data, t: int) -> None:
    """Regress y and the group's basis on one more component of the first group."""
    subtract(s.base.residuals, dot(unit, s.base.residuals, data.n), unit, data.width)
    for i in range(data.n):
        s.base.slack[i] -= unit[i] * unit[i]
    for a in range(t):
        subtract(s.rest[a], dot(unit, s.rest[a], data.n), unit, data.width)


@routine
def _binds(
    component: Row, basis: Basis, solver: Solver, s: Scoring, data: Data, free: int, t: int
) -> Mask:
    """Where a component's constraint lies outside the span of K. Leaves that part for `constrain`."""
    z = solver.equation.z
    for a in range(t):
        solver.product[a] = dot(basis.scores[a], component, data.n)
    for i in range(free):
        z[i] = dot(s.axes.vectors[i], solver.product, t)
    return dot(z, z, free) > DEPENDENT


@routine
def _regress(
    values: Row,
    vectors: Rows,
    basis: Basis,
    s: Scoring,
    data: Data,
    t: int,
    count: int,
    free: int,
    orthogonal: int,
) -> None:
    """Fill `s.presses` for 1 to `count` components on top of `s.base`, by Gram–Schmidt.

    The first `orthogonal` scores are orthogonal, once centred, to each other and to the first
    group. Their Gram matrix is the identity plus one of rank one, so projecting out all earlier
    scores comes to subtracting mean · drift, where drift is the projection of the ones on them.
    """
    n, width = data.n, data.width
    multiply(vectors, s.rest, s.scores, count, t, width)
    for a in range(t):
        s.means[a] = basis.scores[a][n]
    for i in range(width):
        s.fit.residuals[i], s.fit.slack[i] = s.base.residuals[i], s.base.slack[i]
        s.drift[i] = spread(0.0)
    penalty = spread(0.0)
    for k in range(count):
        score = s.scores[k]
        if k < orthogonal:
            subtract(score, dot(vectors[k], s.means, t), s.drift, width)
        else:
            for j in range(k):
                subtract(score, dot(s.scores[j], score, n), s.scores[j], width)
        square = dot(score, score, n)
        scale(score, 1.0 / sqrt(square), width)
        if k + 1 < orthogonal:
            total = spread(0.0)
            for i in range(n):
                total += score[i]
            subtract(s.drift, -total, score, width)
        press, least = _add_score(s.fit, score, n, width)
        penalty = where((square > DEPENDENT) & (least > DEPENDENT), penalty, inf)
        s.presses[k] = where(penalty < inf, press, inf)
        if k + 1 != free and k + 1 != t:
            s.presses[k] = where(distinct(values[k], values[k + 1]), s.presses[k], inf)


@routine
def _add_score(fit: Regression, unit: Row, n: int, width: int) -> tuple[Lanes, Lanes]:
    """Add an orthonormal score. Returns Σ (e_i / (1 − h_ii))² and the least 1 − h_ii."""
    subtract(fit.residuals, dot(unit, fit.residuals, n), unit, width)
    press, least = spread(0.0), spread(1.0)
    for i in range(n):
        fit.slack[i] = slack = fit.slack[i] - unit[i] * unit[i]
        error = fit.residuals[i] / slack
        press += error * error
        least = where(slack < least, slack, least)
    return press, least
