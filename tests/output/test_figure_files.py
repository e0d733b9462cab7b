import os
import subprocess
import sys

import matplotlib as mpl
import pytest

from simstudy.output.claiming import Earlier
from simstudy.output.rendering import render
from simstudy.report import painter
from tests.report import build

SETTINGS = {
    "text.usetex": True,
    "font.family": "No Such Font",
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "figure.dpi": 40,
    "pdf.fonttype": 42,
    "axes.grid": True,
}


def small():
    return build.findings({}, "A")


def figures(rendered):
    return {name: rendered.files[name] for name in painter.FIGURES}


@pytest.fixture(scope="module")
def first():
    return render(small(), Earlier())


def test_the_users_settings_change_no_byte_and_are_left_alone(first):
    assert all(1000 < len(content) < 50_000 for content in figures(first).values())
    with mpl.rc_context(SETTINGS):
        assert render(small(), Earlier()).files == first.files
        assert mpl.rcParams["text.usetex"]


def test_a_second_process_draws_the_same_when_matplotlib_cannot_start_here(first, tmp_path):
    (tmp_path / "matplotlibrc").write_text("".join(f"{k}: {v}\n" for k, v in SETTINGS.items()))
    code = (
        "import pathlib; from simstudy.output import rendering; from tests.report import build\n"
        "rendered = rendering.render(build.findings({}, 'A'), rendering.Earlier())\n"
        "for name, content in rendered.files.items(): pathlib.Path(name).write_bytes(content)"
    )
    environment = os.environ | {"MPLBACKEND": "none such", "PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run([sys.executable, "-c", code], check=True, cwd=tmp_path, env=environment)
    assert {name: (tmp_path / name).read_bytes() for name in first.files} == first.files


def test_if_the_second_process_dies_this_one_draws(first):
    painter.start()
    painter._process.kill()
    assert render(small(), Earlier()).files == first.files
    assert painter._process is None


def test_figures_are_drawn_again_only_if_they_or_the_findings_changed(first, monkeypatch):
    monkeypatch.setattr(painter, "paint", lambda _: dict.fromkeys(painter.FIGURES, b"again"))
    assert figures(render(small(), Earlier(first.files))) == figures(first)
    cut = first.files | {"figure.png": first.files["figure.png"][:-9]}
    assert render(small(), Earlier(cut)).files["figure.png"] == b"again"
    other = build.findings({}, "A", scale=2.0)
    assert render(other, Earlier(first.files)).files["figure.png"] == b"again"


def test_the_tables_are_rendered_although_the_figure_fails(first, monkeypatch):
    monkeypatch.setattr("simstudy.report.figures.main_figure", lambda _: 1 / 0)
    rendered = render(small(), Earlier())
    assert rendered.files == {k: v for k, v in first.files.items() if k not in painter.FIGURES}
    (line,) = rendered.remarks
    assert line.endswith("could not be drawn: ZeroDivisionError: division by zero")
