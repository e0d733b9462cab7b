"""Run tasks on dask.distributed. Workers need simstudy, but none of the user's files."""

import logging
import pickle
import secrets
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import simstudy
from simstudy.engine.tasks import Job, Observed, Reply, Task
from simstudy.engine.workers import remote
from simstudy.engine.workers.pools import Pool, packed, usable_cores
from simstudy.engine.workers.process import Setup
from simstudy.errors import SimstudyError, describe
from simstudy.study.experiment import Simulation
from simstudy.usercode import travel
from simstudy.usercode.dependencies import Surroundings, state_of

_CONNECT_SECONDS = 5
_OUR_PACKAGES = ("numpy", "scipy", "numba", "scikit-learn")

# Workers are sent this as text, with plain arguments. So it runs on any Python, with or without
# simstudy, and the scheduler has nothing to import.
_PROGRAM = """
import importlib, importlib.metadata, sys

def version(name):
    try:
        if name == "Python":
            return "%d.%d" % sys.version_info[:2]
        if name == "simstudy":
            return importlib.import_module(name).__version__
        return importlib.metadata.version(name)
    except ImportError:
        return "absent"

def main():
    passed = vars(sys).setdefault("simstudy_passed", set())
    if repr(wanted) not in passed:
        for name, ours in wanted["versions"].items():
            if version(name) != ours:
                return name, version(name), ours
        for name, theirs in importlib.import_module(module).environment().items():
            if theirs != wanted["environment"][name]:
                return name, theirs, wanted["environment"][name]
        passed.add(repr(wanted))
    return verb and getattr(importlib.import_module(module), verb)(*arguments)

answer = main()
if verb == "run":
    answer = importlib.import_module("distributed").get_worker().address, answer
"""
_RUN_PROGRAM = "(lambda scope: exec(program, scope) or scope['answer'])(dict(given))"


@contextmanager
def dask_pool(study: Simulation, jobs: int | None, say: Callable[[str], None]) -> Iterator[Pool]:
    cluster = _Cluster(Job.of(study))
    with _connected(jobs or usable_cores(), study.settings.address) as client:
        cluster.check_workers(client)
        if not client.nthreads():
            say("The scheduler has no workers yet; waiting for them.")

        def depth() -> int:
            try:
                return 2 * max(1, sum(client.nthreads().values()))
            except Exception as problem:
                raise _lost(problem) from None

        try:
            yield Pool(lambda task: cluster.submit(client, task, Future()), depth)
        finally:
            if client.status == "running":
                with suppress(Exception):
                    client.run(cluster.program("close", cluster.run), on_error="ignore")


class _Cluster:
    """A reply counts only if all that its code read on the worker is the same here.

    A file that proves to be needed is added to what workers are sent, and the task is done again.
    """

    def __init__(self, job: Job) -> None:
        self.run, self._job, self._packed_job = secrets.token_hex(8), job, packed(job)
        self._environment, self._surroundings = remote.environment(), Surroundings()
        self._lock, self._sent = threading.Lock(), dict[str, str]()
        self._add({name: state for code in job.codes for name, state in code.observed().items()})

    def _add(self, read: Mapping[str, str]) -> None:
        self._sent = self._sent | {name: state_of(name) for name in read}
        codes = [code for code in self._job.codes if not code.built_in]
        bundle = pickle.dumps(travel.pack(codes, self._sent)) if codes else b""
        self._setup = Setup(self._packed_job, self._job.time_limit, bundle)
        self._versions = {
            "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
            "simstudy": simstudy.__version__,
            **travel.versions(_OUR_PACKAGES),
            **travel.packages(codes, self._sent),
        }

    def program(self, verb: str, *arguments: str | bytes) -> Callable[[], Any]:
        wanted = {"versions": self._versions, "environment": self._environment}
        given = {"wanted": wanted, "module": remote.__name__, "verb": verb, "arguments": arguments}
        return partial(eval, _RUN_PROGRAM, {"program": _PROGRAM, "given": given})

    def check_workers(self, client: Any) -> None:
        for address, answer in client.run(self.program(""), on_error="return").items():
            if isinstance(answer, BaseException):
                raise SimstudyError(
                    f"the Dask worker {address} cannot run simstudy: {describe(answer)}"
                )
            _require_same(address, answer)

    def submit(self, client: Any, task: Task, local: Future[Reply]) -> Future[Reply]:
        with self._lock:
            sent, program = (
                self._sent,
                self.program("run", self.run, pickle.dumps((self._setup, task))),
            )
        there = client.submit(program, key=f"simstudy-{secrets.token_hex(8)}")
        local.there = there  # type: ignore[attr-defined]  # Dask drops a task that none holds

        def settle(done: Any) -> None:
            try:
                worker, answer = done.result()
                if reply := self._accepted(worker, answer, sent):
                    local.set_result(reply)
                else:
                    self.submit(client, task, local)
            except (SimstudyError, MemoryError) as problem:
                local.set_exception(problem)
            except BaseException as problem:  # a cancelled task raises one that is no Exception
                local.set_exception(_lost(problem))

        there.add_done_callback(settle)
        return local

    def _accepted(self, worker: str, answer: Any, sent: Mapping[str, str]) -> Reply | None:
        _require_same(worker, answer)
        reply = pickle.loads(answer)
        observed: Observed | None = getattr(reply, "observed", None)
        pieces = [observed.design, *observed.methods, *observed.quantities] if observed else []
        changed = self._surroundings.changed
        if moved := {k: v for piece in pieces for k, v in piece.items() if changed({k: v})}:
            if moved.keys() <= sent.keys():
                raise SimstudyError(
                    f"the Dask worker {worker} lacks {changed(moved)[0]}, or has another version "
                    "of it; install the same on every worker"
                )
            with self._lock:
                self._add(moved)
            return None
        if isinstance(reply, Reply):
            return reply
        raise reply


def _require_same(worker: str, answer: Any) -> None:
    if isinstance(answer, tuple | list):
        name, theirs, ours = answer
        raise SimstudyError(
            f"the Dask worker {worker} has another version of {name}: {theirs} there and {ours} "
            "here; install the same on every worker"
        )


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
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = distributed.Client(  # type: ignore[no-untyped-call]
                scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as problem:
            raise SimstudyError(
                f"cannot reach a Dask scheduler at {address} ({describe(problem)}); "
                "check engine.address, and that the scheduler is running"
            ) from None
        yield stack.enter_context(client)


def _lost(problem: BaseException) -> SimstudyError:
    return SimstudyError(
        f"the cluster lost a task ({describe(problem)}); finished work is kept, so run the same "
        "command again to go on"
    )
