"""Where tasks run on this machine."""

import queue
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import cloudpickle
from threadpoolctl import threadpool_limits

from simstudy.engine.scoring import Scores
from simstudy.engine.tasks import Job, Runner, Task
from simstudy.engine.worker import Worker
from simstudy.errors import InputError, describe
from simstudy.usercode.python.code import importable


@dataclass(frozen=True)
class Pool:
    submit: Callable[[Task], Future[list[Scores]]]
    depth: Callable[[], int]  # how many tasks to keep in flight


def worker_factory(job: Job) -> Callable[[], Worker]:
    try:
        if not all(code.portable for code in job.codes):
            raise TypeError("it refers to something that cannot be pickled, such as an open file")
        packed = cloudpickle.dumps(job)
    except Exception as problem:
        raise InputError(
            f"your code cannot be sent to a worker ({describe(problem)}); "
            "put it in a file and name it as file.py:name, or run with jobs=1"
        ) from None
    return partial(Worker, packed, len(job.quantities), job.time_limit)


@contextmanager
def local_pool(job: Job, jobs: int) -> Iterator[Pool]:
    """A user's code gets a process of its own even at jobs=1, in case it crashes or hangs."""
    isolate = not all(code.built_in for code in job.codes) and all(c.portable for c in job.codes)
    with _in_processes(job, jobs) if jobs > 1 or job.time_limit or isolate else _here(job) as pool:
        yield pool


@contextmanager
def _here(job: Job) -> Iterator[Pool]:
    runner = Runner(job)

    def submit(task: Task) -> Future[list[Scores]]:
        done: Future[list[Scores]] = Future()
        done.set_result(runner.run(task))
        return done

    with importable(job.sources):
        for index in range(len(job.methods)):
            runner.scorer(index)  # so that any BLAS it brings is there to be limited
        with threadpool_limits(1):
            yield Pool(submit, lambda: 1)


@contextmanager
def _in_processes(job: Job, jobs: int) -> Iterator[Pool]:
    new_worker = worker_factory(job)
    workers = [new_worker() for _ in range(jobs)]
    idle: queue.LifoQueue[Worker] = queue.LifoQueue()
    for worker in workers:
        idle.put(worker)

    def run(task: Task) -> list[Scores]:
        worker = idle.get()
        try:
            return worker.run(task)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(jobs)
    try:
        # A waiting task for each worker keeps it busy while its last result is stored.
        yield Pool(lambda task: threads.submit(run, task), lambda: 2 * jobs)
    finally:
        for worker in workers:
            worker.close()
        threads.shutdown(cancel_futures=True)
