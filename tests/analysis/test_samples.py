"""Each statistic against its plain form, on values with gaps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simstudy.analysis.contest import Contest
from simstudy.analysis.paired import paired_test
from simstudy.analysis.samples import Difference
from tests.analysis.simulated import sample

PLAIN = {
    "mean": np.mean,
    "median": np.median,
    0.9: lambda x: np.quantile(x, 0.9),
    "sd": lambda x: np.std(x, ddof=1),
    "rms": lambda x: np.sqrt(np.mean(x**2)),
    "squared_gap": lambda x, y: np.mean((y.mean() - x) ** 2),
    "model_se_error": lambda se, x: 100 * (np.sqrt(np.mean(se**2)) / np.std(x, ddof=1) - 1),
    "relative_precision": lambda x, y: 100 * (np.var(y) / np.var(x) - 1),
}
OF_TWO = list(PLAIN)[5:]


def gappy(seed, statistic, offset=0.0):
    rng = np.random.default_rng(seed)
    columns = offset + rng.normal(size=(1 + (statistic in OF_TWO), 40))
    columns[:, rng.random(40) < 0.2 * (seed % 2)] = np.nan
    return columns


def complete(columns):
    return columns[:, ~np.isnan(columns[0])]


@given(st.integers(0, 999), st.sampled_from(list(PLAIN)), st.sampled_from([0, 1e6]))
def test_a_statistic_on_any_rows_is_the_plain_one(seed, statistic, offset):
    columns, rows = (
        gappy(seed, statistic, offset),
        np.random.default_rng(0).integers(40, size=(3, 25)),
    )
    expected = [PLAIN[statistic](*complete(columns[:, each])) for each in rows]
    assert sample(statistic, *columns).at(rows) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("statistic", ["sd", "rms", *OF_TWO])
def test_a_smooth_statistic_has_the_jackknifes_error(statistic):
    columns = gappy(1, statistic)
    kept = complete(columns)
    count = kept.shape[1]
    left_out = [PLAIN[statistic](*np.delete(kept, i, axis=1)) for i in range(count)]
    found = sample(statistic, *columns).estimate
    assert (found.count, found.se) == pytest.approx(
        (count, np.sqrt((count - 1) * np.var(left_out)))
    )


@pytest.mark.parametrize("statistic", ["mean", "median", "sd"])
def test_a_paired_test_uses_only_the_shared_replicates(statistic):
    (a,), (b,) = gappy(1, statistic), gappy(3, statistic)
    both = ~np.isnan(a + b)
    found = paired_test(Difference(sample(statistic, a), sample(statistic, b)))
    expected = paired_test(Difference(sample(statistic, a[both]), sample(statistic, b[both])))
    assert found[1:] == pytest.approx(expected[1:])
    assert found.difference.count == both.sum()


@pytest.mark.parametrize("statistic", ["mean", "median", "sd", "rms"])
def test_rounding_is_a_tie_and_too_few_values_are_no_test(statistic):
    (a,) = gappy(2, statistic)
    test = paired_test(Difference(sample(statistic, a), sample(statistic, a * (1 + 1e-14))))
    assert (test.difference.value, test.p_value) == (0, 1)
    for kept in (0, 1):
        few = sample(statistic, np.where(np.arange(40) < kept, a, np.nan))
        assert np.isnan(paired_test(Difference(few, sample(statistic, a))).p_value)


@pytest.mark.parametrize("seed", range(0, 10, 2))
def test_a_shift_changes_no_spread(seed):
    (a,) = gappy(seed, "sd")
    for pair in (
        Difference(sample("sd", a), sample("sd", a + 0.1)),
        Difference(sample("relative_precision", a, a), sample("relative_precision", a + 0.1, a)),
    ):
        test = paired_test(pair)
        assert (test.difference.value, test.p_value) == pytest.approx((0, 1))


def test_a_last_unit_may_be_short():
    (a,) = gappy(1, "median")
    found = sample("median", a, unit=7).estimate
    assert (found.value, found.freedom) == (np.nanmedian(a), 5)
    assert 0 < found.se < 1


@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_a_method_that_fails_the_hard_replicates_does_not_win_by_it(statistic):
    steady = np.random.default_rng(0).exponential(size=200)
    fragile = np.where(steady < 0.3, 1.5 * steady, np.nan)
    field = {"fragile": sample(statistic, fragile), "steady": sample(statistic, steady)}
    contest = Contest(field, "low", ratios=False)
    assert (contest.ranks, contest.not_beaten()) == ({"steady": 1, "fragile": 2}, [])


def test_figures_equally_far_from_the_target_share_a_rank():
    covered = {k: sample("proportion", 1.0 * (np.arange(100) < k)) for k in (80, 94, 96)}
    contest = Contest(covered, 0.95, ratios=False)
    assert (contest.ranks, contest.not_beaten()) == ({94: 1, 96: 1, 80: 3}, [96])
