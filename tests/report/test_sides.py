import itertools
import re

import pandas as pd
import pytest

from simstudy.config.layout import LayoutKeys, load_layout
from simstudy.errors import InputError
from simstudy.report import layouts
from simstudy.report.view import View
from simstudy.tables import html, latex, markdown, text
from tests.report import build

GRID = {"n": [20, 50], "p": [5, 10, 15]}
NAMES = ["n", "p", "method", "metric"]


def arranged(findings=None, **layout):
    findings = findings or build.findings(GRID, "AB", ["Loss", "Risk"], published=False)
    findings.study["layout"] |= layout
    return layouts.tables(View(findings))


def outline(table):
    """The names of the keys, and the headings over the first figure."""
    first = table.columns[table.keys]
    return (
        [column.head.text for column in table.columns[: table.keys]],
        [cell.text for cell in (*first.headings, first.head)],
    )


def test_every_arrangement_puts_each_figure_under_its_own_labels():
    findings = build.findings(GRID, "AB", ["Loss", "Risk"], published=False)
    findings.summary["estimate"] = range(len(findings.summary))
    expected = findings.summary.set_index(NAMES)
    for order, cut in itertools.product(itertools.permutations(NAMES), range(5)):
        (table,) = arranged(findings, rows=list(order[:cut]), columns=list(order[cut:]))
        assert len(table.rows) * (len(table.columns) - cut) == len(expected)
        for row in table.rows:
            for column, cell in zip(table.columns[cut:], row[cut:], strict=True):
                labels = [each.text for each in (*row[:cut], *column.headings, column.head)]
                at = {n: label.split()[-1].lower() for n, label in zip(order, labels, strict=False)}
                record = expected.loc[int(at["n"]), int(at["p"]), at["method"], at["metric"]]
                assert (float(cell.text), cell.bold) == (record["estimate"], record["rank"] == 1)


def test_values_are_nested_in_the_order_named():
    (table,) = arranged(rows=["method", "metric"], columns=["p", "n"])
    assert [cell.text for row in table.rows for cell in row[:2]] == [
        *["A", "Loss", "A", "Risk", "B", "Loss", "B", "Risk"]
    ]
    assert [(cell.text, span) for cell, span in table.groups()[0]] == [
        ("", 2),
        *((f"p = {p}", 2) for p in GRID["p"]),
    ]
    assert table.breaks == {2}


@pytest.mark.parametrize(
    ("layout", "keys", "headings"),
    [
        ({"rows": ["method"]}, ["Method"], ["n = 20", "p = 5"]),
        ({"columns": ["p"]}, ["n", "Method"], ["p = 5"]),
        ({"rows": ["n"], "columns": ["p"]}, ["n"], ["p = 5", "A"]),
        ({"rows": ["method"], "columns": ["n"]}, ["p", "Method"], ["n = 20"]),
        (
            {"kind": "metrics", "rows": ["method", "estimand"]},
            ["Method"],
            ["n = 20", "p = 5", "Loss"],
        ),
        ({"across": "n"}, ["p"], ["n = 20", "A"]),
    ],
)
def test_what_the_layout_leaves_out_finds_a_place(layout, keys, headings):
    assert outline(arranged(**layout)[0]) == (keys, headings)


def test_a_parameter_that_follows_the_columns_stays_with_them():
    findings = build.findings(GRID | {"m": GRID["p"]}, "AB", published=False)
    findings = build.Findings(findings.study, findings.summary.query("m == p"))
    (table,) = arranged(findings, rows=["method"], columns=["n", "p"])
    assert outline(table) == (["Method"], ["n = 20", "p = 5", "m = 5"])
    assert len(table.columns) == 1 + 6


def test_an_average_closes_each_group_of_columns():
    findings = build.findings(GRID, "AB", average_over=["p"], published=False)
    (table,) = arranged(findings, rows=["method"], columns=["n", "p"])
    assert [column.head.text for column in table.columns[3:6]] == ["p = 15", "Average", "p = 5"]
    assert table.rows[1][4].text == f"{findings.averages['estimate'][1]:.4f}"


def test_each_estimand_has_a_row_and_a_single_number_has_none():
    findings = build.findings({"estimand": ["slope", "level"]}, "AB", ["Loss", "Time"])
    findings.study.update(grid={}, parameters=[], estimands=["slope", "level"])
    summary = findings.summary.query("metric == 'loss' or estimand == 'slope'").copy()
    summary.loc[summary["metric"] == "time", "estimand"] = ""
    loss, time = arranged(build.Findings(findings.study, summary, pd.DataFrame()))
    assert outline(loss) == (["Estimand"], ["A"])
    assert [row[0].text for row in loss.rows] == ["slope", "level"]
    assert (outline(time), len(time.rows)) == (([], ["A"]), 1)


def test_every_format_shows_the_nested_headings():
    (table,) = arranged(rows=["method"], columns=["metric", "n", "p"])
    assert "| Method | Loss: n = 20: p = 5 | Loss: n = 20: p = 10 |" in markdown.render(table)
    spans = re.findall(r'colspan="(\d)" class="group">(.*?)<', html.render(table))
    assert spans == [("6", "Loss"), ("6", "Risk"), *[("3", "n = 20"), ("3", "n = 50")] * 2]
    assert r"\multicolumn{3}{c}{$n = 20$} & \multicolumn{3}{c@{}}{$n = 50$} \\" in latex.render(
        table
    )
    lines = [line.split("  ") for line in text.render(table).splitlines()]
    words = [[word.strip() for word in line if word.strip("- ")] for line in lines]
    assert [words[1], words[3], words[5][:2]] == [
        ["Loss"],
        ["n = 20", "n = 50"],
        ["Method", "p = 5"],
    ]


def test_a_screen_shows_the_first_columns_of_very_many():
    (table,) = arranged(build.findings({"m": range(200)}, "A", published=False), rows=["method"])
    short = table.first_rows(80, "table.md")
    assert (len(short.columns), short.notes[-1][:30]) == (81, "The first 80 of 200 columns; t")


def loaded(**keys):
    return load_layout(LayoutKeys(**keys), ["n", "p"], ["p"], ["a", "b"], ["a", "b"], False)


def test_naming_the_metric_shows_every_metric():
    assert loaded(kind="means", rows="method")["metrics"] == ["a"]
    assert loaded(kind="means", rows="metric")["metrics"] == ["a", "b"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rows": ["methods"]}, "layout.rows: 'methods'; did you mean 'method'"),
        ({"columns": ["sigma"]}, "layout.columns: 'sigma'; .*"),
        ({"rows": ["n"], "columns": ["n"]}, "names n twice"),
        ({"rows": ["n", "n"]}, "names n twice"),
        ({"rows": ["method"], "across": "n"}, "layout.across is short for"),
        ({"rows": ["method"], "kind": "winners"}, "kind: winners does not show"),
        ({"columns": ["p"], "averaged": True}, "averages away"),
    ],
)
def test_a_bad_layout_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        loaded(**keys)
