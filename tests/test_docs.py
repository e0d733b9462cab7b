"""Run what the manual shows: its sh and python blocks, in order, in an empty folder."""

import re
import shlex
from dataclasses import replace
from pathlib import Path
from shutil import which

import matplotlib.pyplot as plt
import pytest

import simstudy
from simstudy.cli import main
from simstudy.config import experiment
from tests.small import write

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SLOW = ["README", "clusters", "command-line", "fujiwara2012", "hydra", "own-method", "own-study"]
MARKS = {
    "r.md": [pytest.mark.slow, pytest.mark.skipif(not which("Rscript"), reason="it needs R")],
    **{f"{name}.md": [pytest.mark.slow] for name in SLOW},
}


@pytest.fixture
def few_replicates(monkeypatch):
    build = experiment.build_simulation

    def build_small(keys, *rest):
        return build(replace(keys, replicates=3, max_replicates=6, confirm=False), *rest)

    monkeypatch.setattr(experiment, "build_simulation", build_small)
    monkeypatch.setattr("joblib.cpu_count", lambda: 1)


def run_line(line):
    program, *words = shlex.split(line, comments=True) or [""]
    if program == "make" and words != ["test"]:
        assert main(words if words[0] == "report" else ["run", *words]) == 0, line
    elif program == "simstudy":
        assert main(words) == 0, line


@pytest.mark.usefixtures("workdir", "few_replicates")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=MARKS.get(page.name, ()))
        for page in PAGES
        if re.search("```(sh|python)", page.read_text())
    ],
    ids=Path.name.fget,
)
def test_a_pages_commands_and_code_run(page):
    scope = {"__name__": "__main__"}
    for language, block in BLOCK.findall(page.read_text()):
        if file := re.match(r"# file: (.+)\n", block):
            write(file[1], block[file.end() :])
        elif language == "python":
            exec(block, scope)
        elif language == "sh":
            for line in block.replace("\\\n", "").splitlines():
                run_line(line)
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=Path.name.fget)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_readme_shows_the_committed_results():
    readme = PAGES[0].read_text()
    assert dict(BLOCK.findall(readme))["text"] in repr(simstudy.load(ROOT / "results/table4"))
    headline = re.search(r"(\d+) of the (\d+) figures", readme).expand(r"\1 of \2 figures agree")
    assert headline in (ROOT / "results/scoreboard.md").read_text()
