"""A real scheduler and worker processes on loopback, which cannot see the study's files."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

import simstudy
from tests.engine.processes import STUDY, start, stored_files, wait_until, write_method
from tests.small import computed, rows, run, write

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("workdir")


class Cluster:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        file = folder / "scheduler.json"
        self._start("dask_scheduler", "--port=0", f"--scheduler-file={file}")
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def _start(self, program, *words):
        local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.{program}", *local, *words],
            cwd=self._folder,
            stderr=subprocess.DEVNULL,
        )
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def add_workers(self, count, *words):
        words = (self.address, "--nthreads=1", "--no-nanny", *words)
        workers = [self._start("dask_worker", *words) for _ in range(count)]
        with distributed.Client(self.address) as client:
            client.wait_for_workers(count, timeout=120)
        return workers


@pytest.fixture
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


def test_a_killed_worker_changes_no_replicate(cluster, uninterrupted):
    workers = cluster.add_workers(2)
    write_method()
    process = start("engine=dask", f"engine.address={cluster.address}")
    wait_until(lambda: len(stored_files()) > 1)
    assert process.poll() is None
    workers[0].kill()
    message = process.communicate()[1]
    assert process.returncode == 0, message
    assert simstudy.load("out").replicates.equals(uninterrupted)


def test_a_local_cluster_gives_the_same_replicates_and_survives_a_crash(uninterrupted):
    write_method()
    write("crash.py", "import os\ndef f(X, y):\n    return os._exit(1) if y[0] > 3 else X[0]\n")
    study = STUDY | {"m": 2, "replicates": 40, "jobs": 2}
    result = run(**study, engine="dask", add="crash.py:f")
    assert computed(result) == 120
    expected = rows(uninterrupted[uninterrupted.replicate < 40], m=2)
    assert result.replicates[:80].equals(expected)
    assert 0 < rows(result.replicates, method="f").error.str.contains("WorkerDied").sum() < 5


def test_another_version_on_a_worker_is_refused(cluster):
    cluster.add_workers(1, "--preload", "import simstudy; simstudy.__version__ = '0.0.1'")
    with pytest.raises(simstudy.SimstudyError, match=r"another version of simstudy: 0\.0\.1 there"):
        run(**{"engine.address": cluster.address})


def test_an_unreachable_scheduler():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(simstudy.SimstudyError, match="cannot reach a Dask scheduler"):
            run(**{"engine.address": f"tcp://127.0.0.1:{unused.getsockname()[1]}"})
