"""A study that runs long enough to be interrupted, as a process of its own."""

import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.small import COMMAND, write

SLOW = """
import time
from helper import shrink
def slow(X, y, rng):
    time.sleep(0.004)
    return shrink(X.T @ y) + rng.normal(size=X.shape[1])
"""
STUDY = {"n": 14, "p": 4, "m": [1, 2, 3], "methods": ["pcr", "slow.py:slow"], "replicates": 300}


def write_method():
    write("slow.py", SLOW)
    write("helper.py", "def shrink(values):\n    return values / 20\n")


def start(*words):
    study = ["sweep", "n=14", "p=4", "m=1,2,3", "methods=pcr,slow.py:slow", "replicates=300"]
    return subprocess.Popen(
        [*COMMAND, "run", *study, "out=out", *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def stored_files(store="results/store"):
    return set(Path(store).rglob("*.npz"))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True
