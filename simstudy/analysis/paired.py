"""Paired tests on the replicates that two methods share, and Holm's correction."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from simstudy.analysis.estimates import Estimate
from simstudy.analysis.findings import LEVEL
from simstudy.analysis.samples import Difference, Evidence
from simstudy.analysis.statistics import Mean, OfMeans, statistic_of
from simstudy.core.arrays import Floats
from simstudy.study.metric import Metric


class PairedTest(NamedTuple):
    difference: Estimate
    ci_low: float = math.nan
    ci_high: float = math.nan
    p_value: float = math.nan

    def __neg__(self) -> "PairedTest":
        turned = replace(self.difference, value=0.0 - self.difference.value)
        return PairedTest(turned, 0.0 - self.ci_high, 0.0 - self.ci_low, self.p_value)


@cache
def _special() -> Any:
    import scipy.special  # a study with one method never needs it

    return scipy.special


@cache
def _critical_value(freedom: int) -> float:
    return float(_special().stdtrit(freedom, 1 - LEVEL / 2))


def _two_sided(t: float, freedom: int) -> float:
    return 2 * float(_special().stdtr(freedom, -abs(t)))


def _t_test(found: Estimate) -> PairedTest:
    margin = _critical_value(found.freedom) * found.se
    p_value = _two_sided(found.value / found.se, found.freedom)
    return PairedTest(found, found.value - margin, found.value + margin, p_value)


def _skewed_t_test(found: Estimate, values: Floats, unit: int) -> PairedTest:
    """The t-test, with the longer side of its interval stretched as in Hall (1992)."""
    kept = np.flatnonzero(~np.isnan(values))
    totals = np.bincount(kept // unit, values[kept] - values[kept].mean())
    totals = totals / np.sqrt(totals @ totals)
    skew = float(totals**2 @ totals)  # the skewness of the mean
    if abs(skew) < 1e-6:
        return _t_test(found)

    def straightened(t: float) -> float:
        return ((1 + skew * t / 3) ** 3 - 1) / skew + skew / 6

    def bent(z: float) -> float:
        return 3 * (math.cbrt(1 + skew * (z - skew / 6)) - 1) / skew

    t, critical = found.value / found.se, _critical_value(found.freedom)
    low, high = max(bent(critical), critical), min(bent(-critical), -critical)
    weaker = min(abs(t), max(straightened(t) * math.copysign(1, t), 0))
    ends = found.value - low * found.se, found.value - high * found.se
    return PairedTest(found, *ends, _two_sided(weaker, found.freedom))


def _percentile_test(found: Estimate, figures: Floats) -> PairedTest:
    """A resample that ties counts against the difference. Few units widen it, as they do t."""
    figures, special = np.sort(figures[~np.isnan(figures)]), _special()
    widening = math.sqrt(1 + 1 / found.freedom)
    share = float(special.ndtr(-widening * _critical_value(found.freedom)))
    beyond = max(int(share * (len(figures) + 1)) - 1, 0)
    against = int((figures * np.sign(found.value) <= 0).sum())
    z = -float(special.ndtri(min((against + 1) / (len(figures) + 1), 0.5)))
    if not against:  # past the last resample, only the normal tail can say how far
        z = max(z, abs(found.value) / found.se)
    p_value = _two_sided(z / widening, found.freedom)
    return PairedTest(found, float(figures[beyond]), float(figures[-1 - beyond]), p_value)


def _test(evidence: Evidence, skewed: bool, centre: float = 0.0) -> PairedTest:
    """Of the figure less `centre`, against zero."""
    found = evidence.estimate
    if centre:
        found = replace(found, value=found.value - centre)
    if math.isnan(found.se):
        return PairedTest(found)
    if not found.se:
        return PairedTest(found, found.value, found.value, float(found.value == 0))
    if evidence.linear is None:
        return _percentile_test(found, evidence.bootstrap - centre)
    if skewed or not evidence.is_mean:
        return _skewed_t_test(found, evidence.linear, evidence.unit)
    return _t_test(found)


def paired_test(pair: Difference, *, ratios: bool = False) -> PairedTest:
    """Plain means get the paired t-test that papers print. Means of `ratios` are too skewed."""
    return _test(pair, ratios)


def distance_test(
    pair: Difference, apart: PairedTest, target: float, *, ratios: bool = False
) -> PairedTest:
    """Of |a − target| − |b − target|, given the test of a − b.

    The two are equally far if they are equal, or if they mirror each other about the target. Both
    must be rejected, so the p-value is the larger of two (an intersection-union test).
    """
    mirrored = _test(Difference(pair.a, pair.b, sign=1), ratios, 2 * target)
    nearer = min(apart.difference, mirrored.difference, key=lambda each: abs(each.value))
    found = replace(nearer, value=_gap(apart.difference.value, mirrored.difference.value))
    if math.isnan(apart.p_value + mirrored.p_value):
        return PairedTest(found)
    corners = [_gap(x, y) for x in apart[1:3] for y in mirrored[1:3]]
    return PairedTest(found, min(corners), max(corners), max(apart.p_value, mirrored.p_value))


def _gap(difference: float, total: float) -> float:
    """|x| − |y|, from x − y and x + y."""
    size = min(abs(difference), abs(total))
    return size if (difference < 0) == (total < 0) else 0.0 - size


def test_in_words(metric: Metric) -> str:
    statistic = statistic_of(metric)
    if isinstance(statistic, Mean):
        return "skew-adjusted paired t-test" if metric.relative_to else "paired t-test"
    return "paired jackknife test" if isinstance(statistic, OfMeans) else "paired bootstrap test"


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted p-values. A NaN is no test, and stays NaN."""
    order = sorted((p, index) for index, p in enumerate(p_values) if not math.isnan(p))
    adjusted, highest = [math.nan] * len(p_values), 0.0
    for done, (p, index) in enumerate(order):
        adjusted[index] = highest = max(highest, min(1.0, (len(order) - done) * p))
    return adjusted
