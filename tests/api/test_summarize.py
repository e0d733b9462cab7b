"""Replicates that were computed elsewhere."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simstudy
from simstudy import summarize
from simstudy.errors import InputError
from tests.small import row, rows

RSIMSUM = {
    "bias": "bias",
    "rbias": "relative_bias",
    "empse": "empirical_se",
    "mse": "mse",
    "relprec": "relative_precision",
    "modelse": "model_se",
    "relerror": "model_se_error",
    "cover": "coverage",
    "becover": "bias_eliminated_coverage",
    "power": "rejection_rate",
}


@pytest.fixture
def fits():
    keys = [[20, 100], ["m10", "m2"], range(1, 31)]
    frame = pd.MultiIndex.from_product(keys, names=["n", "method", "replicate"]).to_frame(False)
    rng = np.random.default_rng(0)
    return frame.assign(estimate=rng.normal(1, 0.5, 120), se=rng.uniform(0.3, 0.6, 120))


def test_misim_has_the_measures_and_errors_of_rsimsum(outside_data):
    keys = {"estimate": "b", "replicate": "dataset", "truth": 0.5, "reference": "CC"}
    nine = summarize(outside_data("misim.csv"), **keys).summary
    more = summarize(outside_data("misim.csv"), **keys, metrics="relative_bias").summary
    expected = pd.read_csv(outside_data("misim_expected.csv"))
    expected = expected.assign(metric=expected.stat.map(RSIMSUM)).rename(columns={"mcse": "error"})
    both = pd.concat([nine, more]).merge(expected, on=["method", "metric"])
    assert (len(nine), len(both)) == (27, 30)
    np.testing.assert_allclose(both[["estimate", "mcse"]], both[["est", "error"]], 0, 1e-10)


def test_relhaz_is_measured_in_each_cell(outside_data):
    data = pd.read_csv(outside_data("relhaz.csv"))
    keys = {"method": "model", "replicate": "dataset", "truth": -0.5, "by": "n,baseline"}
    summary = summarize(outside_data("relhaz.csv"), "theta", **keys).summary
    expected = data.groupby(["n", "baseline", "model"]).theta.mean() + 0.5
    assert rows(summary, metric="bias").estimate.tolist() == pytest.approx(expected.tolist())


def test_the_order_of_the_rows_changes_nothing(fits):
    keys = {"truth": 1, "by": ["n"], "metrics": ["mse", {"use": "bias", "statistic": "median"}]}
    ordered, shuffled = (summarize(f, **keys) for f in (fits, fits.sample(frac=1, random_state=0)))
    for frame in ("summary", "tests", "winners", "replicates"):
        pd.testing.assert_frame_equal(getattr(ordered, frame), getattr(shuffled, frame))
    assert ordered.summary.method.tolist()[:2] == ["m2", "m10"]


def test_a_missing_row_costs_only_its_own_pair(fits):
    result = summarize(fits.drop(index=[3, 35]), truth=1, by="n", metrics="mse")
    wide = fits.drop(index=[3, 35]).query("n == 20").pivot(index="replicate", columns="method")
    squares = (wide.estimate.dropna() - 1) ** 2
    test = row(result.tests, n=20)
    assert (test.pairs, rows(result.summary, n=20).replicates.tolist()) == (28, [29, 29])
    assert test.p_value == pytest.approx(stats.ttest_rel(squares.m2, squares.m10).pvalue)


def test_df_level_and_a_true_zero(fits):
    own = fits.query("n == 20 and method == 'm2'")
    summary = summarize(own, truth=0, df=3, level=0.9).summary
    rejected = np.mean(abs(own.estimate) / own.se >= stats.t.ppf(0.95, 3))
    size, coverage = (row(summary, metric=name) for name in ("rejection_rate", "coverage"))
    assert (size.estimate, size.metric_target) == pytest.approx((rejected, 0.1))
    assert (coverage.estimate, coverage.metric_target) == pytest.approx((1 - rejected, 0.9))


def test_estimands_and_a_column_as_a_metric(fits):
    long = fits.assign(term=fits.n.map({20: "a", 100: "b"}), seconds=2.0)
    keys = {"estimand": "term", "truth": {"a": 0, "b": 1}, "metrics": ["bias", "seconds"]}
    summary = summarize(long, **keys).summary
    expected = rows(long, term="b", method="m2").estimate.mean() - 1
    assert row(summary, metric="bias", estimand="b", method="m2").estimate == pytest.approx(
        expected
    )
    assert set(rows(summary, metric="seconds").estimate) == {2}


def test_measures_that_lack_a_column_are_left_out_and_named(fits):
    result = summarize(fits.drop(columns="se"), by="n")
    assert set(result.summary.metric) == {"empirical_se", "relative_precision"}
    assert "se= and truth=" in result.study["notes"][0]


def test_rows_that_may_be_pooled_by_mistake_are_pointed_out(fits):
    unnamed = fits.rename(columns={"method": "model", "replicate": "i"})
    notes = summarize(unnamed, truth=1, metrics="bias").study["notes"]
    assert [note.split(";")[0].split()[-1] for note in notes] == ["n", "model"]


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        (
            lambda f: pd.concat([f, f[7:8]], ignore_index=True),
            {},
            "row 7 and row 120 are both n=20",
        ),
        (lambda f: f, {"by": None}, "duplicated.*name it with by="),
        (lambda f: f, {"se": "s.e"}, "did you mean 'se'"),
        (lambda f: f.drop(columns=["estimate", "se"]), {}, "no column 'estimate'"),
        (lambda f: f.drop(columns="estimate"), {}, "no column 'estimate'"),
        (lambda f: f.drop(columns="replicate"), {}, "no column 'replicate'"),
        (lambda f: f.assign(se=-f.se), {}, "row 0 has a negative standard error"),
        (lambda f: f.assign(se="big"), {}, "row 0 of 'se' holds 'big'"),
        (lambda f: f.assign(method=None), {}, "row 0 has no method"),
        (lambda f: f[:0], {}, "no rows"),
        (lambda f: f, {"reference": "m1"}, "did you mean 'm10'"),
        (lambda f: f, {"truth": None, "metrics": "bias"}, "truth="),
        (lambda f: f, {"metrics": "bais"}, "did you mean 'bias'"),
        (lambda f: f, {"level": 95}, "level must lie between"),
        (lambda f: f, {"refrence": "m2"}, "did you mean 'reference'"),
    ],
)
def test_bad_input_names_its_cause(fits, change, keys, message):
    with pytest.raises(InputError, match=message):
        summarize(change(fits), **{"truth": 1, "by": "n"} | keys)


def test_the_command_reads_a_file_as_people_save_it_and_writes_a_folder(fits, cli):
    fits.rename(columns={"estimate": "Schätzung"}).to_csv(
        "fits.csv", sep=";", decimal=",", encoding="cp1252"
    )
    done = cli("summarize fits.csv estimate=schätzung truth=1 by=n out=out layout.rows=metric")
    assert (done.status, "Coverage" in done.out) == (0, True), done.err
    loaded, direct = simstudy.load("out"), summarize(fits, truth=1, by="n")
    assert loaded.summary.estimate.tolist() == pytest.approx(direct.summary.estimate.tolist())
    assert loaded.replicates.estimate.sum() == pytest.approx(fits.estimate.sum())
    assert cli(loaded.study["command"].removeprefix("simstudy")).out == done.out


def test_a_method_without_intervals_of_its_own_gets_them_from_its_se(fits):
    own = fits.assign(ci_low=-9.0, ci_high=9.0)
    own.loc[own.method == "m2", ["ci_low", "ci_high"]] = np.nan
    mixed, plain = (summarize(each, truth=1, by="n", metrics="coverage") for each in (own, fits))
    assert rows(mixed.summary, method="m10").estimate.tolist() == [1, 1]
    assert rows(mixed.summary, method="m2").estimate.equals(
        rows(plain.summary, method="m2").estimate
    )
    assert "m2 has no ci_low or ci_high" in mixed.study["notes"][0]


def test_a_forgotten_parameter_is_noted_where_replicates_are_numbered_across_cells(fits):
    fits = fits.assign(replicate=fits.replicate + fits.n * 100, events=fits.replicate % 3)
    (note,) = summarize(fits, truth=1, metrics="bias").study["notes"]
    assert "pooled over the column n;" in note


def test_a_parameter_may_be_called_scale(fits):
    result = summarize(fits.rename(columns={"n": "scale"}), truth=1, by="scale", metrics="bias")
    assert result.summary.scale.tolist() == [20, 20, 100, 100]
    assert "scale" in result.to_latex()


def test_a_stata_file_is_named_as_one(fits, tmp_path):
    for version in (114, 118):
        fits.to_stata(tmp_path / "fits.dta", version=version)
        with pytest.raises(InputError, match="is a Stata file; save it as plain text"):
            summarize(tmp_path / "fits.dta")


def test_decisions_in_place_of_p_values_are_pointed_out(fits):
    decided = fits.assign(p_value=fits.replicate % 2 == 0)
    (note,) = summarize(decided, truth=1, by="n", metrics="rejection_rate").study["notes"]
    assert "0 or 1" in note
