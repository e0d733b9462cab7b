"""Run tasks on dask.distributed. Workers need simstudy, but none of the user's files."""

import logging
import pickle
import queue
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from simstudy.engine.tasks import Job, Reply, Task
from simstudy.engine.workers.envoy import Envoy, require_same
from simstudy.engine.workers.pools import Pool, packed, usable_cores
from simstudy.engine.workers.process import Setup
from simstudy.engine.workers.witness import Witness
from simstudy.errors import SimstudyError, describe
from simstudy.study.code import Dependencies
from simstudy.study.experiment import Simulation
from simstudy.usercode import travel
from simstudy.usercode.dependencies import Surroundings

_CONNECT_SECONDS = 5
_ANSWER_SECONDS = 30  # Dask's timeout does not cover a port that accepts and then says nothing
_RECOUNT_SECONDS = 1.0
_INLINE_BYTES = 1 << 15  # a larger setup goes once to each worker, and not with each task
_OUR_PACKAGES = {"numpy", "scipy", "numba", "scikit-learn"}


@contextmanager
def dask_pool(study: Simulation, jobs: int | None, say: Callable[[str], None]) -> Iterator[Pool]:
    address = study.settings.address
    with _connected(jobs or usable_cores(), address) as client:
        cluster = _Cluster(client, Job.of(study), is_remote=bool(address))
        try:
            if not cluster.check_workers():
                say("The scheduler has no workers yet; waiting for them.")
            yield Pool(lambda task: cluster.submit(task, Future()), cluster.depth)
        finally:
            # A worker that does not answer must not hold up the end.
            closing = threading.Thread(target=cluster.close, daemon=True)
            closing.start()
            closing.join(_CONNECT_SECONDS)


class _Parcel(NamedTuple):
    """What workers are sent, given all that the code is known to read."""

    name: str
    read: Dependencies
    setup: bytes
    envoy: Envoy


class _Clerk:
    """A thread that does what it is handed, in turn, and nothing more once it is dismissed.

    A call to a client that closes meanwhile never returns. On Dask's own callback thread, that
    would hold up Python's exit and every later client of the process.
    """

    def __init__(self) -> None:
        self._waiting: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._dismissed = False
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def hand(self, work: Callable[[], None]) -> None:
        self._waiting.put(work)

    def _work(self) -> None:
        while not self._dismissed:
            self._waiting.get()()

    def dismiss(self) -> None:
        self._dismissed = True
        self.hand(lambda: None)

    def wait(self) -> None:
        self._thread.join()


class _Cluster:
    """A reply counts only if all that its code read on the worker is the same here.

    A file that proves to be needed is added to what workers are sent, and the task is done again.
    """

    def __init__(self, client: Any, job: Job, is_remote: bool) -> None:
        self._client, self._job = client, job
        self._codes = [code for code in job.codes if not code.built_in]
        self._travels = is_remote and bool(self._codes)
        self._run, self._surroundings = secrets.token_hex(8), Surroundings()
        self._packed_job, self._threads, self._counted = packed(job), 0, 0.0
        self._witness = Witness(Setup(self._packed_job, job.time_limit))
        self._parcel = self._pack({k: v for code in job.codes for k, v in code.observed().items()})
        self._clerk = _Clerk()

    def _pack(self, read: Dependencies) -> _Parcel:
        codes = self._codes
        bundle = pickle.dumps(travel.pack(codes, read)) if self._travels else b""
        setup = pickle.dumps(Setup(self._packed_job, self._job.time_limit, bundle))
        name, packages = f"{self._run}-{len(read)}", _OUR_PACKAGES | travel.packages(codes, read)
        return _Parcel(name, read, setup, Envoy(name, packages))

    def check_workers(self) -> int:
        """How many there are. One that joins later is checked with its first task."""
        answers = self._client.run(self._parcel.envoy.to(""), on_error="ignore")
        for worker, answer in answers.items():
            require_same(worker, answer)
        return len(answers)

    def depth(self) -> int:
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception as problem:
                raise _lost(problem) from None
            self._counted = time.monotonic()
        return 2 * max(1, self._threads)

    def submit(self, task: Task, local: Future[Reply]) -> Future[Reply]:
        parcel = self._parcel
        inline = parcel.setup if len(parcel.setup) <= _INLINE_BYTES else b""
        program = parcel.envoy.to("run", parcel.name, pickle.dumps(task), inline)
        try:
            there = self._client.submit(program, key=f"simstudy-{secrets.token_hex(16)}")
        except Exception as problem:
            raise _lost(problem) from None
        local.there = there  # type: ignore[attr-defined]  # Dask drops a task that none holds

        def settle() -> None:
            try:
                worker, answer = there.result()
                if reply := self._accepted(task, parcel, worker, answer):
                    local.set_result(reply)
                else:
                    self.submit(task, local)
            except (SimstudyError, MemoryError) as problem:
                local.set_exception(problem)
            except BaseException as problem:  # a cancelled task raises one that is no Exception
                local.set_exception(_lost(problem))

        there.add_done_callback(lambda _: self._clerk.hand(settle))
        return local

    def _accepted(self, task: Task, parcel: _Parcel, worker: str, answer: Any) -> Reply | None:
        require_same(worker, answer)
        if answer is None:
            self._supply(worker)
            return None
        reply = pickle.loads(answer)
        if moved := self._read_otherwise(reply):
            if moved.keys() <= parcel.read.keys():
                raise _lacking(worker, self._surroundings.changed(moved)[0])
            if not moved.keys() <= self._parcel.read.keys():
                self._parcel = self._pack({**self._parcel.read, **moved})
            return None
        if type(reply) is SimstudyError:
            raise SimstudyError(f"on the Dask worker {worker}: {reply}")
        if not isinstance(reply, Reply):
            raise reply
        if self._travels and (failure := self._witness.disputed(task, reply)):
            raise SimstudyError(
                f"the Dask worker {worker} may lack something, as a fit that succeeds here "
                f"failed there: {failure}"
            )
        return reply

    def _read_otherwise(self, reply: Any) -> Dependencies:
        observed, changed = getattr(reply, "observed", None), self._surroundings.changed
        pieces = [observed.design, *observed.methods, *observed.quantities] if observed else []
        return {k: v for piece in pieces for k, v in piece.items() if changed({k: v})}

    def _supply(self, worker: str) -> None:
        name, _, setup, envoy = self._parcel
        there = {"workers": [worker], "on_error": "ignore"}  # it may have left
        if self._client.run(envoy.to("has", name), **there).get(worker) is False:
            self._client.run(envoy.to("keep", name, setup), **there)

    def close(self) -> None:
        self._clerk.dismiss()
        self._witness.close()
        if self._client.status == "running":
            with suppress(Exception):
                self._client.run(self._parcel.envoy.to("close", self._run), on_error="ignore")
        self._clerk.wait()  # so that a reply on its way arrives before the client closes


@contextmanager
def _connected(jobs: int, address: str | None) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise SimstudyError("engine=dask needs the dask extra: pip install '.[dask]'") from None
    with ExitStack() as stack:
        scheduler: Any = address or stack.enter_context(
            distributed.LocalCluster(  # type: ignore[no-untyped-call]
                n_workers=jobs,
                threads_per_worker=1,
                processes=False,  # fits run in child processes anyway, and need no __main__ guard
                memory_limit=0,  # it would count the caller's memory, and pause
                protocol="tcp://",
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            )
        )
        # A lost scheduler is reported by us, in one line; Dask would log tracebacks besides.
        log = logging.getLogger("distributed.client")
        log.addFilter(_has_no_traceback)
        stack.callback(log.removeFilter, _has_no_traceback)
        options = {"timeout": _CONNECT_SECONDS, "set_as_default": False}
        try:
            client = _made_aside(partial(distributed.Client, scheduler, **options), stack)
        except (OSError, ValueError) as problem:
            raise SimstudyError(
                f"cannot reach a Dask scheduler at {address} ({describe(problem)}); "
                "check engine.address, and that the scheduler is running"
            ) from None
        yield client


def _made_aside(connect: Callable[[], Any], stack: ExitStack) -> Any:
    """A client from another thread, as one that Ctrl-C leaves half made cannot be closed."""
    made: Future[Any] = Future()

    def make() -> None:
        try:
            made.set_result(connect())
        except Exception as problem:
            made.set_exception(problem)

    def close() -> None:
        if wait([made], _CONNECT_SECONDS).done and not made.exception():
            made.result().close()

    stack.callback(close)
    threading.Thread(target=make, daemon=True).start()
    return made.result(_ANSWER_SECONDS)


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info


def _lacking(worker: str, what: str) -> SimstudyError:
    return SimstudyError(
        f"the Dask worker {worker} lacks {what}, or has another version of it. Every worker needs "
        "the same packages, and any file that is named by its absolute path or is past the "
        f"{travel.LARGEST_BUNDLE >> 20} MB that are sent"
    )


def _lost(problem: BaseException) -> SimstudyError:
    return SimstudyError(
        f"the cluster lost a task ({describe(problem)}); finished work is kept, so run the same "
        "command again to go on"
    )
