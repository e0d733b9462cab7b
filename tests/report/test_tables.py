import math

import pytest

from simstudy.report import comparison, layouts, ranking, scoreboard
from simstudy.report.documents import documents, table_markdown
from simstudy.report.layouts import standings
from simstudy.report.view import View
from simstudy.tables.table import wrap_words
from tests.report import build


def texts(table):
    return [[cell.text for cell in row] for row in table.rows]


def heads(table):
    return [column.head.text for column in table.columns]


def tables(case):
    return layouts.tables(View(build.cases()[case]))


def test_means_have_the_best_in_bold_and_constants_in_the_caption():
    assert table_markdown(View(build.findings({"n": [30], "m": [3, 8]}))) == (
        "**Prediction error: Loss (n = 30)**\n\n"
        "| m | A | B | C |\n"
        "| --: | --: | --: | --: |\n"
        "| 3 | 2.0000 | 2.2728 | **1.7730** |\n"
        "| 8 | 2.2524 | 2.0423 | **1.7123** |\n\n"
        "The best is in bold. From 1,000 replicates.\n"
    )


def test_a_lone_method_is_not_called_the_best():
    (table,) = tables("means, one method")
    assert not table.emphasis
    assert not any(cell.bold for row in table.rows for cell in row)


def test_grouped_means_rank_within_each_block_and_end_with_the_average():
    findings = build.cases()["grouped"]
    (table,) = tables("grouped")
    assert [(group.text, span) for group, span in table.groups()[0]] == [
        ("", 3),
        ("n = 30", 4),
        ("n = 50", 4),
    ]
    assert table.breaks == {4, 8, 12}
    assert texts(table)[-1] == ["Average", "", ""] + [
        f"{v:.4f}" for v in findings.averages.estimate
    ]
    for block in (row[start : start + 4] for row in table.rows for start in (3, 7)):
        ordered = sorted(block, key=lambda cell: float(cell.text))
        assert [(cell.bold, cell.italic) for cell in ordered] == [(1, 0), (0, 1), (0, 0), (0, 0)]


def test_an_across_with_one_value_goes_in_the_caption():
    (table,) = tables("one block")
    assert table.groups() == []
    assert "(k = 10, n = 30)" in table.caption
    assert table.rows[-1][0].text == "Average"


@pytest.mark.parametrize(("best", "expected"), [("high", max), ("low", min), (0.0, min)])
def test_averages_are_ranked_by_what_the_metric_calls_best(best, expected):
    findings = build.findings(average_over=["m"])
    findings.study["metrics"][0]["best"] = best
    averages = layouts.tables(View(findings))[0].rows[-1][1:]
    assert [cell for cell in averages if cell.bold] == [expected(averages)]


@pytest.mark.parametrize(("changed", "head"), [(False, "ρ_y"), (True, "rho_y")])
def test_only_a_papers_own_table_takes_its_notation(changed, head):
    findings = build.findings({"rho_y": [0.2, 0.9]}, changed=changed)
    findings.study["parameters"][0]["symbol"] = r"\rho_y"
    assert heads(layouts.tables(View(findings))[0])[0] == head
    assert r"$\rho_y$" in documents(View(findings))["table.tex"]


def test_one_pair_is_tested_beside_its_means_and_more_pairs_below():
    (joined,) = tables("one pair")
    assert heads(joined) == ["m", "A", "B", "p-value", "Difference", "95% interval"]
    assert texts(joined)[0] == ["3", "2.0000", "2.2728", "4.9e-08", "-0.2728", "(-0.3708, -0.1748)"]
    assert len(tables("means_and_tests, published")) == 2


def test_a_layout_may_show_p_values_alone():
    findings = build.findings(layout={"kind": "tests", "intervals": False})
    assert heads(layouts.tables(View(findings))[0]) == ["m", "Methods", "p-value"]


@pytest.mark.parametrize(
    "case", ["tests, one method", "tests, one replicate", "winners, one method"]
)
def test_with_nothing_to_test_the_means_are_shown_with_the_reason(case):
    (table,) = tables(case)
    assert table.rows[0][1].text == "2.0000"
    assert "nothing to test" in table.notes[-1]


def test_averaged_metrics_have_a_row_for_each_group_and_method():
    _, table = tables("averaged")
    assert (len(table.rows), len(table.columns), table.keys) == (6 * 6, 3 + 11, 3)
    assert table.breaks == set(range(6, 36, 6))
    assert table.notes[-1] == "Averaged over ρ, τ."


def test_the_standings_say_which_method_to_pick():
    findings = build.findings({"m": range(8)}, published=False)
    (table,) = standings.tables(View(findings))
    means = findings.summary.pivot(index="m", columns="method", values="estimate")
    behind = means.sub(means.min(axis=1), axis=0)
    alone = findings.winners.query("significant")["winner"].tolist()
    assert [row[:5] for row in texts(table)] == [
        [
            name.upper(),
            *(f"{x:.4f}" for x in (means[name].mean(), behind[name].mean(), behind[name].max())),
            str(alone.count(name)),
        ]
        for name in means.mean().sort_values().index
    ]
    assert table.rows[0][1].error == f"{build.ERROR / math.sqrt(8):.4f}"
    assert table.notes[0].startswith(f"Best on average: {means.mean().idxmin().upper()}.")


def test_the_standings_leave_out_a_cell_where_a_method_has_no_estimate():
    (table,) = standings.tables(View(build.cases()["failing"]))
    assert "over 2 cells" in table.caption
    assert [row[0].text for row in table.rows if row[1].sample] == ["B"]


def test_a_winner_is_starred_only_if_significant():
    findings = build.findings({"m": range(8)}, layout={"kind": "winners"})
    (table,) = layouts.tables(View(findings))
    stars = [row[2].endswith("*") for row in texts(table)]
    assert stars == findings.winners["significant"].tolist()
    assert 0 < sum(stars) < 8
    assert texts(table)[0] == ["0", "A*", "C*", "", "0.2270", "4.00", "differs"]
    assert [bool(row[3]) for row in texts(table)] == [not star for star in stars]


def test_odd_parameter_values_are_kept_apart():
    (table,) = tables("means, odd values")
    assert len(table.rows) == 16
    assert texts(table)[0][:4] == ["3", "true", "ar1", "2"]
    assert texts(table)[-1][:4] == ["inf", "false", "equal", "none"]


def test_failures_are_marked():
    (table,) = tables("failing")
    assert (table.rows[0][2].sample, "some failed" in table.notes[-1]) == ("993", True)
    assert (table.rows[1][2].text, table.rows[1][2].note[-16:]) == ("–", "every replicate.")


def test_an_example_is_pivoted_with_the_printed_digits():
    first, second = tables("example")
    assert texts(first) == [["first", "0.143", "0.286"], ["second", "0.429", "0.571"]]
    assert heads(second) == ["", "1 comp", "2 comps"]


def test_a_misprint_is_shown_as_printed_and_judged_as_corrected():
    (table,) = comparison.tables(View(build.findings()))
    assert texts(table)[1] == ["3", "B", "2.2728", "9.8765", "0.54", "agrees"]
    assert table.rows[1][2].error == "0.0500"
    assert table.rows[1][3].note.endswith("repeats its neighbour. Judged against 2.2458.")


@pytest.mark.parametrize("case", ["one pair", "grouped", "example", "wide example"])
def test_every_printed_figure_is_in_the_comparison(case):
    findings = build.cases()[case]
    text = documents(View(findings))["comparison.tex"].replace("$-$", "-")
    for frame in findings.frames().values():
        for column in {"printed", "printed_ci_low", "printed_ci_high"} & set(frame.columns):
            assert all(printed in text for printed in frame[column])
    assert ("by chance" in text) == ("example" not in case)


def test_a_corrected_figure_of_an_example_says_what_was_judged():
    findings = build.example()
    findings.summary.loc[1, ["printed", "note"]] = ["2.86", "The point is misplaced"]
    cell = comparison.tables(View(findings))[0].rows[1][3]
    assert (cell.text, cell.note) == ("2.86", "The point is misplaced. Judged against 0.286.")


def test_a_difference_shows_its_margin():
    table = comparison.tables(View(build.findings(layout={"kind": "tests"})))[0]
    assert table.rows[0][2].text == "-0.2728 ± 0.0980"


def test_a_note_goes_with_the_figure_that_it_is_about():
    findings = build.findings(layout={"kind": "tests"})
    findings.tests.loc[0, "note"] = "the interval gives another p-value"
    differences, tests = comparison.tables(View(findings))
    assert list(tests.marks()) == ["The interval gives another p-value."]
    (misprint,) = differences.marks()
    assert misprint.startswith("Misprint: the figure repeats its neighbour. Judged against")


def test_only_a_corrected_figure_is_called_a_misprint():
    findings = build.findings()
    findings.summary.loc[0, "note"] = "from a pilot study"
    assert comparison.tables(View(findings))[0].rows[0][3].note == "From a pilot study."


def test_a_figure_from_another_table_says_so():
    findings = build.findings()
    findings.summary.loc[0, "source"] = "6"
    assert comparison.tables(View(findings))[0].rows[0][3].note == "Published in Table 6."
    findings.summary["source"] = "6"
    (table,) = comparison.tables(View(findings))
    assert (table.rows[0][3].note, table.notes[-1]) == ("", "Published in Table 6.")


def test_an_added_method_is_ranked_and_tested_from_its_own_side():
    view = View(build.findings({"m": [3]}, added=["C"]))
    (ranks,), (tests,) = ranking.ranks(view), ranking.tests(view)
    assert tests.caption.startswith("C against the others")
    assert texts(ranks) == [
        ["C", "1", "1.7730", "yes"],
        ["A", "2", "2.0000", ""],
        ["B", "3", "2.2728", ""],
    ]
    assert texts(tests)[0] == ["A", "better", "1.7e-05", "-0.2270", "(-0.3250, -0.1290)"]
    assert len(tests.rows) == 2


def test_an_added_method_can_be_worse_or_unclear():
    findings = build.findings({"m": range(8)}, "AB", added=["A"])
    results = [row[2] for row in texts(ranking.tests(View(findings))[0])]
    assert results == ["better", "worse", "worse", "worse", "better", "better", "better", "unclear"]


def test_the_scoreboard_counts_only_tables_as_they_stand():
    studies = [
        build.findings(table="10", layout={"kind": "winners"}),
        build.example(),
        build.findings(table="9", methods="AB", layout={"kind": "means_and_tests"}),
        build.findings(changed=True),
        build.findings(table=""),
    ]
    lines = scoreboard.markdown(studies).splitlines()
    assert lines[0] == (
        "Simulations: 9 of 12 figures agree and 3 differ; up to 0.02 would differ by chance."
    )
    assert lines[2] == "Worked examples, to the printed digits: 6 of 7 figures agree and 1 differs."
    assert [line for line in lines if line.endswith(("demo |", "|  |"))] == [
        "| Table 9 | **2** | 0.02 | 5 of 6 | 2 of 3 |  | demo |",
        "| Table 10 | **1** |  |  |  | 2 of 3 | demo |",
        "| All | **3** | 0.02 | 5 of 6 | 2 of 3 | 2 of 3 |  |",
        "| Wheat | **1** | 6 of 7 | demo |",
    ]
    assert scoreboard.markdown(studies[3:]) == "No published figure has been judged yet.\n"


def test_the_scoreboard_says_how_many_figures_were_never_printed():
    findings = build.findings(layout={"kind": "tests"})
    findings.tests.loc[:3, "printed"] = ""
    (line,) = scoreboard.headlines([View(findings)])
    assert line.endswith("4 are differences between two printed means, and 1 of those differ.")


def test_markdown_keeps_labels_as_text():
    text = table_markdown(View(build.cases()["metrics, awkward"]))
    escaped = [r"Cp\# 50%\_a &amp; &lt;b&gt;", "=1+1", r"\$x\$", r"\[bold\]", build.AWKWARD[-1]]
    assert f"| {' | '.join(escaped)} |" in text


def test_a_long_parameter_breaks_before_its_value_and_not_inside_it():
    assert wrap_words("distribution = Gaussian, n = 5", 20) == ["distribution =", "Gaussian, n = 5"]
