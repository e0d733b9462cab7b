"""Where tasks run on this machine."""

import queue
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, TextIO

from simstudy.engine.fitting.beacon import Beacon
from simstudy.engine.fitting.calls import Scene
from simstudy.engine.fitting.generators import left_as_found
from simstudy.engine.fitting.libraries import adjusted
from simstudy.engine.fitting.runner import Runner
from simstudy.engine.tasks import SECONDS_TOGETHER, Job, Reply, Task
from simstudy.engine.workers.process import Setup, Worker
from simstudy.errors import InputError, describe

_SECONDS_ALONE = 0.25  # a run that one worker ends this soon is not worth starting another for
_MOST_TOGETHER = 16

_Order = tuple[Task, Future[Reply]]


@dataclass(frozen=True)
class Pool:
    submit: Callable[[Task], Future[Reply]]
    depth: Callable[[], int]  # how many tasks to keep in flight
    hurry: Callable[[], None] = lambda: None  # there is enough work for every worker
    together: Callable[[], int] = lambda: 1  # how many of them are now so quick as to count as one


def jobs_from_joblib(say: Callable[[str], None]) -> int | None:
    """What the caller's `joblib.parallel_config` asks for, if anything."""
    if not (parallel := sys.modules.get("joblib.parallel")):
        return None
    backend, jobs = parallel.get_active_backend()
    kind = type(backend).__name__
    if kind == "SequentialBackend" or (backend.nesting_level and jobs is None):
        return 1  # asked for, or inside a joblib worker whose fellows have the other cores
    if kind != "LokyBackend" and not backend.nesting_level:
        say(
            f"joblib's {kind} is not used, as fits need processes that simstudy can seed, watch "
            "and end; for a cluster, use engine=dask."
        )
    return None if jobs is None else max(1, jobs if jobs > 0 else usable_cores() + 1 + jobs)


@cache
def usable_cores() -> int:
    from joblib import cpu_count  # slow to import, but it knows a container's limits

    return int(cpu_count())


def packed(job: Job) -> bytes:
    import cloudpickle

    try:
        if not all(code.portable for code in job.codes):
            raise TypeError("it refers to something that cannot be pickled, such as an open file")
        return bytes(cloudpickle.dumps(job))
    except Exception as problem:
        raise InputError(
            f"your code cannot be sent to a worker ({describe(problem)}); "
            "put it in a file and name it as file.py:name, or run with jobs=1"
        ) from None


def _is_isolated(job: Job) -> bool:
    """A user's code gets a process of its own even at jobs=1, in case it crashes or hangs."""
    return not all(code.built_in for code in job.codes) and all(c.portable for c in job.codes)


@contextmanager
def local_pool(job: Job, jobs: int | None) -> Iterator[Pool]:
    if jobs != 1 or job.time_limit or _is_isolated(job):
        crew = _Crew(Setup(packed(job), job.time_limit), jobs)
        try:
            yield Pool(crew.submit, crew.depth, crew.hurry, lambda: crew.together)
        finally:
            crew.close()
    else:
        runner = Runner(job, Scene(Beacon()))
        yield Pool(lambda task: _run_here(runner, task), lambda: 1)


def _run_here(runner: Runner, task: Task) -> Future[Reply]:
    done: Future[Reply] = Future()
    runner.prepare(task)  # so that any BLAS it brings is there to be limited
    with as_in_a_worker():
        done.set_result(runner.run(task))
    return done


@lru_cache(1)
def _thread_pools(modules: int) -> Any:
    """Finding them takes milliseconds, so it is done again only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def as_in_a_worker(prints: TextIO | None = None) -> Iterator[None]:
    """For fits in the caller's own process, which is left as it was."""
    pools = _thread_pools(len(sys.modules))
    with pools.limit(limits=1), left_as_found(), adjusted(), redirect_stdout(prints or sys.stderr):
        yield


class _Crew:
    """Worker processes, of which all but the first start only when the run proves long."""

    def __init__(self, setup: Setup, jobs: int | None) -> None:
        self._setup, self._jobs = setup, jobs
        self._waiting: queue.SimpleQueue[_Order | None] = queue.SimpleQueue()
        self._members: list[tuple[Worker, threading.Thread]] = []
        self._at_work, self._decided = threading.Event(), threading.Event()
        self._closed, self.together = False, 1
        self._enlist()
        self._hiring = threading.Thread(target=self._hire, daemon=True)
        self._hiring.start()

    def hurry(self) -> None:
        self._decided.set()
        self._at_work.set()

    def submit(self, task: Task) -> Future[Reply]:
        self._waiting.put((task, future := Future[Reply]()))
        return future

    def depth(self) -> int:
        """A waiting task for each worker keeps it busy while its last result is stored."""
        return 2 * (self._jobs or 1)

    def _hire(self) -> None:
        self._at_work.wait()
        was_behind = False
        while not self._decided.wait(_SECONDS_ALONE / 2):
            if (is_behind := not self._waiting.empty()) and was_behind:
                break
            was_behind = is_behind
        while not self._closed and len(self._members) < (self._jobs or usable_cores()):
            self._enlist()
        self._jobs = len(self._members)

    def _enlist(self) -> None:
        worker = Worker(self._setup)
        thread = threading.Thread(target=self._work, args=(worker,), daemon=True)
        self._members.append((worker, thread))
        thread.start()

    def _work(self, worker: Worker) -> None:
        with suppress(Exception):  # its first task meets the same error, and reports it
            worker.start()
        self._at_work.set()
        while first := self._waiting.get():
            companions = self._companions() if worker.takes_several else ()
            tasks, futures = zip(first, *companions, strict=True)
            try:
                replies = worker.run_some(tasks)
            except BaseException as problem:
                futures[0].set_exception(problem)
                done = 1
            else:
                done, seconds = len(replies), sum(reply.seconds for reply in replies)
                affordable = int(SECONDS_TOGETHER * done / max(seconds, 1e-6))
                self.together = max(1, min(affordable, _MOST_TOGETHER))
                for future, reply in zip(futures, replies, strict=False):
                    future.set_result(reply)
            for order in zip(tasks[done:], futures[done:], strict=True):
                self._waiting.put(order)

    def _companions(self) -> Iterator[_Order]:
        """Quick tasks travel together, as waking a process costs about as much as one of them."""
        fair_share = self._waiting.qsize() // len(self._members)
        with suppress(queue.Empty):
            for _ in range(min(self.together - 1, fair_share)):
                if not (order := self._waiting.get_nowait()):
                    self._waiting.put(None)  # the word to stop may be another worker's
                    return
                yield order

    def close(self) -> None:
        self._closed = True
        self.hurry()
        self._hiring.join()
        for worker, _ in self._members:
            self._waiting.put(None)
            worker.dismiss()
        for worker, thread in self._members:
            thread.join()
            worker.close()
