"""The performance measures of Morris, White and Crowther (2019), for any study.

The design gives `truth`. A method returns any of `estimate`, `ci_low`, `ci_high` and `p_value`.
"""

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.study.draws import Draws, batched
from simstudy.study.fits import Fits


@batched
def output(fits: Fits, draws: Draws, name: str) -> Floats:
    values = np.asarray(fits.output(name), float)
    if values.size != len(draws):
        raise ValueError(f"wrong shape: {name} is {values.shape[1:]} where one number is needed")
    return values.reshape(len(draws))


@batched
def error(fits: Fits, draws: Draws, power: int) -> Floats:
    errors: Floats = (output(fits, draws, "estimate") - draws.fact("truth")) ** power
    return errors


@batched
def covers(fits: Fits, draws: Draws) -> Floats:
    low, high = output(fits, draws, "ci_low"), output(fits, draws, "ci_high")
    truth = draws.fact("truth")
    return np.asarray((low <= truth) & (truth <= high), float)


@batched
def rejects(fits: Fits, draws: Draws, level: float) -> Floats:
    return np.asarray(output(fits, draws, "p_value") <= level, float)
