"""The kernels' memory. Python allocates it once for a fit, and it keeps a search between calls."""

from typing import NamedTuple

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.gpca.lanes import LANES, Row, Rows, float_rows, lane_rows, skip
from simstudy.core.gpca.routine import routine
from simstudy.core.gpca.secular import Secular

Memory = tuple[Floats, Floats, Floats, Floats, Floats]


class Data(NamedTuple):
    """p centred columns of length n. A score has `width` entries: those n, then passengers.

    Passengers take no part in inner products, but go through every linear combination. So they
    tell any linear function of the score's loadings, such as its mean.
    """

    columns: Rows
    n: int
    p: int
    width: int


class Eigen(NamedTuple):
    """Eigenvalues of M, and its eigenvectors as rows, in the coordinates of a `Basis`."""

    values: Row
    vectors: Rows


class Basis(NamedTuple):
    """The group that is growing. Each column adds one row to each part."""

    scores: Rows  # orthonormal and centred; they span the group's columns
    images: Rows  # G, the products of the scores with every column
    M: Rows  # GG'
    settled: Eigen  # of the group without its newest column, from row 1 on


class Solver(NamedTuple):
    equation: Secular
    turn: Rows  # new eigenvectors in terms of the old ones
    product: Row  # M times the direction that joins
    trial: Eigen  # of the group with its newest column


class Regression(NamedTuple):
    residuals: Row
    slack: Row  # 1 − h_ii


class Scoring(NamedTuple):
    first_scores: Rows  # the first group's components, centred
    first_units: Rows  # the same with their means, made orthonormal
    first_presses: Row  # of the first group alone; infinite where r1 is not allowed
    base: Regression  # on the first r1 components
    rest: Rows  # the basis with its means, less its projection on those components
    axes: Eigen  # the group's components under the constraints
    spare: Rows
    scores: Rows  # of those components
    means: Row
    drift: Row
    fit: Regression
    presses: Row


def allocate(n: int, p: int, size: int, bases: int = 1, scoring: bool = True) -> Memory:
    """Room for groups of up to `size` columns. Each block has a row to spare, for alignment."""
    rows, width = size + 2, n + 3 + 2 * size * scoring
    return (
        np.empty((bases + 4 * scoring, rows, width, LANES)),
        np.empty((bases, rows, p, LANES)),
        np.empty((2 * bases + 4, rows, rows, LANES)),
        np.empty((1, 6, width, LANES)),
        np.empty((1, 15 + bases, rows, LANES)),
    )


@routine
def _block(array: Floats, index: int) -> Rows:
    return skip(lane_rows(array.ctypes.data, array.shape[2]), index * array.shape[1])


@routine
def data_in(columns: Floats, passengers: int) -> Data:
    p, n = columns.shape
    return Data(float_rows(columns.ctypes.data, n), n, p, n + passengers)


@routine
def basis_in(memory: Memory, index: int) -> Basis:
    tall, images, square, _, short = memory
    settled = Eigen(_block(short, 0)[14 + index], _block(square, 5 + 2 * index))
    return Basis(_block(tall, index), _block(images, index), _block(square, 4 + 2 * index), settled)


@routine
def solver_in(memory: Memory) -> Solver:
    square, s = memory[2], _block(memory[4], 0)
    equation = Secular(s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7])
    return Solver(equation, _block(square, 0), s[8], Eigen(s[9], _block(square, 1)))


@routine
def scoring_in(memory: Memory) -> Scoring:
    tall, square, long, short = memory[0], memory[2], _block(memory[3], 0), _block(memory[4], 0)
    return Scoring(
        first_scores=_block(tall, 1),
        first_units=_block(tall, 2),
        first_presses=short[10],
        base=Regression(long[0], long[1]),
        rest=_block(tall, 3),
        axes=Eigen(short[11], _block(square, 2)),
        spare=_block(square, 3),
        scores=_block(tall, 4),
        means=short[12],
        drift=long[2],
        fit=Regression(long[3], long[4]),
        presses=short[13],
    )
