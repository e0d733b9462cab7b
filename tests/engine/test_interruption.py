import os
import random
import signal
import time
from pathlib import Path

import psutil
import pytest

import simstudy
from tests.engine.processes import STUDY, is_gone, start, stored_files, wait_until, write_method
from tests.small import computed, run

pytestmark = pytest.mark.usefixtures("workdir")


def stop_after_more_is_stored(send, delay=0.0):
    before, process = stored_files(), start("jobs=1")
    wait_until(lambda: stored_files() - before)
    time.sleep(delay)
    children = psutil.Process(process.pid).children(recursive=True)
    assert children
    send(process)
    message = process.communicate()[1]
    wait_until(lambda: all(map(is_gone, children)), seconds=20)
    return process.returncode, message


@pytest.mark.slow
def test_a_run_killed_again_and_again_finishes_with_the_same_replicates(uninterrupted):
    write_method()
    delays = random.Random(0)
    for _ in range(3):
        status, _ = stop_after_more_is_stored(lambda p: p.kill(), delays.uniform(0, 0.3))
        assert status == -signal.SIGKILL
        assert not list(Path("out").iterdir())
    resumed = run(**STUDY | {"jobs": 2})
    assert 0 < computed(resumed) < 1800
    assert resumed.replicates.equals(uninterrupted)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_run_cleanly(number):
    write_method()
    status, message = stop_after_more_is_stored(lambda process: os.killpg(process.pid, number))
    assert status == 128 + number
    assert "run the same command" in message
    assert "Traceback" not in message
    assert not Path("out").exists()


@pytest.mark.slow
def test_two_runs_share_a_store(uninterrupted):
    write_method()
    other = start("jobs=2")
    wait_until(stored_files)
    assert run(**STUDY | {"jobs": 2}).replicates.equals(uninterrupted)
    other.communicate()
    assert simstudy.load("out").replicates.equals(uninterrupted)
