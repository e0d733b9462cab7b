"""A worker process, and what is done when a fit kills it."""

import ctypes
import faulthandler
import math
import os
import pickle
import re
import signal
import sys
import threading
import time
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor, process_executor

from simstudy.engine.scoring import Scores
from simstudy.engine.tasks import SECONDS_PER_TASK, Job, Runner, Task
from simstudy.errors import SimstudyError, describe
from simstudy.usercode.python.code import importable

_ONE_THREAD = dict.fromkeys(
    [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")], "1"
) | {"VECLIB_MAXIMUM_THREADS": "1"}
_IDLE_SECONDS = 300
_PR_SET_PDEATHSIG = 1


class Worker:
    """One process of joblib's executor. Having one task at a time, its death names the culprit."""

    def __init__(self, packed_job: bytes, quantities: int, time_limit: float | None) -> None:
        self._packed_job, self._quantities, self._time_limit = packed_job, quantities, time_limit
        self._executor: Any = None
        self._closed = False
        self._lock = threading.Lock()

    def run(self, task: Task) -> list[Scores]:
        try:
            return self._call(task)
        except BrokenProcessPool:
            return self._run_fit_by_fit(task)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._executor:
                self._executor.shutdown(kill_workers=True)

    def _run_fit_by_fit(self, task: Task) -> list[Scores]:
        """Only a fit that kills a second process fails: the first may have died of anything."""
        rows: list[list[Scores]] = []
        deadline = None
        for replicate in task.replicates:
            single = replace(task, replicates=range(replicate, replicate + 1))
            rows.append([self._fit(replace(single, methods=(index,))) for index in task.methods])
            if deadline is None and any(scores.errors for scores in rows[-1]):
                deadline = time.monotonic() + SECONDS_PER_TASK
            if len(rows) >= 1000 or time.monotonic() > (deadline or float("inf")):
                break
        return [Scores.join(parts) for parts in zip(*rows, strict=True)]

    def _fit(self, task: Task) -> Scores:
        replicate = task.replicates.start
        try:
            return self._call(task)[0]
        except BrokenProcessPool as death:
            cause = re.search(r"\{(\w+\(-?\d+\))", str(death))  # such as {SIGSEGV(-11)}
            ending = cause[1] if cause else "an unknown cause"
        if self._time_limit and ending.startswith("SIGALRM"):
            message = f"TimeoutError: the fit passed the time limit of {self._time_limit:g} s"
            scores = Scores.failure(replicate, self._quantities, message)
            scores.timeouts[replicate] = self._time_limit
            return scores
        message = f"WorkerDied: the fit killed its worker process, by {ending}"
        return Scores.failure(replicate, self._quantities, message)

    def _call(self, task: Task) -> list[Scores]:
        try:
            if self._executor is None:
                self._start()
            scores: list[Scores] = self._executor.submit(_run, task).result()
        except BrokenProcessPool:
            self._executor = None
            raise
        return scores

    def _start(self) -> None:
        with self._lock:
            if self._closed:
                raise SimstudyError("the run has ended")
            self._executor = ProcessPoolExecutor(
                max_workers=1,
                timeout=_IDLE_SECONDS,
                initializer=_set_up,
                initargs=(self._packed_job, os.getpid()),
                env=_ONE_THREAD,
            )
            # The child inherits this, so Ctrl-C is the parent's alone.
            if hasattr(signal, "pthread_sigmask"):
                signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            ready = self._executor.submit(_check_job)
        try:
            ready.result()
        except BrokenProcessPool as death:
            raise SimstudyError(f"a worker process cannot start: {describe(death)}") from None


# The rest runs in the worker process.

_state: dict[str, Any] = {}


def _set_up(packed_job: bytes, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # a method's prints must not mix with the results
    _state["packed_job"] = packed_job
    # loky would take the import of a large library for a leak, and restart the worker.
    process_executor._MEMORY_LEAK_CHECK_DELAY = math.inf
    if sys.platform == "linux":  # works even while compiled code holds the interpreter
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _check_job() -> None:
    if "runner" not in _state:
        faulthandler.disable()  # a crash is reported as a failed fit
        try:
            job: Job = pickle.loads(_state["packed_job"])
        except Exception as problem:
            raise SimstudyError(f"a worker cannot load the study: {describe(problem)}") from None
        _state["imports"] = ExitStack()
        _state["imports"].enter_context(importable(job.sources))
        _state["runner"] = Runner(job)


def _run(task: Task) -> list[Scores]:
    _check_job()
    scores: list[Scores] = _state["runner"].run(task)
    sys.stdout.flush()
    return scores
