"""Adjust the libraries that a user's code may import, for as long as fits are made.

joblib runs its tasks in turn, since every core already has a worker. The tasks of other pools are
seeded one by one. Importing and compiling stop the clock of `time_limit`.
"""

import builtins
import importlib.abc
import importlib.util
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.machinery import ModuleSpec
from typing import Any

from simstudy.engine.fitting import generators
from simstudy.engine.fitting.beacon import Beacon

Adjustment = Callable[[Any], None]


@dataclass
class _Seeded:
    function: Callable[..., Any]
    seed: bytes

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        generators.seed_all(self.seed)
        return self.function(*arguments, **keywords)


@contextmanager
def adjusted(beacon: Beacon | None = None) -> Iterator[None]:
    """With a beacon, there is a time limit."""
    with ExitStack() as undo:
        adjustments: dict[str, Adjustment] = {
            "joblib.parallel": partial(_joblib_in_turn, undo),
            "multiprocessing.pool": partial(_seed_pool, undo),
            "multiprocessing.process": partial(_seed_process, undo),
            "concurrent.futures.process": partial(_seed_executor, undo),
        }
        if beacon:
            adjustments["numba.core.event"] = partial(_untimed_compiling, undo, beacon)
            _wrap(undo, builtins, "__import__", partial(_untimed_import, beacon))
        for name in [name for name in adjustments if name in sys.modules]:
            adjustments.pop(name)(sys.modules[name])
        for name in generators.libraries():
            adjustments[name] = lambda module: generators.seed_library(module.__name__)
        sys.meta_path.insert(0, hook := _AfterImport(adjustments))
        undo.callback(sys.meta_path.remove, hook)
        yield


class _AfterImport(importlib.abc.MetaPathFinder):
    def __init__(self, adjustments: dict[str, Adjustment]) -> None:
        self._waiting = adjustments

    def find_spec(self, fullname: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if not (adjust := self._waiting.pop(fullname, None)):
            return None
        try:
            spec = importlib.util.find_spec(fullname)
        finally:
            self._waiting[fullname] = adjust
        loader: Any = spec and spec.loader
        if loader and not isinstance(loader, type):  # a class would load other modules too
            execute = loader.exec_module

            def execute_and_adjust(module: Any) -> None:
                del loader.exec_module
                execute(module)
                adjust(module)

            loader.exec_module = execute_and_adjust
        return spec


def _wrap(undo: ExitStack, owner: Any, name: str, wrapper: Callable[..., Any]) -> None:
    """`wrapper` gets the original function, and then its arguments."""
    original = getattr(owner, name)
    undo.callback(setattr, owner, name, original)
    setattr(owner, name, lambda *arguments, **keywords: wrapper(original, *arguments, **keywords))


def _joblib_in_turn(undo: ExitStack, parallel: Any) -> None:
    backends = parallel.BACKENDS
    undo.callback(backends.update, dict(backends))
    backends |= dict.fromkeys(["loky", "multiprocessing", "threading"], backends["sequential"])


def _seed_pool(undo: ExitStack, pools: Any) -> None:
    def tasks(original: Any, pool: Any, *arguments: Any) -> Iterable[Any]:
        found: Iterable[Any] = original(pool, *arguments)
        if isinstance(pool, pools.ThreadPool):
            return found
        seed = generators.offspring_seed("map")[:24]
        return ((job, i, _Seeded(f, seed + i.to_bytes(8)), *rest) for job, i, f, *rest in found)

    def apply(original: Any, pool: Any, func: Any, *arguments: Any, **keywords: Any) -> Any:
        if not isinstance(pool, pools.ThreadPool):
            func = _Seeded(func, generators.offspring_seed("apply"))
        return original(pool, func, *arguments, **keywords)

    _wrap(undo, pools.Pool, "_guarded_task_generation", tasks)
    _wrap(undo, pools.Pool, "apply_async", apply)


def _seed_process(undo: ExitStack, processes: Any) -> None:
    def start(original: Any, process: Any) -> None:
        if process._target:
            process._target = _Seeded(process._target, generators.offspring_seed("process"))
        original(process)

    _wrap(undo, processes.BaseProcess, "start", start)


def _seed_executor(undo: ExitStack, executors: Any) -> None:
    def submit(original: Any, executor: Any, function: Any, /, *arguments: Any, **keys: Any) -> Any:
        seeded = _Seeded(function, generators.offspring_seed("submit"))
        return original(executor, seeded, *arguments, **keys)

    _wrap(undo, executors.ProcessPoolExecutor, "submit", submit)


def _untimed_import(beacon: Beacon, original: Any, /, *arguments: Any, **keywords: Any) -> Any:
    with beacon.paused():
        return original(*arguments, **keywords)


def _untimed_compiling(undo: ExitStack, beacon: Beacon, events: Any) -> None:
    handlers = {"on_start": lambda *_: beacon.pause(1), "on_end": lambda *_: beacon.pause(-1)}
    listener = type("Pauses", (events.Listener,), handlers)()
    undo.enter_context(events.install_listener("numba:compiler_lock", listener))
