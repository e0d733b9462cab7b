"""A real Dask scheduler and worker processes on loopback, started in a folder of their own."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from tests.engine.processes import is_gone, wait_until
from tests.small import COMMAND, run

distributed = pytest.importorskip("distributed")
_LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


def start_with(method, *words):
    """A small study of one method, as a process of its own."""
    study = ["sweep", "n=14", "p=4", "m=2", f"methods={method}", "replicates=40"]
    return subprocess.Popen(
        [*COMMAND, "run", *study, *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def hiding(folder):
    """The start of a command, for which `folder` is empty."""
    words = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"', str(folder)]
    try:
        subprocess.run([*words, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this system cannot hide a folder from one process")
    return words


class Cluster(ExitStack):
    def __init__(self, folder, **variables):
        super().__init__()
        self.folder, self._variables, self.workers = folder, variables, []

    def __enter__(self):
        file = self.folder / "scheduler.json"
        words = ["--port=0", f"--scheduler-file={file}"]
        self.scheduler = self._start([sys.executable], "scheduler", words, self._variables)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        return self

    def _start(self, python, program, words, variables):
        process = subprocess.Popen(
            [*python, "-m", f"distributed.cli.dask_{program}", *_LOOPBACK, *words],
            cwd=self.folder,
            env=os.environ | {name: str(value) for name, value in variables.items()},
            stderr=subprocess.DEVNULL,
        )
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    def add_worker(self, *words, python=(sys.executable,), **variables):
        words = (self.address, "--nthreads=1", "--no-nanny", *words)
        self.workers.append(self._start(python, "worker", words, variables))
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(len(self.workers), timeout=120)
        return self.workers[-1]

    def children(self):
        found = [psutil.Process(worker.pid).children(recursive=True) for worker in self.workers]
        return [child for children in found for child in children if not is_gone(child)]

    def run(self, **study):
        return run(**study, **{"engine.address": self.address})
