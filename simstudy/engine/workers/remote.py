"""What runs on a Dask worker. Each of its threads hands tasks to a child process, so that a fit
that crashes or hangs costs the cluster nothing.
"""

import hashlib
import pickle
import threading
from pathlib import Path
from typing import Any

import simstudy
from simstudy.engine.workers.process import Worker
from simstudy.errors import SimstudyError
from simstudy.study.streams import generator_signature

_children: dict[tuple[str, int], tuple[Any, Worker]] = {}


def environment() -> dict[str, str]:
    """What must be the same on every machine, besides Python and the packages."""
    code = hashlib.sha256()
    for path in sorted(Path(simstudy.__file__).parent.rglob("*.py")):
        if "_data" not in path.parts:
            code.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return {
        "simstudy's code": code.hexdigest()[:8],
        "NumPy's random numbers": generator_signature()[:8],
    }


def run(run_id: str, message: bytes) -> bytes:
    """The reply or the error, pickled, so that the scheduler needs none of our classes."""
    setup, task = pickle.loads(message)
    key = (run_id, threading.get_ident())
    if key in _children and _children[key][0] != setup:
        _children.pop(key)[1].close()
    if key not in _children:
        _children[key] = (setup, Worker(setup))
    try:
        return pickle.dumps(_children[key][1].run(task))
    except (SimstudyError, MemoryError) as problem:
        return pickle.dumps(problem)


def close(run_id: str) -> None:
    for key in [key for key in list(_children) if key[0] == run_id]:
        _children.pop(key)[1].close()
