"""Errors and tests, in simulations where the truth is known. docs/metrics.md gives the rates."""

import numpy as np
import pytest

from simstudy.analysis.paired import distance_test, paired_test
from simstudy.analysis.samples import Difference
from tests.analysis.simulated import SHAPES, sample, twins

CASES = [
    ("median", "normal", 1),
    ("median", "cauchy", 1),
    ("median", "lognormal", 1),
    ("median", "ties", 1),
    ("median", "normal", 10),
    (0.9, "normal", 1),
    (0.9, "lognormal", 1),
    (0.9, "ties", 1),
    ("sd", "skewed", 1),
    ("sd", "normal", 10),
    ("rms", "skewed", 1),
]


def measure(statistic, shape, unit, studies, shift=0.0):
    """The mean error over the true one, and how often the test rejects, at 200 replicates."""
    rng, found = np.random.default_rng(1), []
    for _ in range(studies):
        x, y = twins(rng, 200, unit)
        a, b = (sample(statistic, SHAPES[shape](z), unit=unit) for z in (x, y + shift))
        found.append((a.estimate.value, a.estimate.se, paired_test(Difference(a, b)).p_value))
    values, errors, p_values = np.array(found).T
    return np.sqrt(np.mean(errors**2)) / values.std(), np.mean(p_values < 0.05)


@pytest.mark.slow
@pytest.mark.parametrize(("statistic", "shape", "unit"), CASES)
def test_the_error_is_the_figures_spread_and_the_test_holds_its_level(statistic, shape, unit):
    ratio, size = measure(statistic, shape, unit, 500)
    print(f"{statistic} {shape} {unit}: {ratio:.2f} {size:.3f}")
    assert 0.85 < ratio < 1.25
    assert size <= 0.075


@pytest.mark.parametrize("shape", ["cauchy", "ties"])
def test_medians_half_a_standard_deviation_apart_are_told_apart(shape):
    assert measure("median", shape, 1, 30, shift=0.5)[1] >= 0.8


def test_the_mean_of_skewed_ratios_holds_a_level_that_the_t_test_does_not():
    rng, ones, rejected = np.random.default_rng(2), sample("mean", np.ones(100)), []
    for _ in range(3000):
        pair = Difference(sample("mean", np.exp(rng.normal(size=100) - 0.5)), ones)
        rejected.append([paired_test(pair, ratios=each).p_value < 0.05 for each in (False, True)])
    plain, adjusted = np.mean(rejected, axis=0)
    print(f"ratios: {plain:.3f} {adjusted:.3f}")
    assert 0.035 < adjusted < 0.065 < plain


@pytest.mark.parametrize("biases", [(0.5, -0.5), (0.5, 0.5), (0, 0), (0.1, 0.4), (-0.3, 0)])
def test_the_interval_of_distances_covers_their_true_difference(biases):
    rng, truth, covered = np.random.default_rng(3), abs(biases[0]) - abs(biases[1]), []
    for _ in range(1000):
        a, b = (
            sample("mean", z + 2 + bias) for z, bias in zip(twins(rng, 50), biases, strict=True)
        )
        test = distance_test(pair := Difference(a, b), paired_test(pair), target=2)
        assert (test.p_value < 0.05) == (test.ci_low > 0 or test.ci_high < 0)
        covered.append(test.ci_low <= truth <= test.ci_high)
    assert np.mean(covered) > 0.93
