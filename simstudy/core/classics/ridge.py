"""Ridge regression, and its exact leave-one-out error for any penalty."""

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.classics.path import FULL_LEVERAGE
from simstudy.core.classics.spectrum import Spectrum, decompose, standardizer, sum_of_squares

_BATCH_ENTRIES = 1 << 18


def penalty_grid(spectrum: Spectrum) -> Floats:
    """Ten to a decade, falling from 10⁴ times the largest eigenvalue to 10⁻⁴ times the least."""
    if not spectrum.rank:
        return np.ones(1)
    decades = 8 + 2 * np.log10(spectrum.d[0] / spectrum.d[-1])
    grid: Floats = spectrum.d[0] ** 2 * 10 ** (4 - np.arange(round(10 * decades) + 1) / 10)
    return grid


def shrinkage(spectrum: Spectrum, penalty: float) -> Floats:
    return spectrum.d**2 / (spectrum.d**2 + penalty)


def ridge_coef(spectrum: Spectrum, centred_Y: Floats, penalty: float) -> Floats:
    """(p, q), in the units of X."""
    to_coef = spectrum.V * (shrinkage(spectrum, penalty) / spectrum.d)
    return spectrum.standardize.factor[:, None] * (to_coef @ (spectrum.U.T @ centred_Y))


def predict_ridge(
    X: Floats, Y: Floats, new: Floats, penalties: Floats, intercept: bool, scale: bool
) -> Floats:
    """(penalties, rows, q)."""
    spectrum, centre = decompose(X, intercept, scale), standardizer(Y, intercept)
    weights = spectrum.d / (spectrum.d**2 + penalties[:, None])
    scores = spectrum.standardize(new) @ spectrum.V
    predictions: Floats = scores @ (weights[..., None] * (spectrum.U.T @ centre(Y))) + centre.mean
    return predictions


def ridge_press(
    spectrum: Spectrum, centred_Y: Floats, penalties: Floats, intercept: bool
) -> Floats:
    """(penalties, q): Σ (e / (1 − h))², which for ridge equals refitting without each row.

    Both e and 1 − h are those of least squares plus what the penalty adds, so that nothing cancels
    when p ≥ n and the penalty is small.
    """
    U, squares = spectrum.U, spectrum.U**2
    gamma = U.T @ centred_Y
    slack = 1 - intercept / len(U) - squares.sum(axis=1)
    free = slack > FULL_LEVERAGE
    residuals = (centred_Y - U @ gamma) * free[:, None]
    press = np.full((len(penalties), gamma.shape[1]), np.inf)
    step = max(1, _BATCH_ENTRIES // residuals.size)
    for start in range(0, len(penalties), step):
        batch = penalties[start : start + step, None]
        lost = batch / (spectrum.d**2 + batch)
        room = slack * free + lost @ squares.T
        usable = room.all(axis=1)
        errors = (residuals + U @ (lost[usable, :, None] * gamma)) / room[usable, :, None]
        press[start : start + step][usable] = sum_of_squares(errors, axis=1)
    return press
