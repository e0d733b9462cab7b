"""Verdicts on figures whose truth is known."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks import verdicts as benchmark
from simstudy.analysis.samples import Sample
from simstudy.analysis.statistics import STATISTICS
from simstudy.analysis.verdicts.papers_error import VERDICT, Paper, spread_of
from simstudy.analysis.verdicts.spreads import Curve, Normal, quantiles_of
from simstudy.analysis.verdicts.urn import from_urn
from simstudy.study.published import Figure


def figure(value, step=0.0, **more):
    return Figure(str(value), value, step**2 / 12, step / 2, **more)


def spread(values, paper, statistic="mean", unit=1):
    return spread_of(Sample(STATISTICS[statistic], [values], unit), paper, VERDICT)


@pytest.mark.parametrize("kind", benchmark.KINDS[:5], ids=lambda kind: kind.name)
def test_a_right_figure_seldom_differs_and_a_wrong_one_is_caught(kind):
    cells = 100
    assert benchmark.false_alarms(kind, cells) * cells <= stats.binom.ppf(0.95, cells, kind.goal)
    assert all(benchmark.caught(kind, wrong, 10) >= 0.8 for wrong in kind.wrong)


def test_the_urn_gives_beta_binomial_counts():
    counts = np.concatenate([(rows < 3).sum(axis=1) for rows in from_urn(10, 25, 20_000)])
    expected = stats.betabinom(25, 3, 7).cdf(range(26))
    assert np.cumsum(np.bincount(counts, minlength=26)) / 20_000 == pytest.approx(
        expected, abs=0.01
    )


@pytest.mark.parametrize("hits", [0, 1, 7, 296, 300])
def test_a_proportion_is_judged_by_fishers_exact_test(hits):
    found = spread(1.0 * (np.arange(300) < hits), Paper(80))
    for theirs in range(81):
        table = [[hits, 300 - hits], [theirs, 80 - theirs]]
        p = min(stats.fisher_exact(table, side).pvalue for side in ("less", "greater"))
        assert (abs(found.z(figure(theirs / 80, 1e-4))) > 3) == (p < stats.norm.sf(3))


def test_an_exact_proportion_gets_the_clopper_pearson_interval():
    band = spread(1.0 * (np.arange(300) < 4), Paper(10**9)).band(figure(0.5))
    exact = stats.binomtest(4, 300).proportion_ci(1 - 2 * stats.norm.sf(3))
    assert band == pytest.approx(exact, rel=1e-4)


@given(
    value=st.floats(-20, 20),
    step=st.sampled_from([0, 0.01, 1]),
    bound=st.sampled_from([-1, 0, 1]),
    shape=st.sampled_from(range(4)),
)
def test_the_band_holds_the_values_that_agree(value, step, bound, shape):
    rng = np.random.default_rng(0)
    found = [
        Normal(1.0, 4.0, 500),
        Normal(1.0, 4.0, 5),
        Curve(quantiles_of(rng.lognormal(size=900))),
        Curve(quantiles_of(1.0 * rng.poisson(0.3, 900))),
    ][shape]
    printed = figure(round(value, 3) + 1e-5, step, bound=bound)
    low, high = found.band(printed)
    assert (low <= printed.value <= high) == (abs(found.z(printed)) <= 3)


def test_z_is_the_normal_score_of_the_tail():
    found = Curve(quantiles_of(np.random.default_rng(0).lognormal(size=200_000)))
    assert [found.z(figure(math.exp(z))) for z in (-2.5, 1, 2)] == pytest.approx(
        [2.5, -1, -2], abs=0.03
    )


def test_a_printed_error_takes_the_place_of_the_simulated_one():
    values = stats.norm.ppf((np.arange(1000) + 0.5) / 1000)
    ours = values.std(ddof=1) ** 2 / 1000
    z = spread(values, Paper(1000, se=0.31)).z(figure(0.5, 0.01))
    assert z == pytest.approx(-0.5 / math.sqrt(ours + 0.31**2 + 0.01**2 / 12))


def test_a_paper_with_very_many_replicates_leaves_our_own_skewed_error():
    truth, misses = math.exp(0.5), 0
    for seed in range(10):
        values = np.random.default_rng(seed).lognormal(size=60)
        ours = Sample(STATISTICS["mean"], [values])
        found = spread_of(ours, Paper(10**9), replace(VERDICT, resamples=200))
        low, high = found.band(figure(truth))
        assert high - values.mean() > values.mean() - low > 2.9 * stats.sem(values)
        misses += not low <= truth <= high
    assert misses <= 1


@pytest.mark.parametrize("between", [0, 0.03, 1])
def test_a_figure_from_one_unit_holds_its_level(between):
    """With 0.03, the variance between 50 units is often estimated as 0."""
    rng, z = np.random.default_rng(0), []
    for _ in range(100):
        values = (between * rng.normal(size=(50, 1)) + rng.normal(size=(50, 100))).ravel()
        theirs = between * rng.normal() + rng.normal() / 100
        z.append(spread(values, Paper(10_000, one_unit=True), unit=100).z(figure(theirs)))
    assert np.sum(np.abs(z) > 3) <= 1
    assert np.std(z) < 1.2
    assert np.std(z) > 0.8 or between < 1
