import io
import re
import subprocess
import sys

import pytest
from rich.cells import cell_len

from simstudy.report.terminal import show
from tests.report import build


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown(findings, file=None):
    file = file or io.StringIO()
    show(findings, file)
    return file.getvalue()


@pytest.mark.parametrize("case", build.cases())
def test_every_report_is_plain_and_fits_80_columns(case):
    text = shown(build.cases()[case])
    assert "\x1b" not in text
    assert not re.search(r"\bnan\b", text)
    assert {line.strip() for line in text.splitlines() if cell_len(line) > 80} <= {build.REPLAY}


def test_a_row_in_a_pipe_splits_into_all_its_fields():
    rows = [re.split(r"\s{2,}", line.strip()) for line in shown(build.findings()).splitlines()]
    assert ["3", "A", "2.0000 (0.0500)", "1.8000", "4.00", "differs"] in rows
    assert ["3", "C", "1.7730 (0.0500)", "1.7938", "-0.42", "agrees"] in rows


def test_a_figure_is_shown_once_if_all_were_published():
    findings = build.findings()
    assert shown(findings).count("2.2524") == 1
    findings.summary.loc[0, list(build.UNJUDGED)] = list(build.UNJUDGED.values())
    assert re.search(r"^ 3  2\.0000 \(0\.0500\)  2\.2728", shown(findings), re.MULTILINE)


def test_the_metrics_that_are_not_shown_are_named_with_their_place():
    findings = build.findings(metrics=["Loss", "Risk"], layout={"metrics": ["loss"]})
    assert shown(findings).endswith("Also recorded, in summary.csv: Risk.\n")
    findings.study["files"] = []
    assert shown(findings).endswith("Also recorded, in the Result's frames: Risk.\n")


def test_a_wide_row_keeps_its_verdict_with_its_numbers():
    grid = {"first_parameter": [1, 2], "second_parameter": [3, 4], "third_parameter": [5, 6]}
    lines = shown(build.findings(grid, "AB")).splitlines()
    place = next(index for index, line in enumerate(lines) if line.endswith("  differs"))
    assert lines[place - 1] == "first_parameter = 1, second_parameter = 3:"
    assert lines[place].split() == ["5", "A", "2.0000", "(0.0500)", "1.8000", "4.00", "differs"]


def test_a_large_sweep_ends_with_the_standings():
    assert "Best on average" in shown(build.cases()["sweep"])
    assert "Best on average" not in shown(build.findings(table="", published=False))


def test_colour_needs_a_terminal_and_changes_no_text(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    findings = build.findings()
    coloured = shown(findings, Terminal())
    assert "\x1b[1;31mdiffers\x1b[0m" in coloured
    monkeypatch.setenv("NO_COLOR", "1")
    assert shown(findings, Terminal()) == shown(findings)
    assert re.sub(r"\x1b\[[\d;]+m", "", coloured).split() == shown(findings).split()


def test_a_big_table_lists_only_what_differs():
    text = shown(build.cases()["grouped"])
    assert "95 of 96 means and 7 of 8 averages" in text
    assert len(re.findall("differs$", text, re.MULTILINE)) == 2
    assert not re.search("agrees$", text, re.MULTILINE)


def test_failures_warnings_skipped_cells_and_notes():
    text = shown(build.cases()["failing"])
    assert "B failed in 7 of 3,000 fits. First: ValueError: singular matrix" in text
    assert f"C warned in 7 of 3,000 fits. First: did not converge\n  {build.REPLAY}\n" in text
    assert "Skipped n=30 m=20: m exceeds p\n" in text
    assert "Skipped 2 more cells" in text
    assert text.endswith("A few replicates dominate the mean of C.\n")


def test_labels_stay_text():
    text = shown(build.findings(methods=build.AWKWARD))
    assert all(label in text for label in build.AWKWARD)


def test_a_narrow_encoding_gets_escapes():
    file = io.TextIOWrapper(io.BytesIO(), "ascii")
    show(build.findings(methods=["λ"]), file)
    file.seek(0)
    assert r"\u03bb" in file.read()


def test_ten_thousand_cells_are_cut_short():
    text = shown(build.findings({"a": range(100), "b": range(100)}, "A", published=False))
    assert len(text.splitlines()) < 100
    assert "first 80 of 10,000 rows; the rest are in table.md" in " ".join(text.split())


def test_text_reports_import_nothing_heavy():
    code = (
        "import sys, simstudy.report.terminal, simstudy.report.documents, simstudy.report.page\n"
        "print({'matplotlib', 'scipy', 'sklearn', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
