"""What runs on a Dask worker. Its threads hand tasks to child processes, so that a fit that
crashes or hangs costs the cluster nothing.

A client may vanish without a word. So a child ends when Dask cancels its task, or when it is idle.
"""

import hashlib
import os
import pickle
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import simstudy
from simstudy.engine.workers.process import Setup, Worker
from simstudy.errors import SimstudyError
from simstudy.study.streams import generator_signature
from simstudy.usercode import travel

_IDLE_SECONDS, _SETUP_SECONDS, _TICK_SECONDS = 10.0, 120.0, 0.5


@dataclass(eq=False)
class _Child:
    name: str  # of its setup
    worker: Worker
    used: float = 0.0
    cancelled: Callable[[], bool] | None = None  # while it has a task


_lock = threading.Lock()
_children: list[_Child] = []
_setups: dict[str, tuple[Setup, float]] = {}  # each with the time of its last use


def _code() -> str:
    code, package = hashlib.sha256(), Path(simstudy.__file__).parent
    names = (path.relative_to(package).as_posix() for path in package.rglob("*"))
    for name in sorted(names):
        if name.endswith((".py", ".R")) and not name.startswith("_data/"):
            code.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
    return code.hexdigest()[:8]


_CODE_IMPORTED = _code()


def environment(packages: Iterable[str]) -> dict[str, str]:
    """What must be the same on every machine, besides Python and simstudy's version."""
    return {
        # Both count, since this process keeps what it imported and a child imports anew.
        "simstudy's code": "+".join(dict.fromkeys([_CODE_IMPORTED, _code()])),
        "the operating system": os.name,  # paths travel as they are
        **travel.versions(packages),
        "NumPy's random numbers": generator_signature()[:8],
    }


def has(name: str) -> bool:
    return name in _setups


def keep(name: str, setup: bytes) -> None:
    with _lock:
        if not _setups:
            threading.Thread(target=_tidy_until_empty, daemon=True).start()
        _setups[name] = pickle.loads(setup), time.monotonic()


def run(name: str, task: bytes, setup: bytes) -> bytes | None:
    """The reply or the error, pickled so that the scheduler needs none of our classes.

    `setup` may be empty. The answer is then None unless `keep` has been given it.
    """
    if setup:
        keep(name, setup)
    if not (child := _employ(name, _cancellation())):
        return None
    try:
        return pickle.dumps(child.worker.run(pickle.loads(task)))
    except (SimstudyError, MemoryError) as problem:
        return pickle.dumps(problem)
    finally:
        child.used, child.cancelled = time.monotonic(), None


def _cancellation() -> Callable[[], bool]:
    """Dask cannot stop a task that runs, but marks it when no client wants it any more."""
    import distributed

    worker: Any = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return lambda: bool(task.state == "cancelled")


def _employ(name: str, cancelled: Callable[[], bool]) -> _Child | None:
    with _lock:
        if name not in _setups:
            return None
        setup = _setups[name][0]
        _setups[name] = setup, time.monotonic()
        child = next((c for c in _children if c.name == name and not c.cancelled), None)
        if child is None:
            _children.append(child := _Child(name, Worker(setup)))
        child.cancelled = cancelled
        return child


def _tidy_until_empty() -> None:
    while True:
        time.sleep(_TICK_SECONDS)
        _close(_is_unwanted)
        with _lock:
            recent, served = time.monotonic() - _SETUP_SECONDS, {c.name for c in _children}
            for name, (_, used) in list(_setups.items()):
                if used < recent and name not in served:
                    del _setups[name]
            if not _setups:
                return


def _is_unwanted(child: _Child) -> bool:
    cancelled = child.cancelled
    return cancelled() if cancelled else time.monotonic() - child.used > _IDLE_SECONDS


def _close(is_due: Callable[[_Child], bool]) -> None:
    with _lock:
        due = list(filter(is_due, _children))
        _children[:] = [child for child in _children if child not in due]
    for child in due:
        child.worker.close()


def close(run: str) -> None:
    """End the children of all setups whose names begin with `run`."""
    _close(lambda child: child.name.startswith(run))
    with _lock:
        for name in [name for name in _setups if name.startswith(run)]:
            del _setups[name]
