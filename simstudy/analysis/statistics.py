"""Estimates with their Monte Carlo standard errors. A NaN is a replicate without a value."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from simstudy.core.arrays import Floats

_UNRELIABLE_VARIANCE_OF_VARIANCE = 0.1
_ENOUGH_TO_JUDGE_TAILS = 30


@dataclass(frozen=True)
class Estimate:
    value: float = math.nan
    se: float = math.nan
    count: int = 0
    freedom: int = 0
    variance_within: float = math.nan  # count · se², if the replicates were independent
    variance_between: float = 0.0  # of the units' true means
    heavy_tailed: bool = False


def mean(values: Floats, unit: int = 1) -> Estimate:
    """The mean. Each `unit` consecutive replicates count as one observation in its error."""
    present = ~np.isnan(values)
    kept = values[present]
    if len(kept) < 2:
        return Estimate(float(kept[0]), count=1) if len(kept) else Estimate()
    centre = float(kept[0] if kept.min() == kept.max() else kept.mean())
    deviations = kept - centre
    if unit == 1:
        variance = float(deviations @ deviations) / (len(kept) - 1)
        se = math.sqrt(variance / len(kept))
        return Estimate(centre, se, len(kept), len(kept) - 1, variance, 0.0, _dominated(deviations))
    return _mean_over_units(centre, deviations, np.flatnonzero(present) // unit)


def _mean_over_units(centre: float, deviations: Floats, units: np.ndarray) -> Estimate:
    """With units of one size, the error is the spread of their means over √(their number)."""
    sizes = np.bincount(units)
    totals, sizes = np.bincount(units, deviations).astype(float)[sizes > 0], sizes[sizes > 0]
    count, groups = len(deviations), len(sizes)
    if groups < 2:
        return Estimate(centre, count=count)
    se = math.sqrt(groups / (groups - 1) * float(totals @ totals)) / count
    # One-way analysis of variance, with units as a random effect.
    explained = float(np.sum(totals**2 / sizes))
    within = max(float(deviations @ deviations) - explained, 0) / max(count - groups, 1)
    typical_size = (count - float(sizes @ sizes) / count) / (groups - 1)
    between = max(explained / (groups - 1) - within, 0) / typical_size
    return Estimate(centre, se, count, groups - 1, within, between, _dominated(totals))


def _dominated(deviations: Floats) -> bool:
    """Whether the variance is itself too uncertain: its relative variance is above 0.1."""
    largest = np.abs(deviations).max()
    if len(deviations) < _ENOUGH_TO_JUDGE_TAILS or not largest:
        return False
    squares = (deviations / largest) ** 2
    relative_variance = squares @ squares / squares.sum() ** 2 - 1 / len(squares)
    return bool(relative_variance > _UNRELIABLE_VARIANCE_OF_VARIANCE)


def _plain_mean(values: Floats, companion: Floats, unit: int) -> Estimate:
    return mean(values, unit)


def _proportion(values: Floats, companion: Floats, unit: int) -> Estimate:
    """With the error √(p(1 − p)/n) of Morris, White and Crowther (2019, table 6)."""
    found = replace(mean(values, unit), heavy_tailed=False)
    if unit > 1 or found.count < 2:
        return found
    return replace(found, se=found.se * math.sqrt(1 - 1 / found.count))


def _standard_deviation(values: Floats, companion: Floats, unit: int) -> Estimate:
    """With the error sd / √(2(n − 1)) of the same table, which takes the values as normal."""
    found = mean(values)
    if found.count < 2:
        return Estimate(count=found.count)
    sd = math.sqrt(found.variance_within)
    se = sd / math.sqrt(2 * found.freedom)
    return replace(found, value=sd, se=se, variance_within=found.count * se**2)


def _squared_gap(values: Floats, companion: Floats, unit: int) -> Estimate:
    """The mean of (mean(companion) − value)², with a jackknife error as the centre is estimated."""
    both = ~np.isnan(values + companion)
    count = int(both.sum())
    if count < 2:
        return Estimate(count=count)
    x, y = values[both] - values[both].mean(), companion[both] - values[both].mean()
    y_without, x_without, squares_without = ((v.sum() - v) / (count - 1) for v in (y, x, x * x))
    left_out = y_without**2 - 2 * y_without * x_without + squares_without
    spread = mean((count - 1) * left_out, unit)
    return replace(spread, value=float(np.mean((y.mean() - x) ** 2)))


def _mean_if_ever(values: Floats, companion: Floats, unit: int) -> Estimate:
    """The mean, for a method whose companion is 1 in some replicate. Otherwise it is empty."""
    return mean(values, unit) if (companion == 1).any() else Estimate()


STATISTICS: dict[str, Callable[[Floats, Floats, int], Estimate]] = {
    "mean": _plain_mean,
    "proportion": _proportion,
    "standard_deviation": _standard_deviation,
    "squared_gap": _squared_gap,
    "mean_if_ever": _mean_if_ever,
}
# The statistics that are a mean of the replicates' values, which a paired t-test can compare.
TESTABLE = frozenset({"mean", "proportion", "mean_if_ever"})
