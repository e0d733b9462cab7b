"""Statistics, ratios, estimands and the performance measures, in whole studies."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from simstudy import summarize
from simstudy.errors import InputError, SimstudyError
from tests.small import row, rows, run, write

pytestmark = pytest.mark.usefixtures("workdir")
DOCS = Path(__file__).parents[2] / "docs"


def part(name):
    return f"{Path(__file__).with_name('means.py')}:{name}"


def study(metrics, methods=("average", "middle"), design="normal", **keys):
    parts = {"design": part(design), "methods": [*map(part, methods)], "metrics": metrics}
    return run(**parts, **{"replicates": 60, "verify": False} | keys)


def test_one_function_serves_every_statistic_and_a_ratio():
    plain = {"median": np.median, "sd": pd.Series.std, "rms": lambda x: np.mean(x**2) ** 0.5}
    result = study(
        [
            *({"use": part("loss"), "name": name, "statistic": name} for name in plain),
            {"use": part("loss"), "name": "tail", "statistic": "quantile", "q": 0.8, "scale": 100},
            {"use": part("loss"), "name": "iqr", "statistic": part("spread")},
            {"use": part("loss"), "name": "ratio", "statistic": "median", "relative_to": "average"},
        ]
    )
    own, other = (rows(result.replicates, method=name)["median"] for name in ("middle", "average"))
    expected = [f(own) for f in plain.values()]
    expected += [
        100 * own.quantile(0.8),
        own.quantile(0.75) - own.quantile(0.25),
        np.median(own / other),
    ]
    found = rows(result.summary, method="middle")
    assert found.estimate.tolist() == pytest.approx(expected)
    assert (found.mcse > 0).all()
    assert result.tests.p_value.notna().sum() == 6
    reference = row(result.summary, metric="ratio", method="average")
    assert (reference.estimate, reference.mcse) == (1, 0)


def test_a_ratio_to_zero_is_missing_and_said_to_be():
    result = study([{"use": "steps", "relative_to": "average"}], ["average", "student"], n=2)
    zeros = 60 - row(result.summary, method="student").replicates
    assert (5 < zeros < 30, set(result.summary.estimate)) == (True, {1})
    assert "is 0 have no ratio" in result.study["notes"][0]


def test_intervals_and_tests_follow_from_se_and_df_and_a_null_cell_is_a_size():
    metrics = ["rejection_rate", {"use": "coverage", "options": {"level": 0.9}}]
    result = study(metrics, ["average", "student"], mu=[0, 1], replicates=1000)
    fits = rows(result.replicates, mu=0, method="student")
    t = abs(fits.estimate / fits.se)
    found = rows(result.summary, mu=0)
    expected = [t >= 1.959964, t >= stats.t.ppf(0.975, 5), t <= 1.644854, t <= stats.t.ppf(0.95, 5)]
    assert found.estimate.tolist() == pytest.approx(np.mean(expected, axis=1))
    assert found.metric_target.tolist() == [0.05, 0.05, 0.9, 0.9]
    assert result.winners.winner.tolist() == ["student", "average"]  # nearest to 5%, then highest


def test_estimands_are_matched_by_name_or_else_by_position():
    metrics = ["bias", "empirical_se", "coverage", "model_se_error", "bias_eliminated_coverage"]
    result = study(metrics, ["as_array", "as_dict", "as_series"], "line")
    figures = result.summary.pivot(
        index=["metric", "estimand"], columns="method", values="estimate"
    )
    assert figures.shape == (10, 3)
    assert np.ptp(figures.to_numpy(), axis=1).max() < 1e-9
    assert abs(figures.loc["bias"]).max(axis=None) < 0.15
    assert sorted(result.winners.estimand) == ["a", "b"]
    assert "estimand" not in study(["bias"]).summary


def test_a_vector_that_is_sometimes_missing_adds_no_estimand():
    summary = study(["bias"], ["patchy"], "line").summary
    assert summary.estimand.tolist() == ["a", "b"]
    assert summary.replicates.between(15, 45).all()


def test_a_metrics_failure_is_its_own_and_is_reported():
    result = study(["bias", part("picky")], ["average"])
    bias, failing = result.summary.itertuples()
    (incident,) = result.study["failures"]
    assert (bias.replicates, bias.failed, incident["metric"]) == (60, 0, "picky")
    assert incident["count"] == failing.failed == 60 - failing.replicates > 0


def test_what_a_method_returns_is_a_metric_and_so_is_its_time():
    summary = study(["steps", "se", "seconds", "estimate"]).summary
    assert summary.replicates.tolist() == [60, 0, 60, 0, 60, 60, 60, 60]
    assert 2 < summary.estimate[0] < 4
    assert (rows(summary, metric="seconds").estimate > 0).all()
    with pytest.raises(SimstudyError, match="no method returns: 'stepz'; did you mean 'steps'"):
        study(["bias", "stepz"])


@pytest.mark.parametrize("scale", [1, 100])
def test_precision_does_not_believe_a_rate_without_a_miss(scale):
    keys = {"replicates": 10, "precision": 0.01 * scale, "n": [5, 6, 7]}
    summary = study(
        [{"use": part("inside"), "options": {"scale": scale}}], ["average"], **keys
    ).summary
    assert (summary.replicates > 100).all()
    assert (summary.mcse <= 0.01 * scale).all()


def test_precision_follows_the_statistic():
    metric = {"use": part("loss"), "statistic": "quantile", "q": 0.9}
    (found,) = study([metric], ["average"], precision=0.03).summary.itertuples()
    assert found.replicates > 200
    assert 0.015 < found.mcse <= 0.03


@pytest.mark.parametrize(
    ("metric", "message"),
    [
        ({"use": part("loss"), "statistic": "medain"}, "did you mean 'median'"),
        ({"use": part("loss"), "statistic": "quantile"}, "needs a q"),
        ({"use": part("loss"), "statistic": "quantile", "q": 90}, "between 0 and 1"),
        ({"use": part("loss"), "q": 0.5}, "only `statistic: quantile`"),
        ({"use": part("loss"), "statistic": 3}, "a name or a function"),
        ({"use": part("loss"), "statistic": part("loss")}, "one number from an array"),
        ({"use": part("loss"), "statistic": "numpy:sort"}, "returned a ndarray"),
        ({"use": part("loss"), "statistic": "absent.py:f"}, "absent.py"),
        ({"use": part("loss"), "relative_to": "nevr"}, "did you mean 'never'"),
        ({"use": part("loss"), "scale": 0}, "above 0"),
        ({"use": "coverage", "statistic": "median"}, "a statistic already"),
        ({"use": "empirical_se", "relative_to": "never"}, "no meaning"),
        ({"use": "coverage", "options": {"level": 95}}, "between 0 and 1"),
        ("coverge", "did you mean 'coverage'"),
    ],
)
def test_a_bad_metric_is_refused_before_any_fit(metric, message):
    write("mine.py", "def never(x):\n    open('fitted', 'w')\n")
    with pytest.raises(InputError, match=message) as refusal:
        run(design=part("normal"), methods="mine.py:never", metrics=[metric])
    assert "\n" not in str(refusal.value)
    assert not Path("fitted").exists()


@pytest.mark.slow
def test_the_manuals_study_of_the_elastic_net():
    path = DOCS / "elastic_net" / "study.yaml"
    assert path.read_text() in (DOCS / "metrics.md").read_text()
    result = run(path, case=[1, 4], replicates=8)
    assert set(rows(result.summary, metric="ratio", method="lasso").estimate) == {1}
    assert rows(result.summary, metric="nonzero", method="ridge").estimate.tolist() == [8, 40]
    assert row(result.summary, case=4, metric="ratio", method="elastic_net").estimate < 1
    assert "\nElastic net" in result.to_latex()


def test_a_difference_is_of_the_figures_and_its_p_value_of_their_distances():
    noise = np.random.default_rng(1).normal(size=50)
    fits = pd.DataFrame({"method": ["high"] * 50 + ["low"] * 50, "replicate": [*range(50)] * 2})
    fits["estimate"] = [*(noise - noise.mean() + 0.51), *(noise - noise.mean() - 0.5)]
    result = summarize(fits, truth=0, metrics=["bias"])
    test, winner = result.tests.iloc[0], result.winners.iloc[0]
    assert (test.ci_low, test.difference, test.ci_high) == pytest.approx([1.01] * 3)
    assert test.distance_ci_low < 0 < test.distance_difference < test.distance_ci_high
    assert (winner.difference, winner.distance_difference) == pytest.approx((-1.01, -0.01))
    assert (test.p_value > 0.9, winner.significant) == (True, False)


def test_an_infinite_estimate_a_negative_p_value_and_a_masked_value_are_no_misses():
    found = study(["coverage", "rejection_rate", part("masked")], ["diverging", "coded", "average"])
    for method, metric, figure in [
        ("diverging", "coverage", 1),
        ("coded", "rejection_rate", 0),
        ("average", "masked", 1),
    ]:
        own = row(found.summary, method=method, metric=metric)
        assert (own.estimate, 10 < own.replicates < 55) == (figure, True)
