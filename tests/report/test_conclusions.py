"""What qualifies a figure is said wherever the figure is shown."""

import io
import math

import pytest

from simstudy.report import comparison, layouts, ranking, scoreboard
from simstudy.report.documents import documents
from simstudy.report.layouts import standings
from simstudy.report.page import fragment
from simstudy.report.terminal import show
from simstudy.report.view import View
from tests.report import build


def everywhere(findings, latex="table.tex"):
    show(findings, terminal := io.StringIO())
    texts = [terminal.getvalue(), fragment(View(findings)), documents(View(findings))[latex]]
    return [" ".join(text.replace(r"\hspace{0pt}", "").split()) for text in texts]


@pytest.mark.parametrize("kind", build.KINDS)
def test_a_figure_on_fewer_replicates_says_how_many(kind):
    findings = build.findings(methods="AB", layout={"kind": kind}, published=False)
    assert not any("square brackets" in text for text in everywhere(findings))
    findings.summary.loc[1, "replicates"] = findings.tests.loc[0, "pairs"] = 431
    markdown = documents(View(findings))["table.md"].replace("\\", "")
    for text in [*everywhere(findings), markdown]:
        assert "[431]" in text
        assert "square brackets" in text


def test_a_cell_that_stopped_on_precision_is_not_short_of_replicates():
    findings = build.findings(methods="A", precision=0.1, published=False)
    findings.summary["attempted"] = [200, 400, 800]
    findings.summary["replicates"] = [200, 400, 790]
    (table,) = layouts.tables(View(findings))
    assert [row[1].sample for row in table.rows] == ["", "", "790"]
    assert table.notes[0] == "From 200 to 800 replicates."


@pytest.mark.parametrize(
    ("keys", "label"),
    [
        ({"statistic": "mean"}, "Loss"),
        ({"statistic": "median"}, "Loss (median)"),
        ({"statistic": "median", "label": "Median loss"}, "Median loss"),
        ({"statistic": "quantile", "q": 0.9}, "Loss (0.9 quantile)"),
        ({"statistic": "sd", "relative_to": "b"}, "Loss (SD, relative to B)"),
        ({"statistic": "mean", "relative_to": "a", "label": "AIC"}, "AIC (relative to A)"),
        ({"scale": 100}, "Loss (×100)"),
    ],
)
def test_a_caption_names_the_statistic_and_the_reference(keys, label):
    findings = build.findings({"m": [1, 2]})
    findings.study["metrics"][0] |= keys
    assert layouts.tables(View(findings))[0].caption == f"Prediction error: {label}"


def test_a_cause_and_a_doubt_go_with_the_verdict():
    findings = build.findings(unmatched=2, notes=["2 published rows match no cell."])
    findings.summary["cause"] = ["the paper used another seed"] + [""] * 8
    findings.summary["basis"] = "capped"
    board = scoreboard.markdown([findings])
    for text in [*everywhere(findings, "comparison.tex"), board]:
        assert text.count("differs (time cap)") == 1
        assert "The paper used another seed." in text
        assert "2 published rows" in text
    assert "**differs (time cap)** | The paper used another seed. |" in board
    assert "1 could not be confirmed" in board


def test_ours_is_compared_in_the_units_that_the_paper_prints():
    findings = build.findings({}, "A")
    values = {"estimate": 0.9432, "mcse": 0.0073, "published": 0.952, "printed": "95.2%"}
    for name, value in (values | {"scale": 100.0, "corrected": False}).items():
        findings.summary[name] = value
    ours, published = comparison.tables(View(findings))[0].rows[0][1:3]
    assert (ours.text, ours.error, published.text, published.note) == (
        "94.32%",
        "0.73",
        "95.2%",
        "",
    )


def biased():
    """A is far from 0, on either side. B is near it, and above."""
    findings = build.findings({"m": [1, 2]}, "AB", added=["A"], published=False)
    findings.study["metrics"][0]["best"] = 0.0
    findings.summary["estimate"] = [-0.5, 0.1, 0.5, 0.1]
    findings.tests["difference"], findings.tests["distance_difference"] = [-0.6, 0.4], 0.4
    findings.tests["p_holm"] = 0.001
    for frame in (findings.summary, findings.tests, findings.winners):
        frame["metric_target"] = 0.0
    return findings


def test_methods_with_a_target_are_ranked_by_their_distance_from_it():
    view = View(biased())
    (table,), (tests,) = standings.tables(view), ranking.tests(view)
    assert table.columns[1].head.text == "Average distance from target"
    assert [(row[0].text, row[1].text) for row in table.rows] == [("B", "0.1000"), ("A", "0.5000")]
    assert [row[2].text for row in tests.rows] == ["worse", "worse"]
    assert "distance from 0." in tests.notes[-1]


def test_sizes_and_powers_are_not_averaged_together():
    findings = biased()
    findings.study["metrics"][0]["best"] = "high"
    findings.summary["metric_target"] = [0.05, 0.05, math.nan, math.nan]
    size, power = standings.tables(View(findings))
    assert ("target is 0.05" in size.caption, "high is best" in power.caption) == (True, True)
    assert [(row[0].text, row[2].text) for row in size.rows] == [("B", "0.0000"), ("A", "0.5000")]
    assert [(row[0].text, row[2].text) for row in power.rows] == [("A", "0.0000"), ("B", "0.4000")]
    assert sum(int(row[4].text) for row in power.rows) <= 1  # only its own cell can be won
