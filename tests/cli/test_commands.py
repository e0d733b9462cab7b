import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import simstudy
from simstudy.cli.help import VERBS
from simstudy.library import catalog
from tests.small import run, write

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("verb", ["", *VERBS])
def test_help_has_examples_and_fits_80_columns(cli, verb):
    shown = cli(f"{verb} --help")
    assert shown.status == 0
    assert f"  simstudy {verb}" in shown.out.partition("Example")[2]
    assert max(map(len, shown.out.splitlines())) <= 80


def test_version(cli):
    assert cli("--version").out == f"simstudy {simstudy.__version__}\n"


def test_list_names_everything(cli):
    lines = cli("list").out.splitlines()
    names = {*catalog.experiments(), *catalog.methods(), *catalog.designs(), *catalog.metrics()}
    assert names <= {line.split()[0] for line in lines if line}
    assert max(map(len, lines)) <= 80


def test_a_pipe_gets_plain_results_and_progress_goes_elsewhere(cli):
    shown = cli("run table4 replicates=5 jobs=1")
    assert "\x1b" not in shown.out + shown.err
    assert "agree" in shown.out
    assert "Wrote results/runs/table4-" in shown.err
    assert max(map(len, shown.out.splitlines())) <= 80


def test_the_report_holds_a_users_runs_and_replaces_only_itself(cli):
    run()
    assert cli("report").out == "results/report.html\n"
    assert "simstudy run sweep" in Path("results/report.html").read_text()
    assert cli("report").status == 0
    Path("mine.html").write_text("mine")
    assert cli("report out=mine.html").status == 2


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from simstudy.cli import main; main(['list'])", ["numpy", "hydra"]),
        (
            "import simstudy.engine.workers.serving, simstudy.library.fujiwara2012.methods",
            ["pandas", "sklearn", "hydra", "matplotlib"],
        ),
    ],
)
def test_quick_starts_import_nothing_heavy(code, absent):
    check = f"{code}; import sys; sys.exit([m for m in {absent} if m in sys.modules] or None)"
    subprocess.run([sys.executable, "-c", check], check=True, stdout=subprocess.DEVNULL)


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_forwards_each_key_as_one_unexpanded_word(tmp_path):
    echo = tmp_path / "simstudy"
    echo.write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    echo.chmod(0o755)
    makefile = (ROOT / "Makefile").read_text().replace("BIN := .venv/bin", f"BIN := {tmp_path}")
    (tmp_path / "Makefile").write_text(makefile)
    (tmp_path / "experiments").mkdir()
    (tmp_path / "experiments/sweep.yaml").touch()
    words = ["add=it's $(shell touch made) `x`.py:f", "n=range(1,5)", "ridge.alpha=1,2"]
    make = ["make", "--no-print-directory", "-o", ".venv/.installed", "sweep", *words]
    shown = subprocess.run(make, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert shown.stdout.splitlines() == ["run", "sweep", *words]
    assert not (tmp_path / "made").exists()


def test_the_public_names():
    assert simstudy.__all__ == sorted(simstudy.__all__)
    for module in (simstudy, simstudy.estimators, simstudy.plots):
        assert all(callable(getattr(module, name)) for name in module.__all__)


@pytest.mark.usefixtures("workdir")
def test_every_plot_of_a_result_is_drawn():
    result = run(n=[14, 20], m=[1, 2], replicates=10)
    names = ["comparison", "differences", "sweep_curves", "winner_map", "nested_loop"]
    for figure in [result.plot(), *(getattr(simstudy.plots, name)(result) for name in names)]:
        assert any(axes.has_data() for axes in figure.axes)


def test_show_says_why_stored_fits_would_be_made_again(cli):
    words = "sweep m=3 methods=mine.py:first metrics=risk replicates=3 jobs=1"
    write("mine.py", "def first(X, y):\n    return X[0]")
    assert cli(f"run {words}").status == 0
    assert "recomputed_because" not in cli(f"show {words}").out
    write("mine.py", "def first(X, y):\n    return 2 * X[0]")
    shown = yaml.safe_load(cli(f"show {words}").out)
    assert shown["fits_missing"] == 3
    assert "mine.py" in shown["recomputed_because"][0]
