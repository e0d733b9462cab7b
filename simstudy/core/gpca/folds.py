"""Ordinary CV of one group (section 3.2). Each lane holds one left-out row.

One QR of (X, y) shortens every centred column to at most p + 1 entries. Leaving out a row and
centring again then projects out one more direction, so a fold costs nothing that grows with n.
"""

from math import inf

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.gpca.algebra import dot
from simstudy.core.gpca.basis import extend, settle
from simstudy.core.gpca.lanes import (
    LANES,
    Lanes,
    any_of,
    by_lane,
    lane_rows,
    spread,
)
from simstudy.core.gpca.problem import Problem
from simstudy.core.gpca.routine import routine
from simstudy.core.gpca.scoring import distinct
from simstudy.core.gpca.workspace import (
    Basis,
    Eigen,
    Memory,
    allocate,
    basis_in,
    data_in,
    solver_in,
)
from simstudy.core.jit import kernel


class Folds:
    """A group that grows in every fold at once."""

    def __init__(self, problem: Problem, size: int) -> None:
        n, y_mean = problem.n, problem.y.sum() / problem.n
        Q, R = np.linalg.qr(np.vstack([problem.columns, problem.y - y_mean]).T)
        Q -= Q.sum(axis=0) / n  # beyond the rank, a column of Q need not be centred
        length, batches = len(R) + 1, n // LANES + 1
        self._columns = np.zeros((problem.p + 1, length))
        self._columns[:, :-1] = R.T
        # The lanes after the last fold leave out nothing. They add nothing to the sum either, but
        # forbid a cut between eigenvalues that are equal in the whole data.
        left_out = np.zeros((batches * LANES, length))
        left_out[:n, :-1] = Q * np.sqrt(n / (n - 1))
        left_out[:n, -1] = np.sqrt(np.maximum(1 - (left_out[:n] ** 2).sum(axis=1), 0))
        self._left_out = np.ascontiguousarray(left_out.reshape(batches, LANES, -1).swapaxes(1, 2))
        self._offsets = np.append(problem.offsets, y_mean)
        self._n, self._intercept = n, problem.intercept
        self._memory = allocate(length, problem.p, size, batches, scoring=False)
        self.group: tuple[int, ...] = ()

    def presses(self, candidates: Ints) -> Floats:
        """CV's sum (candidates, ranks) with each candidate added; NaN if it is dependent."""
        out = np.zeros((len(candidates), len(self.group) + 1))
        self._run(candidates, False, out)
        return out

    def add(self, column: int) -> Floats:
        """Add a column to the group, and return its row of `presses`."""
        out = np.zeros((1, len(self.group) + 1))
        self._run(np.array([column]), True, out)
        self.group += (column,)
        row: Floats = out[0]
        return row

    def _run(self, candidates: Ints, keep: bool, out: Floats) -> None:
        arrays = self._columns, self._offsets, self._left_out
        _cross_validate(arrays, self._memory, self._n, self._intercept, candidates, keep, out)


@kernel
def _cross_validate(
    arrays: tuple[Floats, Floats, Floats],
    memory: Memory,
    n: int,
    intercept: bool,
    candidates: Ints,
    keep: bool,
    out: Floats,
) -> None:
    columns, offsets, left_out = arrays
    data, solver, t = data_in(columns, offsets, 1.0, 3), solver_in(memory), out.shape[1] - 1
    y, direction = data.y, lane_rows(memory[3].ctypes.data, 0)[0]
    stretch, moves = np.sqrt(n / (n - 1)), 0.0 if intercept else 1 / np.sqrt(n * (n - 1))
    for batch in range(len(left_out)):
        basis = basis_in(memory, batch)
        for i in range(data.n):
            for lane in range(LANES):
                by_lane(direction)[i][lane] = left_out[batch, i, lane]
        y_along = dot(y, direction, data.n)
        y_out, y_mean = stretch * y_along, offsets[data.p] - moves * y_along
        for index in range(len(candidates)):
            column, row = data.columns[candidates[index]], basis.scores[t]
            along = dot(column, direction, data.n)
            for i in range(data.n):
                row[i] = column[i] - along * direction[i]
            row[data.n] = offsets[candidates[index]] - moves * along
            row[data.n + 1], row[data.n + 2] = stretch * along, dot(y, row, data.n)
            if any_of(~extend(basis, solver, data, t, dot(row, row, data.n) + along * along)):
                for k in range(t + 1):
                    out[index, k] = np.nan
            _add_errors(basis, solver.trial, data.n, y_out, y_mean, n, batch, out, index)
        if keep:
            settle(basis, solver.trial, t)


@routine
def _add_errors(
    basis: Basis,
    trial: Eigen,
    at: int,
    y_out: Lanes,
    y_mean: Lanes,
    n: int,
    batch: int,
    out: Floats,
    index: int,
) -> None:
    """Add the left-out rows' squared errors for 1, 2, ... components to `out[index]`.

    A component's passengers are its mean m, its centred value x in the left-out row, and its
    product a with y. Centred scores are orthonormal, so by Sherman–Morrison the error is
    y_out − a·x + (ȳ − m·a)(1 − (n − 1) m·x) / (1 + (n − 1) m·m). An intercept makes m = ȳ = 0.
    """
    size = out.shape[1]
    centred, gap, lever, norm = y_out, y_mean, spread(1.0), spread(1.0)
    for k in range(size):
        m = x = a = spread(0.0)
        for i in range(size):
            weight, row = trial.vectors[k][i], basis.scores[i]
            m, x, a = m + weight * row[at], x + weight * row[at + 1], a + weight * row[at + 2]
        centred, gap = centred - a * x, gap - m * a
        lever, norm = lever - (n - 1.0) * m * x, norm + (n - 1.0) * m * m
        error, total = centred + gap * lever / norm, 0.0
        for lane in range(min(LANES, n - batch * LANES)):
            total += error[lane] * error[lane]
        if k + 1 < size and any_of(~distinct(trial.values[k], trial.values[k + 1])):
            total = inf
        out[index, k] += total
