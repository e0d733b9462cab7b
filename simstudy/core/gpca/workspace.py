"""The kernels' memory. Python allocates it once for a fit, and it keeps a search between calls."""

from typing import NamedTuple

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.gpca.lanes import LANES, Row, Rows, float_rows, lane_rows, skip
from simstudy.core.gpca.routine import routine
from simstudy.core.gpca.secular import Secular

Memory = tuple[Floats, Floats, Floats, Floats, Floats]


# A score is a row of n values, then passengers. These take no part in inner products, but go
# through every linear combination, so they keep track of anything that is linear in the score.
MEAN, WITH_Y, LOADINGS = range(3)  # its mean, its product with y, and from here on its loadings


class Data(NamedTuple):
    """A `Problem` as the kernels see it."""

    columns: Rows
    offsets: Row
    y: Row
    slack: float
    n: int
    p: int
    width: int  # of a score with its passengers


class Eigen(NamedTuple):
    """Eigenvalues of M, and its eigenvectors as rows, in the coordinates of a `Basis`."""

    values: Row
    vectors: Rows


class Basis(NamedTuple):
    """The group that is growing. Each column adds one row to each part."""

    scores: Rows  # orthonormal and centred; they span the group's columns
    images: Rows  # G, the products of the scores with every column
    M: Rows  # GG'; the folds of CV share it, since they read only its newest row
    settled: Eigen  # of the group without its newest column, from row 1 on


class Solver(NamedTuple):
    equation: Secular
    turn: Rows  # new eigenvectors in terms of the old ones
    product: Row  # M times the direction that joins
    trial: Eigen  # of the group with its newest column
    leading: Eigen  # the trial of the best column so far


class Scoring(NamedTuple):
    first: Eigen  # the first group's eigenvalues, and the centred scores of its components
    base: Rows  # the regression on r1 of them
    unit: Row  # the last of those, made orthonormal to the others
    rest: Rows  # what that regression leaves of the uncentred basis
    pull: Row  # the products of the basis with the first group's first component
    with_ones: Row  # the sums of those rows
    axes: Eigen  # the growing group's components under their constraints
    spare: Rows
    scores: Rows  # of those components
    fit: Rows  # the regression on both groups


def allocate(n: int, p: int, size: int, bases: int = 1, scoring: bool = True) -> Memory:
    """Room for groups of up to `size` columns. Each block has a row to spare, for alignment."""
    # Rows of odd length do not compete for the same lines of the processor's cache.
    rows, width = (size + 2) | 1, (n + LOADINGS + (2 * size if scoring else 1)) | 1
    return (
        np.empty((bases + 3 * scoring, rows, width, LANES)),
        np.empty((bases, rows, p, LANES)),
        np.empty((6 + bases, rows, rows, LANES)),
        np.empty((1, 8, width, LANES)),
        np.empty((1, 16 + bases, rows, LANES)),
    )


@routine
def _block(array: Floats, index: int) -> Rows:
    return skip(lane_rows(array.ctypes.data, array.shape[2]), index * array.shape[1])


@routine
def data_in(table: Floats, offsets: Floats, slack: float, passengers: int) -> Data:
    p, n = len(table) - 1, table.shape[1]
    rows, means = float_rows(table.ctypes.data, n), float_rows(offsets.ctypes.data, p)[0]
    return Data(rows, means, rows[p], slack, n, p, n + passengers)


@routine
def basis_in(memory: Memory, index: int) -> Basis:
    tall, images, square, _, short = memory
    settled = Eigen(_block(short, 0)[15 + index], _block(square, 6 + index))
    return Basis(_block(tall, index), _block(images, index), _block(square, 4), settled)


@routine
def solver_in(memory: Memory) -> Solver:
    square, s = memory[2], _block(memory[4], 0)
    equation = Secular(s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7])
    trial, leading = Eigen(s[9], _block(square, 1)), Eigen(s[12], _block(square, 5))
    return Solver(equation, _block(square, 0), s[8], trial, leading)


@routine
def scoring_in(memory: Memory) -> Scoring:
    tall, square, long, short = memory[0], memory[2], _block(memory[3], 0), _block(memory[4], 0)
    return Scoring(
        first=Eigen(short[10], _block(tall, 1)),
        base=long,
        unit=long[6],
        rest=_block(tall, 2),
        pull=short[14],
        with_ones=short[13],
        axes=Eigen(short[11], _block(square, 2)),
        spare=_block(square, 3),
        scores=_block(tall, 3),
        fit=skip(long, 3),
    )
