import math

import numpy as np
import pytest
from scipy import stats

from simstudy.analysis.estimates import mean
from simstudy.analysis.paired import holm, paired_test
from simstudy.analysis.samples import Difference
from tests.analysis.simulated import sample

RNG = np.random.default_rng(0)
A, B = RNG.normal(size=(2, 600))


def test_the_mean_skips_missing_replicates():
    found = mean(np.append(A, np.nan))
    assert (found.value, found.se, found.count) == pytest.approx((A.mean(), stats.sem(A), 600))


def test_units_count_as_single_observations():
    draws = np.repeat(RNG.normal(scale=2, size=400), 100) + RNG.normal(size=40_000)
    found = mean(draws, unit=100)
    assert found.se == pytest.approx(stats.sem(draws.reshape(-1, 100).mean(axis=1)))
    assert found.freedom == 399
    assert found.variance_within == pytest.approx(1, rel=0.05)
    assert found.variance_between == pytest.approx(4, rel=0.25)
    assert math.isnan(mean(draws[:100], unit=100).se)


def test_a_paired_test_by_units_is_the_test_of_their_means():
    expected = stats.ttest_rel(A.reshape(-1, 100).mean(axis=1), B.reshape(-1, 100).mean(axis=1))
    found = paired_test(Difference(sample("mean", A, unit=100), sample("mean", B, unit=100)))
    assert found.p_value == pytest.approx(expected.pvalue)
    assert (found.ci_low, found.ci_high) == pytest.approx(tuple(expected.confidence_interval()))


def test_the_squared_gap_has_the_jackknife_error():
    def gap(values, centres):
        return np.mean((centres.mean() - values) ** 2)

    values, centres = A + 3, B**2
    left_out = [gap(np.delete(values, i), np.delete(centres, i)) for i in range(600)]
    found = sample("squared_gap", values, centres).estimate
    assert found.value == pytest.approx(gap(values, centres))
    assert found.se == pytest.approx(math.sqrt(599 * np.var(left_out)))


def test_errors_of_morris_white_and_crowther():
    share = sample("proportion", (A > 1).astype(float)).estimate
    assert share.se == pytest.approx(math.sqrt(share.value * (1 - share.value) / 600))
    spread = sample("empirical_se", A).estimate
    assert (spread.value, spread.mcse) == pytest.approx(A.std(ddof=1) * np.array([1, 1198**-0.5]))


def test_holm():
    adjusted = holm([0.04, math.nan, 0.01, 0.03, 0.9])
    assert adjusted == pytest.approx([0.09, math.nan, 0.04, 0.09, 0.9], nan_ok=True)
