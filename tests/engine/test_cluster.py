"""Dask gives the replicates of a local run, whatever happens to its workers or its client."""

import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import simstudy
from simstudy.engine.workers import envoy
from tests.engine.clusters import Cluster, start_with
from tests.engine.processes import STUDY, start, stored_files, wait_until, write_method
from tests.small import computed, rows, run, write

pytestmark = pytest.mark.usefixtures("workdir")
slow = pytest.mark.slow


@pytest.fixture
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as started:
        yield started


@pytest.mark.slow
def test_a_local_cluster_gives_the_same_replicates_and_survives_a_crash():
    write_method()
    write("crash.py", "import os\ndef f(X, y):\n    return os._exit(1) if y[0] > 3 else X[0]\n")
    study = STUDY | {"m": 2, "replicates": 40}
    result = run(**study, jobs=2, engine="dask", add="crash.py:f")
    assert computed(result) == 120
    assert result.replicates[:80].equals(run(**study, store="local").replicates)
    assert 0 < rows(result.replicates, method="f").error.str.contains("WorkerDied").sum() < 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ((sys, "version_info", (3, 99)), "another version of Python: 3.99 there and 3.1"),
        ((simstudy, "__version__", "0.0.1"), "another version of simstudy: 0.0.1 there"),
        ((envoy.remote, "_code", lambda: "edited"), "another version of simstudy's code"),
        ((envoy.remote, "environment", None), "cannot run simstudy: TypeError"),
    ],
)
def test_a_worker_that_differs_is_named_and_runs_nothing(change, message, monkeypatch):
    call = envoy.Envoy(message, ["numpy"]).to("no_such_function")
    with monkeypatch.context() as patch:
        patch.setattr(*change)
        answer = call()
    with pytest.raises(simstudy.SimstudyError, match=f"worker node7 (has )?{message}"):
        envoy.require_same("node7", answer)


@slow
def test_a_killed_worker_changes_no_replicate(cluster, uninterrupted):
    doomed, _ = cluster.add_worker(), cluster.add_worker()
    write_method()
    process = start(f"engine.address={cluster.address}")
    wait_until(lambda: len(stored_files()) > 1)
    assert process.poll() is None
    doomed.kill()
    message = process.communicate(timeout=120)[1]
    assert process.returncode == 0, message
    assert simstudy.load("out").replicates.equals(uninterrupted)


@slow
def test_a_client_that_is_stopped_leaves_no_process_on_a_worker(cluster, tmp_path):
    cluster.add_worker("--nthreads=2")
    hang = f"import os\ndef f(X, y):\n    os.system('touch {tmp_path}/began; sleep 600')\n"
    write("hang.py", hang)
    for stop in (signal.SIGINT, signal.SIGKILL):
        process = start_with("hang.py:f", f"engine.address={cluster.address}")
        wait_until(Path("began").exists)
        assert cluster.children()
        process.send_signal(stop)
        assert "Traceback" not in process.communicate(timeout=60)[1]
        wait_until(lambda: not cluster.children(), seconds=60)
        Path("began").unlink()
    assert computed(cluster.run()) == 80
    assert not cluster.children()


@slow
def test_a_reply_that_never_comes_after_a_stop_holds_up_neither_the_next_run_nor_the_exit():
    script = """
        import signal, threading
        import distributed, simstudy

        def stop_and_wait_for_ever(future):
            distributed.Future.result = fetch
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            threading.Event().wait()

        fetch, distributed.Future.result = distributed.Future.result, stop_and_wait_for_ever
        study = dict(m=3, methods="pcr", replicates=5, engine="dask", jobs=2, progress=False)
        try:
            simstudy.run("sweep", **study)
        except KeyboardInterrupt:
            print(len(simstudy.run("sweep", **study).replicates))
        """
    words = [sys.executable, write("app.py", script)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, "5\n"), done.stderr


@slow
def test_a_stop_while_the_client_connects_leaves_no_client_open():
    script = """
        import asyncio, signal, threading
        import distributed, simstudy

        async def stop_and_start(client, **options):
            clients.append(client)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            await asyncio.sleep(0.5)
            return await start(client, **options)

        clients, start, distributed.Client._start = [], distributed.Client._start, stop_and_start
        try:
            simstudy.run("sweep", m=3, methods="pcr", engine="dask", jobs=2, progress=False)
        except KeyboardInterrupt:
            print(*(client.status for client in clients))
        """
    words = [sys.executable, write("app.py", script)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "closed\n", "")


@slow
@pytest.mark.parametrize(
    ("stop", "status", "said"),
    [(True, 130, "simstudy: stopped"), (False, 2, "simstudy: cannot reach a Dask scheduler")],
)
def test_a_port_that_accepts_and_says_nothing_does_not_hold_the_run(stop, status, said):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(120)
        process = start_with("pcr", f"engine.address=tcp://127.0.0.1:{silent.getsockname()[1]}")
        try:
            with silent.accept()[0]:
                if stop:
                    process.send_signal(signal.SIGINT)
                message = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert process.returncode == status
    assert message.splitlines()[-1].startswith(said)
    assert "Traceback" not in message


@slow
def test_a_scheduler_that_dies_ends_the_run_with_one_message(cluster):
    cluster.add_worker()
    write_method()
    process = start(f"engine.address={cluster.address}")
    wait_until(stored_files)
    cluster.scheduler.kill()
    message = process.communicate(timeout=120)[1]
    assert process.returncode
    assert "finished work is kept" in message
    assert "Traceback" not in message


@slow
def test_a_script_needs_no_main_guard():
    script = """
        import simstudy
        print("began")
        def f(X, y):
            return X[0]
        simstudy.run("sweep", m=3, methods=f, replicates=5, engine="dask", jobs=2, progress=False)
        """
    done = subprocess.run([sys.executable, write("app.py", script)], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "began\n", "")


@slow
def test_an_unreachable_scheduler():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(simstudy.SimstudyError, match="cannot reach a Dask scheduler"):
            run(**{"engine.address": f"tcp://127.0.0.1:{unused.getsockname()[1]}"})
