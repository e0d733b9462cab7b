"""A user's own paper: its file, the confirmation of its verdicts, and the account of its rows."""

import math

import pytest

from simstudy.analysis.verdicts import confirmation
from simstudy.errors import InputError
from tests.small import computed, row, run, write

pytestmark = pytest.mark.usefixtures("workdir")

CODE = """
    from simstudy import Draw

    def design(rng, n=4, shift=0.0, shape="normal", sizes=(1, 1), paired=False, scale=1):
        return Draw(rng.normal(shift, size=n), truth=shift)

    def mean(x):
        return {"estimate": x.mean(), "se": len(x) ** -0.5}

    def first(x):
        return {"estimate": x[0] + 1, "se": 1.0}

    def both(x):
        return {"estimate": {"low": x.mean() - 1, "high": x.mean() + 1}}

    def estimate(fit, draw):
        return fit["estimate"]
"""
HEAD = "method,metric,printed"


def judge(*lines, grid="{}", keys="", methods="[own.py:mean]", metrics="[bias]", **overrides):
    write("own.py", CODE)
    write("paper.csv", "\n".join(lines))
    published = "" if "published" in keys else "published: {file: paper.csv, replicates: 50}"
    head = f"design: own.py:design\ngrid: {grid}\nmethods: {methods}\nmetrics: {metrics}"
    write("study.yaml", f"{head}\nreplicates: 50\n{published}\n{keys}")
    return run("study.yaml", **{"confirm": False, "verify": False} | overrides)


def said(result):
    return " ".join(result.study["notes"])


def test_differs_is_said_after_twenty_times_the_papers_replicates():
    result = judge(HEAD + ",cause", "mean,bias,0.90,a slip of the pen", confirm=True)
    found = row(result.summary, method="mean")
    assert (found.verdict, found.basis, found.cause) == (
        "differs",
        "confirmed",
        "a slip of the pen",
    )
    assert (found.replicates, computed(result), result.manifest["fits_checked"]) == (50, 50, 950)
    assert found.band_high - found.band_low == pytest.approx(6 * 0.5 * (1.05 / 50) ** 0.5, rel=0.1)
    again = judge(HEAD + ",cause", "mean,bias,0.90,a slip of the pen", confirm=True)
    assert again.manifest["fits_checked"] == 0
    assert again.summary.equals(result.summary)


def test_a_figure_that_plainly_agrees_draws_nothing_and_shows_no_cause():
    ours = judge(HEAD, "mean,bias,0").summary.estimate[0]
    result = judge(HEAD + ",cause", f"mean,bias,{ours:.3f},unknown", confirm=True)
    found = row(result.summary, method="mean")
    assert (found.verdict, found.cause, result.manifest["fits_checked"]) == ("agrees", "", 0)


def test_without_confirmation_the_verdict_says_so():
    result = judge(HEAD, "mean,bias,0.90")
    assert (result.summary.basis[0], result.manifest["fits_checked"]) == ("unconfirmed", 0)
    assert "unconfirmed" in said(result)


@pytest.mark.parametrize(
    ("cap", "seconds"), [("SECONDS_PER_FIGURE", 1e-9), ("SECONDS_PER_RUN", -1)]
)
def test_the_cap_on_time_is_mentioned(monkeypatch, cap, seconds):
    monkeypatch.setattr(confirmation, cap, seconds)
    result = judge(HEAD, "mean,bias,0.90", confirm=True)
    assert (result.summary.verdict[0], result.summary.basis[0]) == ("differs", "capped")
    assert "cap on time" in said(result)


def test_an_exact_figure_starts_no_huge_run(monkeypatch):
    monkeypatch.setattr(confirmation, "_FEWEST_FOR_EXACT", 10)
    keys = "published: {file: paper.csv, replicates: 1000000000}"
    result = judge(HEAD, "mean,bias,0.90", keys=keys, confirm=True)
    assert (result.summary.verdict[0], result.manifest["fits_checked"]) == ("differs", 950)


@pytest.mark.parametrize("metric", ["bias", "mse"])
def test_differences_and_winners_are_confirmed(metric):
    rows = [f"mean,{metric},9.0,first,", f"first,{metric},first*,,winner"]
    both = "[own.py:mean, own.py:first]"
    result = judge(
        HEAD + ",versus,figure", *rows, methods=both, metrics=f"[{metric}]", confirm=True
    )
    for frame in (result.tests, result.winners):
        assert (frame.verdict[0], frame.basis[0]) == ("differs", "confirmed")


def test_an_average_is_confirmed():
    keys = {"grid": "{n: [2, 4]}", "keys": "average_over: [n]", "confirm": True}
    found = judge(HEAD + ",figure", "mean,bias,0.50,average", **keys).averages.iloc[0]
    assert (found.verdict, found.basis) == ("differs", "confirmed")
    error = math.sqrt((1 / 2 + 1 / 4) / 4 * 1.05 / 50)
    assert found.band_high - found.band_low == pytest.approx(6 * error, rel=0.1)


def test_figures_are_read_as_papers_print_them():
    rows = ["4,mean,coverage,95.2%,", "5,mean,coverage,100,", "6,mean,coverage,—,"]
    rows += ["4,mean,bias,−1.5 (90.0),100", "5,mean,bias,<0.9,", "6,mean,bias,>0.9,"]
    result = judge(f"n,{HEAD},scale_", *rows, grid="{n: [4, 5, 6]}", metrics="[coverage, bias]")
    coverage, bias = (result.summary[result.summary.metric == m] for m in ("coverage", "bias"))
    assert coverage.published.tolist() == pytest.approx([0.952, 1, math.nan], nan_ok=True)
    assert bias.published.tolist() == [-0.015, 0.9, 0.9]
    assert bias.verdict.tolist() == ["agrees", "agrees", "differs"]
    assert bias.band_high.iloc[0] > 2.5  # by the printed error of 0.9


def test_a_per_cent_sign_on_the_first_figure_serves_its_column():
    rows = [f"{n},mean,coverage,{text}" for n, text in enumerate(["95.2%", "0.9", "0.948"], 4)]
    result = judge(f"n,{HEAD}", *rows, grid="{n: [4, 5, 6]}", metrics="[coverage]")
    assert result.summary.published.tolist() == [0.952, 0.009, 0.948]


def test_labels_and_lists_match_as_papers_print_them():
    rows = [f'"{sizes}",The mean,Coverage rate,0.95' for sizes in ("1:2", "1/3", "{1, 4}", "1–5")]
    result = judge(
        f"sizes,{HEAD}",
        *rows,
        grid="{sizes: [[1, 2], [1, 3], [1, 4], [1, 5]]}",
        methods="[{use: 'own.py:mean', label: The mean}]",
        metrics="[{use: coverage, label: Coverage rate}]",
    )
    assert result.summary.published.tolist() == [0.95] * 4


@pytest.mark.parametrize(
    ("lines", "grid", "doubt"),
    [
        (["5,mean,coverage,95.1"], "5", "would agree with a scale of 100"),
        (["5,mean,bias,0.9 (0.45)"], "5", "If it is a standard deviation"),
        (["5,mean,bias,0.0", ",mean,coverage,0.95"], "[4, 5]", "above it; see row 3"),
        (["5,mean,bias,0.0", ",mean,coverage,0.95"], "5", "cannot: a blank parameter"),
        (["5,mean,bias,0.01 (0.06)", ",mean,bias,0.9"], "[4, 5]", ""),
    ],
)
def test_a_row_that_may_mean_something_else_is_pointed_out(lines, grid, doubt):
    notes = said(judge(f"n,{HEAD}", *lines, grid=f"{{n: {grid}}}", metrics="[bias, coverage]"))
    assert doubt in notes
    assert ("In paper.csv" in notes) == bool(doubt)


def test_a_bare_zero_takes_the_precision_of_its_column():
    keys = {"grid": "{shift: [0.4, 1]}", "metrics": "[own.py:estimate]"}
    beside = judge(f"shift,{HEAD}", "0.4,mean,estimate,0", "1,mean,estimate,1.02", **keys)
    alone = judge(f"shift,{HEAD}", "0.4,mean,estimate,0", "1,mean,estimate,1", **keys)
    assert (beside.summary.verdict[0], alone.summary.verdict[0]) == ("differs", "agrees")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "ours", "typed"),
    [
        ("n", "10", "10.0"),
        ("shift", "0.30000000000000004", ".3"),
        ("shift", "0.3333333333333333", "1/3"),
        ("shift", "0.3333333333333333", "0.333"),
        ("shift", "0.05", "5%"),
        ("shift", "-0.5", "−0.5"),
        ("shape", "skewed", "Skewed"),
        ("shape", "'1'", "1"),
        ("paired", "true", "TRUE"),
        ("paired", "true", "1"),
        ("sizes", "[[4, 8]]", '"(4, 8)"'),
        ("scale", "2", "2"),
    ],
)
def test_a_parameter_is_matched_as_people_type_it(name, ours, typed):
    result = judge(f"{name},{HEAD}", f"{typed},Mean,bias,9.0", grid=f"{{{name}: {ours}}}")
    assert result.summary.verdict.tolist() == ["differs"]


def test_cells_that_print_alike_stay_apart():
    rows = ["0.1,mean,bias,1.0", "0.1000001,mean,bias,2.0"]
    result = judge(f"shift,{HEAD}", *rows, grid="{shift: [0.1000001, 0.1, 0.10000002]}")
    assert result.summary.published.fillna(0).tolist() == [2, 1, 0]


@pytest.mark.parametrize("table", ["1.0", "Table 1", "tab. 1", ""])
def test_a_table_is_matched_as_people_type_it(table):
    result = judge(f"table,{HEAD}", f"{table},mean,bias,9.0", "10,mean,bias,8.0", keys="table: 1")
    assert result.summary.published.tolist() == [9]


def test_estimands_are_matched_and_a_strange_one_is_reported():
    rows = ["LOW,both,estimate,-1.0", "high,both,estimate,9.0", "middle,both,estimate,0.0"]
    result = judge(f"estimand,{HEAD}", *rows, methods="[own.py:both]", metrics="[own.py:estimate]")
    assert result.summary.verdict.tolist() == ["agrees", "differs"]
    assert (result.study["unmatched"], "'middle'" in said(result)) == (1, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lines", "keys", "reason"),
    [
        ([HEAD, "mean,bias,0.0"], {"grid": "{shift: 2}"}, "no column shift"),
        ([HEAD, "maen,bias,0.0"], {}, "no method 'maen'"),
        ([HEAD, "mean,Bias (%),0.0"], {}, "no metric"),
        ([f"shape,{HEAD}", "skewd,mean,bias,0.0"], {"grid": "{shape: skewed}"}, "skewd there"),
        ([f"table,{HEAD}", "2,mean,bias,0.0"], {"keys": "table: 1"}, "table is '2'"),
        ([f"figure,{HEAD}", "p_value,mean,bias,0.2"], {}, "needs a second method"),
    ],
)
def test_a_row_that_should_match_is_reported_and_fails_strict(cli, lines, keys, reason):
    result = judge(*lines, **keys)
    assert reason in said(result)
    assert "No published figure of paper.csv matches" in said(result)
    assert cli("run study.yaml jobs=1 strict=true").status == 1


def test_rows_for_what_was_not_run_are_only_counted(cli):
    rows = ["4,mean,bias,0.0", "9,mean,bias,0.0", "4,mean,mse,0.2", "4,mean2,bias,0.0"]
    assert "3 published rows for cells" in said(judge(f"n,{HEAD}", *rows))
    assert cli("run study.yaml jobs=1 strict=true").status == 0
    assert "No published figure" in said(judge(f"n,{HEAD}", *rows, n=7))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([HEAD, "mean,bias,about 3"], "row 2: 'about 3' is not a number"),
        ([HEAD, "mean,bias,0.1", "mean,bias,0.2"], "row 3: an earlier row"),
        ([HEAD + ",scale_", "mean,bias,0.1,0"], "above 0"),
        ([f"n,{HEAD}", "four,mean,bias,0.1"], "row 2"),
    ],
)
def test_a_bad_file_is_refused(lines, message):
    with pytest.raises(InputError, match=message):
        judge(*lines)
