import math
import re
import shutil
import subprocess

import pytest

from simstudy.report.documents import documents, table_latex
from simstudy.report.view import View
from tests.report import build

RESULTS = build.ROOT / "results"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def complaints(fragments, folder, points=10):
    """Compile the fragments in one article, with only the packages that they ask for."""
    packages = {re.match(r"% Needs (.*)\.\n", text)[1] for text in fragments.values()}
    lines = [rf"\documentclass[{points}pt]{{article}}", *sorted(packages), r"\begin{document}"]
    for index, text in enumerate(fragments.values()):
        (folder / f"part{index}.tex").write_text(text, encoding="utf-8")
        lines.append(rf"\typeout{{PART {index}}}\input{{part{index}}}\clearpage")
    (folder / "all.tex").write_text("\n".join([*lines, r"\end{document}"]))
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "-draftmode", "all"]
    run = subprocess.run(command, cwd=folder, capture_output=True, timeout=300)
    found, name = [], "preamble"
    for line in (folder / "all.log").read_text(errors="replace").splitlines():
        if line.startswith("PART "):
            name = list(fragments)[int(line[5:])]
        elif re.match("!|Overfull|Missing character|.*Float too large", line):
            found.append(f"{name}: {line}")
    return found or ["pdflatex failed"] * bool(run.returncode)


@pytest.fixture(scope="module")
def generated():
    return {
        f"{case}: {name}": text
        for case, findings in build.cases().items()
        for name, text in documents(View(findings)).items()
        if name.endswith(".tex")
    }


@needs_latex
@pytest.mark.parametrize("points", [10, 12])
def test_every_layout_compiles_and_fits_the_page(generated, tmp_path, points):
    assert complaints(generated, tmp_path, points) == []


@needs_latex
def test_the_committed_tables_compile_and_fit_the_page(tmp_path):
    fragments = {str(path): path.read_text("utf-8") for path in sorted(RESULTS.glob("*/*.tex"))}
    if not fragments:
        pytest.skip("results/ holds no table")
    assert complaints(fragments, tmp_path) == []


@needs_latex
def test_the_check_sees_a_table_that_is_too_wide_or_too_tall(tmp_path):
    table = table_latex(View(build.findings()))
    wide = table.replace("\\midrule\n", "\\midrule\n\\rule{30cm}{1pt}")
    tall = table.replace("\\midrule\n", "\\midrule\n\\rule{1pt}{30cm}")
    found = " ".join(complaints({"wide": wide, "tall": tall}, tmp_path))
    assert "wide: Overfull" in found
    assert "tall: LaTeX Warning: Float too large" in found


@needs_latex
def test_a_long_table_does_not_exhaust_the_floats(tmp_path):
    findings = build.findings({"a": range(60), "b": range(40)}, "A", published=False)
    assert complaints({"long": table_latex(View(findings))}, tmp_path) == []


def test_only_a_table_whose_keys_fill_the_page_needs_graphicx(generated):
    needing = {name.split(":")[0] for name, text in generated.items() if "graphicx" in text}
    assert needing == {"metrics, awkward"}


def test_a_grouped_table_stays_in_one_piece_with_its_average_across_the_keys():
    text = table_latex(View(build.cases()["grouped"]))
    assert text.count(r"\begin{tabular}") == 1
    assert r"\multicolumn{3}{@{}l}{Average} & 2.0159 &" in text


def test_a_footnote_on_every_row_takes_its_room_once():
    findings = build.findings({"m": range(24)}, "A", published=False)
    findings.summary[["estimate", "failed"]] = [math.nan, 1000]
    assert table_latex(View(findings)).count("failed in every") == 1
    assert table_latex(View(findings)).count(r"\begin{tabular}") == 1


def test_a_split_table_keeps_every_figure_and_one_caption():
    findings = build.cases()["means, many added"]
    text = table_latex(View(findings))
    assert text.count(r"\begin{tabular}") > 1
    assert text.count(r"\caption") == 1
    assert all(f"{value:.4f}" in text for value in findings.summary["estimate"])
