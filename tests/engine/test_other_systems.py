"""What other systems lack is hidden from every Python process of a run."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import simstudy
from tests.engine.clusters import start_with
from tests.engine.processes import is_gone, wait_until, write_method
from tests.small import COMMAND, rows, run, write

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("workdir")]

WITHOUT_POSIX = """
    import os, select, signal
    del os.fork, os.register_at_fork, os.killpg, os.setpgid, os.wait, select.poll
    del signal.setitimer, signal.pthread_sigmask, signal.SIGALRM
    """
# In some replicates, it starts a program and waits for it.
HANG = """
    import pathlib, subprocess
    def f(X, y):
        if y[0] > 3:
            program = subprocess.Popen(["sleep", "600"])
            pathlib.Path(f"pid-{program.pid}").touch()
            program.wait()
        return X[0]
    """
SMALL = ["n=14", "p=4", "m=2", "replicates=40", "jobs=2"]


@pytest.fixture
def hide(workdir, monkeypatch):
    def by(text):
        write("system/sitecustomize.py", text)
        monkeypatch.setenv("PYTHONPATH", str(workdir / "system"))

    return by


def command(*words):
    words = [*COMMAND, "run", "sweep", *SMALL, "out=out", "store=there", *words]
    return subprocess.run(words, capture_output=True, text=True, timeout=200)


def programs():
    return [int(path.name.removeprefix("pid-")) for path in Path().glob("pid-*")]


def has_ended(pid):
    try:
        return is_gone(psutil.Process(pid))
    except psutil.NoSuchProcess:
        return True


def test_without_fork_the_replicates_are_the_same_and_a_crash_or_hang_is_one_failure(hide):
    write_method()
    write("hang.py", HANG)
    write("crash.py", "import os\ndef crash(X, y):\n    return os._exit(7) if y[0] > 3 else X[0]\n")
    expected = run(methods=["pcr", "slow.py:slow"]).replicates
    hide(WITHOUT_POSIX)
    done = command("methods=pcr,slow.py:slow,hang.py:f,crash.py:crash", "time_limit=2")
    assert done.returncode == 0, done.stderr
    found = simstudy.load("out")
    assert found.replicates[:80].equals(expected)
    hung, crashed = (
        rows(found.replicates, method=m).error for m in found.replicates.method.unique()[2:]
    )
    assert hung.str.contains("time limit").any()
    assert hung.str.contains("time limit").equals(crashed.str.contains(r"EXIT\(7\)"))
    assert programs()
    assert all(map(has_ended, programs()))
    assert Path("out/figure.png").exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_without_fork_a_run_that_is_stopped_leaves_no_process(hide, stop):
    write("hang.py", HANG)
    hide(WITHOUT_POSIX)
    process = start_with("hang.py:f", "jobs=2")
    wait_until(programs)
    started = psutil.Process(process.pid).children(recursive=True)
    os.kill(process.pid, stop)
    wait_until(lambda: all(map(is_gone, started)), seconds=30)
    assert "Traceback" not in process.communicate()[1]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_runs_without_poll_and_is_refused_without_process_groups(hide):
    write("m.R", "f <- function(X, y) X[1, ]")
    hide("import select\ndel select.poll")
    assert command("methods=m.R:f").returncode == 0
    hide(WITHOUT_POSIX)
    done = command("methods=m.R:f")
    assert done.returncode
    assert "on Windows, run simstudy in WSL" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_caller_and_a_method_that_spawn():
    script = """
        import multiprocessing, numpy as np, simstudy

        def noise(size):
            return np.random.normal(size=size)

        def f(X, y):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                return X[0] + pool.apply(noise, (X.shape[1],))

        def study(jobs):
            keys = {"m": 3, "metrics": "risk", "replicates": 2, "progress": False}
            result = simstudy.run("sweep", methods=f, jobs=jobs, store=f"store{jobs}", **keys)
            return result.replicates.risk.tolist()

        if __name__ == "__main__":
            multiprocessing.set_start_method("spawn")
            with multiprocessing.Pool(1) as pool:
                spawned = pool.apply(study, (2,))
            print(spawned == study(1), np.isfinite(spawned).sum())
        """
    words = [sys.executable, write("app.py", script)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=300)
    assert done.stdout == "True 2\n", done.stderr
