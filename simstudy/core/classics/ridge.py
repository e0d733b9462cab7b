"""Ridge regression, and its exact leave-one-out error for any penalty."""

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.classics.path import FULL_LEVERAGE
from simstudy.core.classics.spectrum import Spectrum, sum_of_squares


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
    for index, penalty in enumerate(penalties):
        lost = penalty / (spectrum.d**2 + penalty)
        room = slack * free + squares @ lost
        if room.all():
            press[index] = sum_of_squares((residuals + U @ (lost[:, None] * gamma)) / room[:, None])
    return press
