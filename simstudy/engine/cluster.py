"""Run tasks on dask.distributed. Workers need simstudy, but none of the user's files."""

import logging
import multiprocessing
import secrets
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import simstudy
from simstudy.engine.pools import Pool, worker_factory
from simstudy.engine.scoring import Scores
from simstudy.engine.tasks import Job, Task
from simstudy.engine.worker import Worker
from simstudy.errors import SimstudyError, describe
from simstudy.study.code import BuiltIn
from simstudy.study.streams import digest, generator_signature

_CONNECT_SECONDS = 5


@contextmanager
def dask_pool(
    job: Job, jobs: int, address: str | None, say: Callable[[str], None]
) -> Iterator[Pool]:
    new_worker, run_id = worker_factory(job), secrets.token_hex(8)
    references = [code.reference for code in job.codes if code.built_in]
    ours = environment(references)
    with _connected(jobs, address) as client:
        _check_workers(client, references, ours)
        if not client.nthreads():
            say("The scheduler has no workers yet; waiting for them.")

        def submit(task: Task) -> Future[list[Scores]]:
            remote = client.submit(_run, run_id, new_worker, references, ours, task, pure=False)
            local: Future[list[Scores]] = Future()
            local.remote = remote  # type: ignore[attr-defined]  # Dask drops a task that none holds
            remote.add_done_callback(lambda done: _settle(done, local))
            return local

        def depth() -> int:
            try:
                return 2 * max(1, sum(client.nthreads().values()))
            except Exception as problem:
                raise _lost(problem) from None

        try:
            yield Pool(submit, depth)
        finally:
            if client.status == "running":
                with suppress(Exception):
                    client.run(_close, run_id, on_error="ignore")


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


def _settle(remote: Any, local: Future[list[Scores]]) -> None:
    try:
        local.set_result(remote.result())
    except SimstudyError as problem:
        local.set_exception(problem)
    except BaseException as problem:  # a cancelled task raises one that is no Exception
        local.set_exception(_lost(problem))


def environment(references: list[str]) -> dict[str, str]:
    """What must be the same on every machine, or the replicates would not be the same study's."""
    code = [BuiltIn(name).fingerprint for name in [*references, f"{__package__}.tasks:"]]
    return {
        "simstudy": simstudy.__version__,
        "simstudy's code": digest(code)[:8],
        "NumPy's random numbers": generator_signature()[:8],
    }


def _mismatch(worker: str, ours: dict[str, str], theirs: dict[str, str]) -> SimstudyError:
    name = next(name for name in ours if theirs.get(name) != ours[name])
    return SimstudyError(
        f"the Dask worker {worker} has another version of {name}: {theirs.get(name)} there and "
        f"{ours[name]} here; install the same on every worker"
    )


def _check_workers(client: Any, references: list[str], ours: dict[str, str]) -> None:
    # A nested function travels by value, so it runs even where simstudy is missing or older.
    def report() -> dict[str, str]:
        try:
            import simstudy as there
        except ImportError:
            return {"simstudy": "none installed"}
        if there.__version__ != ours["simstudy"]:
            return {"simstudy": there.__version__}
        from simstudy.engine import cluster

        return cluster.environment(references)

    for worker, theirs in client.run(report, on_error="ignore").items():
        if theirs != ours:
            raise _mismatch(worker, ours, theirs)


# The rest runs on the Dask workers. Each of their threads hands its tasks to a child process, so
# that a fit that crashes or hangs costs the cluster nothing.

_children: dict[tuple[str, int], Worker] = {}


def _run(
    run_id: str,
    new_worker: Callable[[], Worker],
    references: list[str],
    expected: dict[str, str],
    task: Task,
) -> list[Scores]:
    key = (run_id, threading.get_ident())
    if key not in _children:
        if (here := environment(references)) != expected:  # it joined after the run began
            raise _mismatch("that just joined", expected, here)
        multiprocessing.current_process().daemon = False  # or it may have no children
        _children[key] = new_worker()
    return _children[key].run(task)


def _close(run_id: str) -> None:
    for key in [key for key in list(_children) if key[0] == run_id]:
        _children.pop(key).close()
