"""Workers that differ from the client: in their Python, their packages or their disk."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import simstudy
from simstudy.engine.workers import cluster as dispatch
from simstudy.usercode import travel
from tests.engine.clusters import Cluster, hiding, start_with
from tests.engine.processes import stored_files
from tests.small import computed, run, write
from tests.usercode.own import notebook

pytestmark = pytest.mark.slow
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
FRESH = {"store": "fresh/store", "out": "fresh/out"}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="module")
def far(home, tmp_path_factory):
    """Its worker cannot see `home`, and has packages of its own. Its scheduler has no simstudy."""
    folder = tmp_path_factory.mktemp("cluster")
    write(folder / "hidden/simstudy.py", "raise ModuleNotFoundError('simstudy')")
    write(folder / "helper.py", "SCALE = 99")
    site = folder / "site-packages"
    for name in ("alike", "unlike", "only_there"):
        write(site / f"{name}.py", "SCALE = 1")
    with Cluster(folder, PYTHONPATH=folder / "hidden") as cluster:
        cluster.add_worker(python=[*hiding(home), sys.executable], PYTHONPATH=site, OWN_SCALE=9)
        yield cluster


@pytest.fixture(autouse=True)
def folder(home, workdir, monkeypatch):
    for name, scale in {"alike": 1, "unlike": 2, "only_here": 2}.items():
        write(home / f"site-packages/{name}.py", f"SCALE = {scale}")
    monkeypatch.syspath_prepend(home / "site-packages")
    (folder := home / workdir.name).mkdir()
    monkeypatch.chdir(folder)
    yield folder
    for name in ("alike", "unlike", "only_here"):
        sys.modules.pop(name, None)


def assert_as_local(cluster, **study):
    there, again, here = cluster.run(**study, out="there"), run(**study), run(**study, **FRESH)
    assert (computed(there), computed(again)) == (computed(here), 0)
    assert not there.replicates.error.str.len().any()
    assert there.replicates.equals(here.replicates)


def assert_refused(cluster, message, **study):
    """And a local run then has no trace of the worker."""
    with pytest.raises(simstudy.SimstudyError, match=rf"Dask worker tcp://\S+ .*{message}"):
        cluster.run(**study)
    assert run(**study).replicates.equals(run(**study, **FRESH).replicates)


def rare(expression, opening=""):
    """A method that evaluates this in a few replicates, and hides any error."""
    text = f"""
        import importlib, os
        {opening}
        def f(X, y):
            try:
                return X[0] * ({expression} if y[0] > 2 else 1)
            except Exception:
                return X[1]
        """
    return write("m.py", text) + ":f"


def test_a_data_file_that_is_first_read_in_a_rare_branch(far):
    write("tables/v7.dat", "0.25")
    method = rare("float(open('selbat'[::-1] + os.sep + 'tad.7v'[::-1]).read())")
    assert_as_local(far, methods=method)


def test_folders_and_variables(far, monkeypatch):
    monkeypatch.setenv("OWN_SCALE", "3")
    write("data/inner/a.txt", "")
    Path("empty").mkdir()
    seen = "len(os.listdir('data')) + os.path.isdir('empty')"
    method = rare(f"{seen} + int(os.environ['elacs_nwo'[::-1].upper()])")
    assert_as_local(far, methods=method)


def test_a_package_with_helpers(far):
    write("mine/__init__.py", "")
    write("mine/shrink.py", "def shrink(b):\n    return b / 7\n")
    write("helper.py", "SCALE = 3")
    method = """
        import alike, helper
        from .shrink import shrink
        def f(X, y):
            return shrink(X.T @ y) * helper.SCALE * alike.SCALE
        """
    assert_as_local(far, methods=write("mine/fit.py", method) + ":f")


def test_a_notebooks_class(far):
    write("scale.txt", "20")
    cell = notebook(
        "class Shrunk:\n"
        "    def fit(self, X, y):\n"
        "        self.coef_ = X.T @ y / float(open('scale.txt').read())\n"
        "        return self\n"
        "    def predict(self, X):\n"
        "        return X @ self.coef_\n"
    )
    assert_as_local(far, methods=cell["Shrunk"]())


@needs_r
def test_an_r_method(far):
    write("lib/shrink.R", "shrink <- function(b) b / 20")
    write("v7.dat", "0.25")
    method = """
        source("lib/shrink.R")
        f <- function(X, y) {
          scale <- if (y[1] > 2) scan(paste0("v", 7, ".d", "at"), quiet = TRUE) else 1
          shrink(drop(crossprod(X, y))) * scale + rnorm(ncol(X))
        }
        """
    assert_as_local(far, methods=write("m.R", method) + ":f")


def test_a_large_bundle_goes_to_a_worker_once(far, monkeypatch):
    write("big.txt", "2" + " " * 10**6)
    verbs, to = [], dispatch.Envoy.to

    def noting(envoy, verb, *arguments):
        verbs.append((verb, sum(map(len, arguments)) > 10**6))
        return to(envoy, verb, *arguments)

    monkeypatch.setattr(dispatch.Envoy, "to", noting)
    assert_as_local(far, methods=rare("K", "K = float(open('big.txt').read())"), m=[1, 2, 3])
    assert [verb for verb, is_large in verbs if is_large] == ["keep"]


def test_a_file_that_is_too_large_to_send(far, monkeypatch):
    monkeypatch.setattr(travel, "LARGEST_BUNDLE", 1000)
    write("big.txt", "2" + " " * 1000)
    assert_refused(far, "lacks big.txt", methods=rare("float(open('big.txt').read())"))


def test_a_file_that_is_named_by_its_absolute_path(far, folder):
    path = write(str(folder / "scale.txt"), "2")
    assert_refused(far, "lacks scale.txt", methods=rare(f"float(open({path!r}).read())"))


@pytest.mark.parametrize("name", ["unlike", "only_here"])
def test_a_package_that_differs(far, name):
    method = rare(f"{name}.SCALE", f"import {name}")
    assert_refused(far, f"another version of {name}", methods=method)


@pytest.mark.parametrize("name", ["unlike", "only_here", "only_there"])
def test_a_package_that_differs_and_is_imported_in_a_rare_branch(far, name):
    method = rare(f"importlib.import_module({name[::-1]!r}[::-1]).SCALE")
    assert_refused(far, name, methods=method)


@pytest.mark.parametrize("end", ["os._exit(1)", "subprocess.run('exit 1', shell=True, check=True)"])
def test_a_failure_on_a_worker_alone(far, folder, end):
    method = f"""
        import os, subprocess
        def f(X, y):
            if y[0] > 3 and not os.access({str(folder)!r}, os.F_OK):
                {end}
            return X[0]
        """
    assert_refused(far, "succeeds here failed there", methods=write("m.py", method) + ":f")


def test_a_methods_own_failures_are_stored(far):
    method = write("m.py", "def f(X, y):\n    assert y[0] < 3\n    return X[0]\n") + ":f"
    there = far.run(methods=method).replicates
    assert there.error.str.contains("AssertionError").any()
    assert computed(run(methods=method)) == 0
    assert there.equals(run(methods=method, **FRESH).replicates)


@needs_r
def test_a_worker_without_r(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.add_worker(PATH=cluster.folder)
        method = write("m.R", "f <- function(X, y) X[1, ]") + ":f"
        with pytest.raises(simstudy.SimstudyError, match=r"Dask worker tcp.*R is needed"):
            cluster.run(methods=method)
    assert not stored_files()


@pytest.mark.parametrize("part", ["extra", "Python"])
def test_a_worker_that_joins_late_is_checked(part, tmp_path_factory, monkeypatch):
    python = os.environ.get("OTHER_PYTHON") if part == "Python" else sys.executable
    if not python:
        pytest.skip("set OTHER_PYTHON to another minor version that has the same distributed")
    write("site-packages/extra.py", "SCALE = 1")
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        write(cluster.folder / "site-packages/extra.py", "SCALE = 2")
        with monkeypatch.context() as patch:
            patch.setenv("PYTHONPATH", str(Path("site-packages").resolve()))
            method = rare("extra.SCALE", "import extra")
            process = start_with(method, f"engine.address={cluster.address}")
        assert any("no workers yet" in line for line in process.stderr)
        worker = cluster.add_worker(python=[python], PYTHONPATH=cluster.folder / "site-packages")
        assert f"has another version of {part}" in process.communicate(timeout=120)[1]
        assert process.returncode
        assert worker.poll() is None
    assert not stored_files()
