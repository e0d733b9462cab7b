import html
import json
import os
import re
import shutil
import subprocess

import pytest

from simstudy.drawing.panels import notice
from simstudy.report.documents import documents
from simstudy.report.page import Section, fragment, page
from simstudy.report.view import View
from tests.report import build

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    *["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"],
    *["--disable-background-networking", "--disable-component-update"],
    *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
]
PHONE = 360
# Headless windows have a least width, so the page is measured in a frame of a phone's width.
PROBE = """<!DOCTYPE html><meta charset="utf-8"><pre id="found"></pre>
<iframe style="width: %dpx; height: 700px; border: 0" srcdoc="%s" onload="
  const page = this.contentDocument;
  for (const folded of page.querySelectorAll('details')) folded.open = true;
  page.querySelector('button').click();
  document.getElementById('found').textContent = JSON.stringify({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    images: [...page.images].map(image => image.naturalWidth > 0),
    heads: [...page.querySelectorAll('th')].map(head => head.textContent),
    selected: page.getSelection().getRangeAt(0).toString(),
  });
"></iframe>"""
CASES = ["grouped", "metrics, awkward", "failing", "example", "means, one replicate", "long labels"]


@pytest.fixture(scope="module")
def report():
    with pytest.MonkeyPatch.context() as patch:  # the figures have tests of their own
        patch.setattr("simstudy.report.figures.main_figure", lambda _: notice("A figure"))
        patch.setattr("simstudy.report.figures.replicates.that_apply", lambda *_: {})
        return page([Section(build.cases()[case]) for case in CASES])


@pytest.fixture(scope="module")
def in_browser(report, tmp_path_factory):
    if not CHROMIUM:
        pytest.skip("chromium is not on the PATH")
    folder = tmp_path_factory.mktemp("browser")
    probe = folder / "probe.html"
    probe.write_text(PROBE % (PHONE, html.escape(report)), encoding="utf-8")
    command = [CHROMIUM, *FLAGS, f"--user-data-dir={folder}/profile", "--dump-dom", probe.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    return json.loads(html.unescape(re.search('<pre id="found">(.*?)</pre>', dom)[1]))


def test_the_page_does_not_scroll_sideways_on_a_phone(in_browser):
    assert in_browser["overflow"] == 0


def test_every_figure_loads(in_browser):
    assert in_browser["images"] == [True] * len(CASES)


def test_labels_stay_text_in_the_browser(in_browser):
    assert set(build.AWKWARD) <= set(in_browser["heads"])


def test_the_button_takes_the_latex(in_browser):
    assert in_browser["selected"] in [
        documents(View(build.cases()[case]))["table.tex"] for case in CASES
    ]


def test_the_page_needs_no_network(report):
    targets = re.findall(r'(?:src|href)="(.{5})', report)
    assert set(targets) == {"data:", "#stud"}
    assert not re.search(r"url\(|@import", report)


def test_the_scoreboard_and_what_differs_come_before_any_study(report):
    opening = report[: report.index("<section")]
    assert opening.index("figures agree") < opening.index("What does not reproduce")
    assert opening.count(">differs<") == 5
    assert report.count("<section") == len(CASES)


def test_a_study_shows_its_command_misprints_and_failures(report):
    for text in ["simstudy run demo", "repeats its neighbour", "B failed in 7", build.REPLAY]:
        assert text in report


def test_a_study_that_numbers_no_table_is_still_counted(monkeypatch):
    monkeypatch.setattr("simstudy.report.page._figures", lambda *_: "")
    report = page([Section(build.findings(table=""), lambda: None)])
    assert "figures agree" in report[: report.index("<section")]


def test_a_page_may_be_empty():
    assert "No published figure has been judged yet." in page([])


@pytest.mark.parametrize("case", build.cases())
def test_a_fragment_holds_no_markup_from_its_labels(case):
    text = fragment(View(build.cases()[case]))
    assert text.count("<b>") == text.count("</b>")
    assert "$x$" not in text


def test_a_fragment_of_many_cells_says_where_the_rest_is():
    text = fragment(View(build.findings({"a": range(500)}, "A", published=False)))
    assert text.count("<tr") == 1 + 80
    assert "first 80 of 500 rows" in text
