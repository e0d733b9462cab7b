"""Samples whose truth is known."""

import math

import numpy as np
from scipy.special import ndtr

from simstudy.analysis.samples import Sample
from simstudy.analysis.statistics import STATISTICS, Quantile

SHAPES = {
    "normal": lambda z: z,
    "cauchy": lambda z: np.tan(np.pi * (ndtr(z) - 0.5)),
    "lognormal": lambda z: np.exp(1.8 * z),
    "skewed": lambda z: np.exp(0.7 * z),
    "ties": lambda z: np.round(4 * z + 0.3),
}


def sample(statistic, *columns, unit=1):
    found = Quantile(statistic) if isinstance(statistic, float) else STATISTICS[statistic]
    return Sample(found, columns, unit)


def twins(rng, count, unit=1):
    """Two standard normal series with correlation 0.7, which also move with their units."""
    z = rng.normal(size=(3, count))
    if unit > 1:
        z = (z + np.repeat(rng.normal(size=(3, count // unit)), unit, axis=1)) / math.sqrt(2)
    return math.sqrt(0.7) * z[0] + math.sqrt(0.3) * z[1:]
