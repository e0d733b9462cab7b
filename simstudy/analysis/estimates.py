"""A figure with its Monte Carlo error, and that of a mean. NaN is a replicate without a value."""

import math
from dataclasses import dataclass, replace

import numpy as np

from simstudy.core.arrays import Floats

_UNRELIABLE_VARIANCE_OF_VARIANCE = 0.1
_ENOUGH_TO_JUDGE_TAILS = 30


@dataclass(slots=True)
class Estimate:
    value: float = math.nan
    se: float = math.nan  # it does not take the values to be normal
    count: int = 0
    freedom: int = 0
    variance_within: float = math.nan  # count · se², if the replicates were independent
    variance_between: float = 0.0  # of the units' true means
    unsteadiness: float = 0.0  # the relative variance of se², which a heavy tail makes large
    normal_se: float | None = None  # of a measure whose customary error does take them so

    @property
    def heavy_tailed(self) -> bool:
        return self.unsteadiness > _UNRELIABLE_VARIANCE_OF_VARIANCE

    @property
    def mcse(self) -> float:
        """The error that is reported."""
        return self.se if self.normal_se is None else self.normal_se

    def times(self, factor: float) -> "Estimate":
        """For a factor above 0."""
        if factor == 1:
            return self
        return replace(
            self,
            value=self.value * factor,
            se=self.se * factor,
            variance_within=self.variance_within * factor**2,
            variance_between=self.variance_between * factor**2,
            normal_se=self.normal_se and self.normal_se * factor,
        )


def mean(values: Floats, unit: int = 1) -> Estimate:
    """The mean. Each `unit` consecutive replicates count as one observation in its error."""
    kept, total = values, float(values.sum())
    if math.isnan(total):
        kept = values[~np.isnan(values)]
        total = float(kept.sum())
    count = len(kept)
    if count < 2:
        return Estimate(total, count=1) if count else Estimate()
    constant = kept[0] == kept[-1] and kept.min() == kept.max()
    centre = float(kept[0]) if constant else total / count
    deviations = kept - centre
    if unit > 1:
        return _mean_over_units(centre, deviations, np.flatnonzero(~np.isnan(values)) // unit)
    squares = float(deviations @ deviations)
    variance = squares / (count - 1)
    unsteady = _unsteadiness(deviations, squares)
    return Estimate(centre, math.sqrt(variance / count), count, count - 1, variance, 0.0, unsteady)


def _mean_over_units(centre: float, deviations: Floats, units: np.ndarray) -> Estimate:
    """With units of one size, the error is the spread of their means over √(their number)."""
    sizes = np.bincount(units)
    totals, sizes = np.bincount(units, deviations).astype(float)[sizes > 0], sizes[sizes > 0]
    count, groups = len(deviations), len(sizes)
    if groups < 2:
        return Estimate(centre, count=count)
    squares = float(totals @ totals)
    se = math.sqrt(groups / (groups - 1) * squares) / count
    # One-way analysis of variance, with units as a random effect.
    explained = float(np.sum(totals**2 / sizes))
    within = max(float(deviations @ deviations) - explained, 0) / max(count - groups, 1)
    typical_size = (count - float(sizes @ sizes) / count) / (groups - 1)
    between = max(explained / (groups - 1) - within, 0) / typical_size
    return Estimate(centre, se, count, groups - 1, within, between, _unsteadiness(totals, squares))


def _unsteadiness(deviations: Floats, squares: float) -> float:
    if len(deviations) < _ENOUGH_TO_JUDGE_TAILS or not 0 < squares < math.inf:
        return 0.0
    shares = deviations * deviations / squares
    return float(shares @ shares) - 1 / len(shares)
