"""Grow a group by one column, and keep the eigenvectors of M = GG' up to date (section 2.2).

The coordinates are those of an orthonormal basis of the group's centred columns. In them the
generalized problem (S²)_JJ b = ν S_JJ b is the ordinary eigenproblem of M.
"""

from simstudy.core.gpca.algebra import copy, copy_rows, dot, multiply, scale, subtract
from simstudy.core.gpca.lanes import Lanes, Mask, Row, Rows, any_of, skip, spread, sqrt, where
from simstudy.core.gpca.routine import routine
from simstudy.core.gpca.rules import DEPENDENT
from simstudy.core.gpca.secular import solve
from simstudy.core.gpca.workspace import Basis, Data, Eigen, Solver


@routine
def extend(basis: Basis, solver: Solver, data: Data, t: int, square: Lanes) -> Mask:
    """Try the column in `basis.scores[t]` as the next after t others, and fill `solver.trial`.

    Returns the lanes where the column is independent, measured against its sum of squares.
    """
    independent = extend_basis(basis, data, t, square)
    old = basis.settled.vectors
    for a in range(t + 1):
        old[0][a] = old[a][t] = spread(0.0)
    old[0][t] = spread(1.0)
    border(basis.settled, t, t + 1, basis.M[t], solver, solver.trial)
    return independent


@routine
def extend_basis(basis: Basis, data: Data, t: int, square: Lanes) -> Mask:
    """`extend` without the eigenvectors."""
    new, image = basis.scores[t], basis.images[t]
    rest = square
    for _ in range(2):
        for a in range(t):
            subtract(new, dot(basis.scores[a], new, data.n), basis.scores[a], data.width)
        rest = dot(new, new, data.n)
        if not any_of(rest < 0.25 * square):  # else a second pass removes the first's rounding
            break
    independent = rest > DEPENDENT * square
    scale(new, where(independent, 1.0 / sqrt(rest), 0.0), data.width)
    for j in range(data.p):
        image[j] = dot(data.columns[j], new, data.n)
    for a in range(t + 1):
        basis.M[t][a] = basis.M[a][t] = dot(basis.images[a], image, data.p)
    return independent


@routine
def border_bound(basis: Basis, solver: Solver, pull: Row, t: int) -> None:
    """Fill `solver.trial` under the one constraint `pull`, which `basis.settled` meets already.

    The last row of each is along `pull`. The others span its complement, which gains one direction
    with the new column. So one secular equation does the work of `border` and then `constrain`.
    """
    old, along = basis.settled.vectors, solver.trial.vectors[t]
    square = dot(pull, pull, t)
    length, shrink = sqrt(square), 1.0 / sqrt(square + pull[t] * pull[t])
    tilt = -pull[t] * shrink / length
    for a in range(t):
        old[0][a], old[a + 1][t], along[a] = tilt * pull[a], spread(0.0), shrink * pull[a]
    old[0][t], along[t] = shrink * length, shrink * pull[t]
    value = spread(0.0)
    for a in range(t + 1):
        solver.product[a] = dot(basis.M[a], old[0], t + 1)
        value += along[a] * dot(basis.M[a], along, t + 1)
    solver.trial.values[t] = value
    border(basis.settled, t - 1, t + 1, solver.product, solver, solver.trial)


@routine
def border(old: Eigen, m: int, length: int, product: Row, solver: Solver, new: Eigen) -> None:
    """Join the direction in row 0 of `old` to the m eigenvectors below it.

    `product` is M times that direction. The two may share their values, but not their vectors.
    """
    equation, corner = solver.equation, dot(old.vectors[0], product, length)
    for i in range(m):
        equation.poles[i] = old.values[i + 1]
        equation.z[i] = dot(old.vectors[i + 1], product, length)
    new.values[0], solver.turn[0][0] = corner, spread(1.0)
    if m:
        solve(equation, m, 1, corner, new.values, solver.turn)
    multiply(solver.turn, old.vectors, new.vectors, m + 1, m + 1, length)


@routine
def constrain(M: Rows, axes: Eigen, free: int, t: int, solver: Solver, spare: Rows) -> None:
    """Move one direction from the complement of K to its span, as equation (2.3) asks.

    Of the t rows of `axes`, the first `free` are the eigenvectors in the complement and the others
    those in the span. `solver.equation.z` holds the direction in terms of the former.
    """
    for i in range(free):
        solver.equation.poles[i] = axes.values[i]
    solve(solver.equation, free, 0, spread(0.0), axes.values, solver.turn)
    multiply(solver.turn, axes.vectors, spare, free, free, t)
    copy_rows(skip(axes.vectors, free), skip(spare, free), t - free, t)
    moved = free - 1
    copy_rows(spare, axes.vectors, moved, t)
    for a in range(t):
        solver.product[a] = dot(M[a], spare[moved], t)
    values = skip(axes.values, moved)
    old, new = Eigen(values, skip(spare, moved)), Eigen(values, skip(axes.vectors, moved))
    border(old, t - free, t, solver.product, solver, new)


@routine
def keep_leading(solver: Solver, t: int, lanes: Mask) -> None:
    """Remember the trial in these lanes, so that the winner's need not be solved again."""
    trial, leading = solver.trial, solver.leading
    for k in range(t + 1):
        leading.values[k] = where(lanes, trial.values[k], leading.values[k])
        new, kept = trial.vectors[k], leading.vectors[k]
        for a in range(t + 1):
            kept[a] = where(lanes, new[a], kept[a])


@routine
def settle(basis: Basis, trial: Eigen, t: int) -> None:
    """Keep the column that `extend` tried after t others."""
    copy_rows(trial.vectors, skip(basis.settled.vectors, 1), t + 1, t + 1)
    copy(trial.values, skip(basis.settled.values, 1), t + 1)


@routine
def settle_lane(basis: Basis, trial: Eigen, data: Data, t: int, lane: int) -> None:
    """Keep, in every lane, the column that one lane tried."""
    _share(basis.scores[t], data.width, lane)
    _share(basis.images[t], data.p, lane)
    _share(trial.values, t + 1, lane)
    for a in range(t + 1):
        basis.M[t][a] = basis.M[a][t] = spread(basis.M[t][a][lane])
        _share(trial.vectors[a], t + 1, lane)
    settle(basis, trial, t)


@routine
def _share(row: Row, length: int, lane: int) -> None:
    for i in range(length):
        row[i] = spread(row[i][lane])
