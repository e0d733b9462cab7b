"""A call that hangs or crashes is ended with all that it started."""

import multiprocessing
import shlex
from pathlib import Path

import joblib
import psutil
import pytest

import simstudy
from simstudy.engine.workers.pools import jobs_from_joblib
from simstudy.engine.workers.process import _Process
from tests.engine.processes import is_gone, wait_until
from tests.small import least_squares, run, write

pytestmark = pytest.mark.usefixtures("workdir")

HANGS = """
import multiprocessing, os, subprocess, time
from simstudy import Draw
def note(pid):
    with open("pids", "a") as file:
        print(pid, file=file)
def sample(rng, stuck=False):
    x = rng.normal(size=3)
    if stuck and x[0] > 1:
        time.sleep(600)
    return Draw(x, truth=0.0)
def mean(x): return x.mean()
def pooled(x):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        note(pool.apply(os.getpid))
        pool.apply(time.sleep, (600,))
def hidden(x):
    note(subprocess.Popen(["sleep", "600"], start_new_session=True).pid)
    while True: pass
def leaves(x):
    note(subprocess.Popen(["sleep", "600"], start_new_session=True).pid)
    return 0.0
def slow_import(x):
    import heavy
    return 0.0
def endless(fit, draw): time.sleep(600)
"""


@pytest.mark.parametrize("method", ["pooled", "hidden", "leaves"])
def test_no_child_outlives_its_fit_or_the_run(method):
    write("m.py", HANGS)
    keys = {"design": "m.py:sample", "methods": f"m.py:{method}", "metrics": "bias"}
    try:
        run(**keys, replicates=1, time_limit=1)
        assert method == "leaves"
    except simstudy.SimstudyError as error:
        assert "passed the time limit of 1 s" in str(error)
    pids = list(map(int, Path("pids").read_text().split()))
    assert pids
    assert all(not psutil.pid_exists(pid) or is_gone(psutil.Process(pid)) for pid in pids)


def test_a_metric_is_timed_and_an_import_is_not():
    write("m.py", HANGS), write("heavy.py", "import time\ntime.sleep(1)")
    keys = {"design": "m.py:sample", "methods": "m.py:slow_import", "replicates": 1}
    result = run(**keys, metrics=["bias", "m.py:endless"], time_limit=0.5)
    assert result.summary.failed.tolist() == [0, 1]
    assert "metric passed the time limit" in result.study["failures"][0]["first_message"]


# The first fit ends once it is let go, and the next waits to be killed. All later ones are quick.
JUST_TOO_SLOW = """
import os, time
def slow(X, y):
    if os.path.exists("go"):
        os.rename("go", "gone")
        time.sleep(600)
    while not (os.path.exists("go") or os.path.exists("gone")):
        time.sleep(0.01)
    return X[0]
"""


def test_a_fit_that_ends_just_past_its_limit_does_not_get_the_next_one_blamed(monkeypatch):
    def kill_late(process, kill=_Process.kill):
        if not Path("gone").exists():
            Path("go").touch()
            wait_until(Path("gone").exists)
        kill(process)

    write("m.py", JUST_TOO_SLOW)
    monkeypatch.setattr(_Process, "kill", kill_late)
    result = run(methods="m.py:slow", replicates=12, time_limit=0.5)
    assert Path("gone").exists()
    assert result.replicates.error.isna().all()


@pytest.mark.parametrize(
    ("fault", "message"),
    [("time.sleep(600)", "time limit"), ("os._exit(3)", "EXIT(3)"), ("1 / 0", "ZeroDivision")],
)
def test_a_design_that_fails_late_names_the_replicate(cli, fault, message):
    write("m.py", HANGS.replace("time.sleep(600)", fault, 1))
    words = "design=m.py:sample stuck=true methods=m.py:mean metrics=bias time_limit=0.5 jobs=1"
    ended = cli(f"run sweep {words}")
    line = ended.err.splitlines()[-1]
    assert (ended.status, message in line, "in replicate" in line) == (2, True, True)
    if fault == "1 / 0":
        replayed = cli(shlex.join(shlex.split(line.partition("run: ")[2])[1:]))
        assert (replayed.status, "1 / 0" in replayed.err) == (1, True)


MANY_CELLS = """
import os
from simstudy import Draw
def sample(rng, cell=0):
    return Draw(rng.normal(cell, size=3), truth=cell)
def raises(x, cell, stop=lambda code: 1 / 0):
    return stop(3) if cell == 70 and x[0] > cell else x.mean()
def crashes(x, cell):
    return raises(x, cell, os._exit)
"""


@pytest.fixture
def sent_together(monkeypatch):
    """Each message holds all the tasks that it may. Gives the cells of those that held several."""
    cells = []

    def ask(process, *messages, ask=_Process.ask):
        if len(messages) == 1 and len(messages[0]) > 1:
            cells.extend(task.cell.values["cell"] for task in messages[0])
        return ask(process, *messages)

    write("m.py", MANY_CELLS)
    monkeypatch.setattr("simstudy.engine.workers.pools.SECONDS_TOGETHER", 1e6)
    monkeypatch.setattr(_Process, "ask", ask)
    return cells


def many_cells(method, **keys):
    methods = [{"name": "mine", "use": f"m.py:{method}", "needs": ["cell"]}]
    grid = {"design": "m.py:sample", "cell": list(range(100)), "replicates": 4}
    return run(**grid, methods=methods, metrics="bias", **keys).replicates


def test_a_crash_among_tasks_sent_together_costs_only_its_own_fits(sent_together):
    expected = many_cells("raises", time_limit=100)
    assert not sent_together
    found = many_cells("crashes")
    assert sent_together
    assert set(found.cell[found.error.notna()]) == {70}
    assert found.drop(columns="error").equals(expected.drop(columns="error"))


def test_a_design_that_fails_among_tasks_sent_together_is_named_with_its_cell(sent_together):
    write("m.py", MANY_CELLS.replace("truth=cell", "truth=rng.random() < 0.7 or 1 / (cell - 70)"))
    with pytest.raises(simstudy.SimstudyError, match=r"cell ?= ?70, in replicate [1-3]: Zero"):
        many_cells("raises")
    assert sent_together


def test_a_daemon_process_may_run_a_study():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(_failures_of_a_run) == 0


def _failures_of_a_run():
    return run(methods=least_squares, jobs=2).summary.failed.sum()


def test_joblibs_settings_give_the_number_of_jobs():
    said = []
    assert jobs_from_joblib(said.append) is None
    with joblib.parallel_config(n_jobs=3):
        assert jobs_from_joblib(said.append) == 3
    with joblib.parallel_config("sequential"):
        assert jobs_from_joblib(said.append) == 1
    assert not said
    with joblib.parallel_config("threading", n_jobs=2):
        assert jobs_from_joblib(said.append) == 2
    assert "ThreadingBackend is not used" in said[0]
