"""Paired t-tests on complete pairs, and Holm's correction."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from scipy.special import stdtr, stdtrit

from simstudy.analysis.findings import LEVEL
from simstudy.analysis.statistics import Estimate, mean
from simstudy.core.arrays import Floats

_ROUNDING = 1e-12


@dataclass(frozen=True)
class PairedTest:
    difference: Estimate
    ci_low: float = math.nan
    ci_high: float = math.nan
    p_value: float = math.nan


@cache
def _critical_value(freedom: int) -> float:
    return float(stdtrit(freedom, 1 - LEVEL / 2))


def paired_test(a: Floats, b: Floats, unit: int) -> PairedTest:
    differences = a - b
    # Two routes to one model differ by rounding alone, which is a tie and not a finding.
    if not (abs(differences) > _ROUNDING * (abs(a) + abs(b))).any():
        differences = abs(differences * 0.0)
    found = mean(differences, unit)
    if math.isnan(found.se):
        return PairedTest(found)
    if not found.se:
        return PairedTest(found, found.value, found.value, float(found.value == 0))
    margin = _critical_value(found.freedom) * found.se
    p_value = 2 * float(stdtr(found.freedom, -abs(found.value) / found.se))
    return PairedTest(found, found.value - margin, found.value + margin, p_value)


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted p-values. A NaN is no test, and stays NaN."""
    order = sorted((p, index) for index, p in enumerate(p_values) if not math.isnan(p))
    adjusted, highest = [math.nan] * len(p_values), 0.0
    for done, (p, index) in enumerate(order):
        adjusted[index] = highest = max(highest, min(1.0, (len(order) - done) * p))
    return adjusted
