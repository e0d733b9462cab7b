"""The kernels of the MCV searches."""

from math import inf, isnan, nan

from simstudy.core.arrays import Floats, Ints
from simstudy.core.gpca.algebra import copy_rows, dot
from simstudy.core.gpca.basis import (
    border_bound,
    extend,
    extend_basis,
    keep_leading,
    settle,
    settle_lane,
)
from simstudy.core.gpca.lanes import LANES, Lanes, Mask, any_of, by_lane, skip, spread, with_lane
from simstudy.core.gpca.regression import RESIDUALS
from simstudy.core.gpca.routine import routine
from simstudy.core.gpca.rules import DEPENDENT
from simstudy.core.gpca.scoring import Best, Ranks, beats, best_ranks, keep_first
from simstudy.core.gpca.workspace import (
    LOADINGS,
    MEAN,
    WITH_Y,
    Basis,
    Data,
    Memory,
    Scoring,
    Solver,
    basis_in,
    data_in,
    scoring_in,
    solver_in,
)
from simstudy.core.jit import kernel

Arrays = tuple[Floats, Floats, float]  # a Problem's table, offsets and slack


# What is noted of a model. PLACE is where its last column stands in the order.
PRESS, R1, R2, PLACE = range(4)


@kernel
def walk(
    arrays: Arrays,
    memory: Memory,
    orders: Ints,
    t1: int,
    start: int,
    stop: int,
    leaders: Floats,
    winners: Floats,
) -> None:
    """Take steps `start` to `stop` of one step-up path, or of up to `LANES` side by side.

    Each row of `orders` (paths, p) holds a first group of t1 columns, then the columns on its
    path, then the others in rising order. With t1 = 0 the path is MPCR's. `leaders` (paths, 4)
    notes the best model of the latest step, or NaN once the path has ended, and `winners` the
    best of all steps. Both are infinite at first.

    One path puts a candidate column in each lane. Several paths take a lane each, which keeps the
    lanes full when few columns are left.
    """
    data, alone = data_in(*arrays, LOADINGS), len(orders) == 1
    basis, solver, scoring = basis_in(memory, 0), solver_in(memory), scoring_in(memory)
    going = _going(leaders)
    if start == 0:
        going = _build(basis, solver, data, orders, 0, t1)
        keep_first(basis, solver, scoring, data, t1)
    for t in range(start, stop):
        for path in range(len(orders)):
            leaders[path, PRESS] = nan
        if not any_of(going):
            return
        here = batch = leader = t1 + t
        bound = t1 > 0 and t > 0 and _is_bound(basis, scoring, data, t)
        ranks = Ranks(1, t1, t + 1)
        for batch in range(here, data.p, LANES if alone else 1):
            square = _load(basis, data, t, orders, batch, alone, leader)
            usable = going & _try(basis, solver, scoring, data, t, square, bound)
            best = best_ranks(basis, solver, scoring, data, t + 1, ranks, usable, bound)
            leads = _challenge(leaders, best, usable, batch, data.p)
            if not alone:  # the first candidate fills every lane, so that none is left unset
                keep_leading(solver, t, leads | (spread(float(batch - here)) < 0.5))
            if not isnan(leaders[0, PRESS]):
                leader = int(leaders[0, PLACE])
        _advance(orders, leaders, winners, here)
        going = _going(leaders)
        if alone and (leader >= batch or batch + LANES > data.p):  # the leader is still in a lane
            lane = leader - batch if leader >= batch else LANES - 1
            settle_lane(basis, solver.trial, data, t, lane)
        elif alone:
            square = _load(basis, data, t, orders, here, False, here)
            _try(basis, solver, scoring, data, t, square, bound)
            settle(basis, solver.trial, t)
        else:
            extend_basis(basis, data, t, _load(basis, data, t, orders, here, False, here))
            settle(basis, solver.leading, t)
        if not t1 and winners[0, PLACE] == t:  # for `fit_walked`; one group has no use for `spare`
            copy_rows(skip(basis.settled.vectors, 1), scoring.spare, t + 1, t + 1)


@kernel
def fit_walked(arrays: Arrays, memory: Memory, group: Ints, rank: int, coef: Floats) -> None:
    """The coefficients of the winner of MPCR's path, from what `walk` has just left in memory.

    The centred scores are orthonormal. With their means m and their products g with y, the
    regression on the uncentred ones is g + m(Σy − n·m'g) / (1 + n·m'm), by Sherman and Morrison.
    """
    data, basis, size = data_in(*arrays, LOADINGS), basis_in(memory, 0), len(group)
    vectors, spare = scoring_in(memory).spare, solver_in(memory).equation
    m, g, on_basis, n = spare.poles, spare.z, spare.weights, data.n
    for k in range(rank):
        m[k] = g[k] = spread(0.0)
        for a in range(size):
            m[k] += vectors[k][a] * basis.scores[a][n + MEAN]
            g[k] += vectors[k][a] * basis.scores[a][n + WITH_Y]
    total = 0.0
    for i in range(n):
        total += data.y[i]
    pull = (total - float(n) * dot(m, g, rank)) / (1.0 + float(n) * dot(m, m, rank))
    for a in range(size - 1, -1, -1):  # the columns are triangular in the basis
        on_basis[a] = spread(0.0)
        for k in range(rank):
            on_basis[a] += (g[k] + m[k] * pull) * vectors[k][a]
        for later in range(a + 1, size):
            on_basis[a] -= basis.images[a][group[later]] * coef[group[later]]
        coef[group[a]] = (on_basis[a] / basis.images[a][group[a]])[0]


@routine
def _is_bound(basis: Basis, s: Scoring, data: Data, t: int) -> bool:
    """Whether the first constraint has bound every lane since the path's first column."""
    s.pull[t - 1] = dot(basis.scores[t - 1], s.first.vectors[0], data.n)
    return not any_of(~(s.pull[0] * s.pull[0] > DEPENDENT))


@routine
def _try(
    basis: Basis, solver: Solver, s: Scoring, data: Data, t: int, square: Lanes, bound: bool
) -> Mask:
    """`extend`, and if `bound`, under the first constraint."""
    if not bound:
        return extend(basis, solver, data, t, square)
    independent = extend_basis(basis, data, t, square)
    s.pull[t] = dot(basis.scores[t], s.first.vectors[0], data.n)
    border_bound(basis, solver, s.pull, t)
    return independent


@routine
def _going(leaders: Floats) -> Mask:
    """The lanes whose path has not ended."""
    presses = spread(0.0)
    for lane in range(LANES):
        presses = with_lane(presses, lane, leaders[min(lane, len(leaders) - 1), PRESS])
    return presses > -inf


@routine
def _challenge(leaders: Floats, best: Best, usable: Mask, batch: int, p: int) -> Mask:
    """Let the candidates of a batch, in order, challenge the leader of their path."""
    alone, won = len(leaders) == 1, spread(0.0)
    for lane in range(min(LANES, p - batch) if alone else len(leaders)):
        path, place = (0, batch + lane) if alone else (lane, batch)
        record = leaders[path, PRESS]
        if usable[lane] and (isnan(record) or beats(best.press[lane], record)):
            leaders[path, PRESS], leaders[path, PLACE] = best.press[lane], place
            leaders[path, R1], leaders[path, R2] = best.r1[lane], best.r2[lane]
            won = with_lane(won, lane, 1.0)
    return won > 0.0


@routine
def _advance(orders: Ints, leaders: Floats, winners: Floats, here: int) -> None:
    """Move each leader's column to the place `here`, and let it challenge its path's winner."""
    for path in range(len(orders)):
        if isnan(leaders[path, PRESS]):
            continue
        for i in range(int(leaders[path, PLACE]), here, -1):
            orders[path, i], orders[path, i - 1] = orders[path, i - 1], orders[path, i]
        leaders[path, PLACE] = here
        if beats(leaders[path, PRESS], winners[path, PRESS]):
            for field in range(4):
                winners[path, field] = leaders[path, field]


@kernel
def evaluate(
    arrays: Arrays, memory: Memory, members: Ints, t1: int, r1: int, r2: int, out: Floats
) -> None:
    """Score or fit up to `LANES` pairs of groups. A row of `members` is t1 columns, then the rest.

    With r2 = 0, row i of `out` gets the best PRESS, r1 and r2 of pair i; the PRESS is infinite if
    a column is dependent. Otherwise the first row, zero on entry, gets the p coefficients of the
    first pair with the ranks (r1, r2).
    """
    pairs, size = members.shape
    passengers = LOADINGS + (size if r2 else 0)
    data = data_in(*arrays, passengers)
    basis, solver, scoring = basis_in(memory, 0), solver_in(memory), scoring_in(memory)
    usable = _build(basis, solver, data, members, 0, t1)
    keep_first(basis, solver, scoring, data, t1)
    usable = usable & _build(basis, solver, data, members, t1, size)
    ranks = Ranks(r1, r1, r2) if r2 else Ranks(1, t1, size - t1)
    best = best_ranks(basis, solver, scoring, data, size - t1, ranks, usable, False)
    if r2:
        for member in range(size):
            out[0, members[0, member]] -= scoring.fit[RESIDUALS][data.n + LOADINGS + member][0]
    else:
        for lane in range(pairs):
            out[lane, PRESS] = best.press[lane]
            out[lane, R1], out[lane, R2] = best.r1[lane], best.r2[lane]


@routine
def _build(basis: Basis, solver: Solver, data: Data, members: Ints, start: int, stop: int) -> Mask:
    """Build the groups `members[:, start:stop]`; returns where all columns are independent."""
    usable = spread(1.0) > 0.0
    for place in range(start, stop):
        square = _load(basis, data, place - start, members, place, False, place)
        usable = usable & extend(basis, solver, data, place - start, square)
        settle(basis, solver.trial, place - start)
    return usable


@routine
def _load(
    basis: Basis,
    data: Data,
    t: int,
    picks: Ints,
    place: int,
    across: bool,
    spare: int,
) -> Lanes:
    """Load `picks[:, place]` as column t, one in each lane; or, `across`, `picks[0, place:]`.

    Lanes past the end of that row take `picks[0, spare]`. A column's loadings are 1 for its place.
    Returns its sum of squares.
    """
    row, n = basis.scores[t], data.n
    for lane in range(LANES):
        at = place + lane * across
        column = picks[min(lane, len(picks) - 1), at if at < picks.shape[1] else spare]
        values = data.columns[column]
        for i in range(n):
            by_lane(row)[i][lane] = values[i]
        by_lane(row)[n + MEAN][lane] = data.offsets[column]
    row[n + WITH_Y] = dot(data.y, row, n)
    for i in range(n + LOADINGS, data.width):
        row[i] = spread(1.0 if i == n + LOADINGS + place else 0.0)
    return dot(row, row, n)
