"""The kernels of the MCV searches. Each lane holds one candidate."""

from math import inf, nan

from simstudy.core.arrays import Floats, Ints
from simstudy.core.gpca.algebra import dot
from simstudy.core.gpca.basis import extend, settle, settle_lane
from simstudy.core.gpca.lanes import LANES, Mask, Row, any_of, by_lane, float_rows, spread, where
from simstudy.core.gpca.routine import routine
from simstudy.core.gpca.scoring import Response, beats, best_ranks, keep_first
from simstudy.core.gpca.workspace import (
    Basis,
    Data,
    Memory,
    Solver,
    basis_in,
    data_in,
    scoring_in,
    solver_in,
)
from simstudy.core.jit import kernel

Arrays = tuple[Floats, Floats, Floats, float]  # a Problem's columns, offsets, y and slack


@kernel
def walk(
    arrays: Arrays, memory: Memory, order: Ints, t1: int, start: int, stop: int, path: Floats
) -> int:
    """Take steps `start` to `stop` of a step-up path, and return how many it has by then.

    `order` (p,) holds the first group's t1 columns, then those of the path, then the others in
    rising order. With t1 = 0 the path is MPCR's. Row t of `path` gets step t's PRESS, r1 and r2.
    """
    columns, offsets, y, slack = arrays
    data, response = data_in(columns, 1), Response(float_rows(y.ctypes.data, 0)[0], slack)
    basis, solver, scoring = basis_in(memory, 0), solver_in(memory), scoring_in(memory)
    if t1 and start == 0:
        if not any_of(_build(basis, solver, data, offsets, order, 0, t1, 1)):
            return 0
        keep_first(basis, solver, scoring, data, response, t1)
    for t in range(start, stop):
        chosen, press, batch = -1, inf, 0
        for batch in range(t1 + t, data.p, LANES):
            usable = _try(basis, solver, data, offsets, t, order, batch, data.p, 0)
            ranks = min(1, t1), t1, t + 1
            best = best_ranks(basis, solver, scoring, data, response, t + 1, ranks, usable)
            for lane in range(min(LANES, data.p - batch)):
                if where(usable, 1.0, 0.0)[lane] and (chosen < 0 or beats(best.press[lane], press)):
                    chosen, press = batch + lane, best.press[lane]
                    path[t, 0], path[t, 1], path[t, 2] = press, best.r1[lane], best.r2[lane]
        if chosen < 0:
            return t
        if chosen < batch:  # a later batch has overwritten it
            _try(basis, solver, data, offsets, t, order, chosen, chosen + 1, 0)
        settle_lane(basis, solver.trial, data, t, max(chosen - batch, 0))
        for place in range(chosen, t1 + t, -1):
            order[place], order[place - 1] = order[place - 1], order[place]
    return stop


@kernel
def evaluate(
    arrays: Arrays, memory: Memory, members: Ints, t1: int, t2: int, r1: int, r2: int, out: Floats
) -> None:
    """Score or fit up to eight pairs of groups, of t1 and t2 columns.

    `members` is a flattened (t1 + t2, pairs) array. With r2 = 0, row i of `out` gets the best
    PRESS, r1 and r2 of pair i; the PRESS is NaN if a column is dependent. Otherwise row 0 gets the
    coefficient of each member of the only pair, for the ranks (r1, r2).
    """
    columns, offsets, y, slack = arrays
    pairs = len(members) // (t1 + t2)
    data = data_in(columns, 1 + (t1 + t2 if r2 else 0))
    response = Response(float_rows(y.ctypes.data, 0)[0], slack)
    basis, solver, scoring = basis_in(memory, 0), solver_in(memory), scoring_in(memory)
    usable = _build(basis, solver, data, offsets, members, 0, t1, pairs)
    keep_first(basis, solver, scoring, data, response, t1)
    usable = usable & _build(basis, solver, data, offsets, members, t1, t2, pairs)
    ranks = (r1, r1, r2) if r2 else (min(1, t1), t1, t2)
    best = best_ranks(basis, solver, scoring, data, response, t2, ranks, usable)
    if r2:
        for member in range(t1 + t2):
            out[0, member] = -scoring.fit.residuals[data.n + 1 + member][0]
    else:
        for lane in range(pairs):
            out[lane, 0] = where(usable, best.press, nan)[lane]
            out[lane, 1], out[lane, 2] = best.r1[lane], best.r2[lane]


@routine
def _build(
    basis: Basis,
    solver: Solver,
    data: Data,
    offsets: Floats,
    members: Ints,
    start: int,
    size: int,
    pairs: int,
) -> Mask:
    """Build groups from rows `start` on of `members`; returns where all columns are independent."""
    usable = spread(1.0) > 0.0
    for t in range(size):
        at = (start + t) * pairs
        usable = usable & _try(basis, solver, data, offsets, t, members, at, at + pairs, start + t)
        settle(basis, solver.trial, t)
    return usable


@routine
def _try(
    basis: Basis,
    solver: Solver,
    data: Data,
    offsets: Floats,
    t: int,
    picks: Ints,
    start: int,
    stop: int,
    member: int,
) -> Mask:
    """Try `picks[start:stop]` as column t, one in each lane; spare lanes repeat the last.

    The passengers are the column's mean, then a 1 for this member and a 0 for each other, which
    makes them a score's loadings, and minus the coefficients of a residual.
    """
    row: Row = basis.scores[t]
    for lane in range(LANES):
        column = picks[min(start + lane, stop - 1)]
        for i in range(data.n):
            by_lane(row)[i][lane] = data.columns[column][i]
        by_lane(row)[data.n][lane] = offsets[column]
    for i in range(data.n + 1, data.width):
        row[i] = spread(1.0 if i == data.n + 1 + member else 0.0)
    return extend(basis, solver, data, t, dot(row, row, data.n))
