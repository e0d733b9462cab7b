"""A worker's side of the exchange: a job, then tasks, as pickles on its first stdin and stdout."""

import atexit
import os
import pickle
import signal
import sys
import time
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from simstudy.engine.fitting.beacon import Beacon
from simstudy.engine.fitting.calls import Scene
from simstudy.engine.fitting.libraries import adjusted
from simstudy.engine.fitting.runner import Runner
from simstudy.engine.tasks import SECONDS_TOGETHER, Job, Reply, Task
from simstudy.engine.workers.guard import end_descendants
from simstudy.errors import SimstudyError, describe


def serve(requests: BinaryIO, memory: Any) -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # a method's prints must not mix with the results
    try:
        with suppress(EOFError, BrokenPipeError):
            _answer(requests, replies, Beacon(memory))
        atexit._run_exitfuncs()
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    sys.stdout.flush()
    if hasattr(os, "killpg"):  # all at once, or multiprocessing's tracker would report leaks
        os.killpg(0, signal.SIGKILL)
    end_descendants(os.getpid())
    os._exit(0)


def _answer(requests: BinaryIO, replies: BinaryIO, beacon: Beacon) -> None:
    def send(answer: Any) -> None:
        sys.stdout.flush()
        replies.write(pickle.dumps(answer, pickle.HIGHEST_PROTOCOL))
        replies.flush()

    packed_job, bundle, folder = pickle.load(requests)
    try:
        if bundle:
            pickle.loads(bundle).unpack(Path(folder))
        job: Job = pickle.loads(packed_job)
    except Exception as problem:
        return send(SimstudyError(f"a worker cannot load the study: {describe(problem)}"))
    send(None)
    runner, worker = Runner(job, Scene(beacon, job.time_limit)), os.getpid()
    with adjusted(beacon if job.time_limit else None):
        for code in job.codes:
            atexit.register(code.close)
        while True:
            send(_replies(runner, pickle.load(requests), worker))


def _replies(runner: Runner, tasks: Sequence[Task], worker: int) -> list[Reply] | Exception:
    """To the first few tasks. An error is the answer only if it is the first task's."""
    replies, began = list[Reply](), time.monotonic()
    for task in tasks:
        try:
            replies.append(runner.run(task))
        except (SimstudyError, MemoryError) as problem:
            vars(problem)["observed"] = runner.observed()  # a cluster can then send what is missing
            return replies or problem
        finally:
            if os.getpid() != worker:  # a method's own fork has come back through its caller
                os._exit(0)
        if time.monotonic() - began > SECONDS_TOGETHER:
            break
    return replies
