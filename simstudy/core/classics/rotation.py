"""Varimax rotation."""

from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from simstudy.core.arrays import Floats
from simstudy.core.classics.spectrum import signs, sum_of_squares
from simstudy.errors import InputError

_MOST_STEPS = 1000


def _plane_by_plane(rows: Floats) -> Floats:
    """Kaiser (1958): turn each pair of columns by its best angle, which has a closed form."""
    rotation = np.eye(rows.shape[1])
    for _ in range(_MOST_STEPS):
        largest = 0.0
        for pair in map(list, combinations(range(len(rotation)), 2)):
            squares = (rows @ rotation[:, pair] @ [1, 1j]) ** 2
            spread = np.mean((squares - squares.mean()) ** 2)
            angle = np.angle(spread) / 4 if abs(spread) > 1e-14 else 0.0
            cos, sin = np.cos(angle), np.sin(angle)
            rotation[:, pair] = rotation[:, pair] @ [[cos, -sin], [sin, cos]]
            largest = max(largest, abs(angle))
        if largest < 1e-11:
            break
    return rotation


def _as_r_does(rows: Floats) -> Floats:
    """The polar factor of the gradient, until a step gains under 1e-5 or 1,000 steps are made."""
    rotation, last = np.eye(rows.shape[1]), 0.0
    for _ in range(_MOST_STEPS):
        rotated = rows @ rotation
        gradient = rows.T @ (rotated**3 - rotated * np.mean(rotated**2, axis=0))
        left, sizes, right = np.linalg.svd(gradient)
        rotation = left @ right
        if sizes.sum() < last * (1 + 1e-5):
            break
        last = sizes.sum()
    return rotation


def varimax(loadings: ArrayLike, *, like_r: bool = False) -> Floats:
    """Rotate loadings (variables, components) by Kaiser-normalised varimax.

    The columns come back by falling variance, each with its largest entry positive.
    `like_r` follows R's `varimax`, whose steps can swing about the optimum and stop far from it.
    """
    matrix = np.asarray(loadings, float)
    if matrix.ndim != 2 or not matrix.any() or not np.isfinite(matrix).all():
        raise InputError("varimax needs finite loadings, not all zero, in a column per component")
    lengths = np.sqrt(sum_of_squares(matrix, axis=1))
    counted = lengths > 1e-12 * lengths.max()
    rotate = _as_r_does if like_r else _plane_by_plane
    rotated: Floats = matrix @ rotate(matrix[counted] / lengths[counted, None])
    rotated = rotated[:, np.argsort(-sum_of_squares(rotated), kind="stable")]
    return rotated * signs(rotated)
