"""What is declared is what is used, and each kind of install works from an empty folder."""

import ast
import os
import re
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import simstudy

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
NEEDED = [Requirement(line) for line in PROJECT["dependencies"] + EXTRAS["dask"]]
PACKAGES = {"PIL": "pillow", "hydra": "hydra-core", "sklearn": "scikit-learn", "yaml": "pyyaml"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_the_dependencies_are_what_the_package_imports():
    modules = {name for path in (ROOT / "simstudy").rglob("*.py") for name in imports(path)}
    outside = modules - {"simstudy", *sys.stdlib_module_names}
    assert {PACKAGES.get(name, name) for name in outside} == {each.name for each in NEEDED}
    assert all(">=" in str(each.specifier) for each in NEEDED)


def test_constraints_pin_every_dependency_within_its_declared_range():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = dict(re.fullmatch(r"([\w-]+)==([\w.]+)", x).groups() for x in lines if x[0] != "#")
    pending, seen = NEEDED + [Requirement(x) for extra in EXTRAS.values() for x in extra], set()
    while pending:
        wanted = pending.pop()
        if (name := canonicalize_name(wanted.name)) == "simstudy":
            continue
        assert pins[name] in wanted.specifier, wanted
        if name not in seen and [d.version for d in metadata.distributions(name=name)] == [
            pins[name]
        ]:
            further = map(Requirement, metadata.requires(name) or ())
            pending += [r for r in further if not r.marker or r.marker.evaluate({"extra": ""})]
        seen.add(name)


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


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_an_install_runs_table4_and_is_not_written_to(kind, tmp_path):
    """The libraries are those already installed."""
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
