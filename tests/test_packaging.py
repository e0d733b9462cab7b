"""Each kind of install works from an empty folder. The libraries are those already installed."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

import simstudy

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.slow


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def source(kind, folder):
    if kind == "git":
        if not (ROOT / ".git").exists():
            pytest.skip("this is no git checkout")
        return f"git+{ROOT.as_uri()}"
    call(sys.executable, "-m", "build", f"--{kind}", "--outdir", folder / "dist", ROOT)
    (built,) = (folder / "dist").iterdir()
    return built


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_an_install_runs_table4_and_is_not_written_to(kind, tmp_path):
    home, empty = tmp_path / "venv", tmp_path / "empty"
    empty.mkdir()
    venv.create(home, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python"]
    call(*pip, "install", "--no-deps", source(kind, tmp_path))
    (package,) = home.glob("lib/*/site-packages/simstudy")
    package.with_name("libraries.pth").write_text(sysconfig.get_path("purelib"))
    assert (package / "py.typed").exists()

    # Permissions do not stop root, so a file blocks each folder that could hold the kernels.
    for compiled in (package / "core/__pycache__").glob("*"):
        compiled.unlink()
    (package / "core/__pycache__").rmdir()
    (package / "core/__pycache__").touch()
    cache = tmp_path / "cache" if kind == "wheel" else Path(os.devnull)
    settings = {"SIMSTUDY_CACHE": "", "XDG_CACHE_HOME": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    before, place = set(package.rglob("*")), {"cwd": empty, "env": os.environ | settings}

    shown = call(home / "bin/simstudy", "run", "table4", "replicates=20", "jobs=1", **place)
    assert "agree" in shown
    (folder,) = empty.glob("results/runs/table4-*")
    assert simstudy.load(folder).manifest["fits_computed"] == 180
    assert "my_study.yaml" in call(home / "bin/simstudy", "new", "my_study", **place)
    assert call(home / "bin/simstudy", "report", **place) == "results/report.html\n"
    where = call(home / "bin/python", "-c", "import simstudy; print(simstudy.__file__)", **place)
    assert Path(where).parent == package
    assert set(package.rglob("*")) == before
    assert cache.is_dir() == (kind == "wheel")
