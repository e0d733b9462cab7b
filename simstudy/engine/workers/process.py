"""A worker process as the run sees it, and what is done when a call kills it or hangs.

joblib's and the standard library's pools cannot end one worker with all that it started, miss a
death while a forked child lives, and need a caller that is no daemon.
"""

import mmap
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import simstudy
from simstudy.engine.fitting.beacon import BYTES, EXIT, Beacon, Position
from simstudy.engine.fitting.calls import overdue
from simstudy.engine.tasks import Reply, Stage, Task
from simstudy.engine.workers import guard
from simstudy.errors import SimstudyError

_ONE_THREAD = dict.fromkeys(
    [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")], "1"
) | {"VECLIB_MAXIMUM_THREADS": "1"}
_SAME_SETS = {"PYTHONHASHSEED": "0"}  # or each worker would go through a set in its own order
_LONGEST_PAUSE = 120.0  # seconds of importing and compiling in one call that are not timed
_MOST_BLAMELESS_DEATHS = 3


@dataclass(frozen=True)
class Setup:
    """All that a worker needs. The bundle holds the user's files, for another machine."""

    job: bytes
    time_limit: float | None
    bundle: bytes = b""


class WorkerDied(Exception):
    """The failure of a fit that ends its process."""


class _Death(Exception):
    def __init__(self, position: Position, code: int, timed_out: bool) -> None:
        self.position, self.code, self.timed_out = position, code, timed_out

    @property
    def cause(self) -> str:
        with suppress(ValueError):
            return f"{signal.Signals(-self.code).name}({self.code})"
        return f"EXIT({self.code})"


class _Process:
    def __init__(self, setup: Setup, folder: str) -> None:
        self._ended = threading.Event()
        self._overdue: Position | None = None
        descriptor, self._file = tempfile.mkstemp(prefix="simstudy-")
        os.write(descriptor, bytes(BYTES))
        self._beacon = Beacon(mmap.mmap(descriptor, BYTES))
        os.close(descriptor)
        self._popen = subprocess.Popen(
            [sys.executable, "-P", guard.__file__, self._file, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_SAME_SETS | dict(os.environ) | _ONE_THREAD,
            start_new_session=True,  # Ctrl-C is the run's alone
        )
        self._greeting = [_paths(), (setup.job, setup.bundle, folder)]
        if setup.time_limit:
            threading.Thread(target=self._watch, args=(setup.time_limit,), daemon=True).start()

    def greet(self) -> None:
        try:
            self.ask(*self._greeting)
        except _Death as death:
            raise SimstudyError(
                f"a worker process cannot start: it ended by {death.cause}"
            ) from None

    def ask(self, *messages: Any) -> Any:
        assert self._popen.stdin and self._popen.stdout
        try:
            for message in messages:
                self._popen.stdin.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            self._popen.stdin.flush()
            answer = pickle.load(self._popen.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.end(patience=5)
            code = self._beacon.slots[EXIT] or self._popen.returncode
            position = self._beacon.position()  # a later call, if the overdue one had just ended
            raise _Death(position, code, position == self._overdue) from None
        if isinstance(answer, BaseException):
            raise answer
        return answer

    def _watch(self, limit: float) -> None:
        """Counting ticks, not reading the clock, a machine that slept ends no fit."""
        tick, last, spent, paused = min(limit / 10, 0.05), None, 0.0, 0.0
        while not self._ended.wait(tick):
            position = self._beacon.position()
            if position != last or position.post.stage is Stage.IDLE:
                last, spent, paused = position, 0.0, 0.0
            elif self._beacon.is_paused and paused < _LONGEST_PAUSE:
                paused += tick
            elif (spent := spent + tick) >= limit * position.size:
                self._overdue = position
                return self.kill()
        return None

    def kill(self) -> None:
        if hasattr(os, "fork"):
            self._popen.terminate()
        else:  # there is no guard
            guard.end_descendants(self._popen.pid, itself=True)

    def end(self, patience: float) -> None:
        """With patience, the worker may first run what is due at its exit."""
        self._ended.set()
        assert self._popen.stdin and self._popen.stdout
        timer = threading.Timer(patience, self.kill)
        timer.start()
        with suppress(OSError):
            self._popen.stdin.close()
        self._popen.wait()
        timer.cancel()
        self._popen.stdout.close()
        with suppress(OSError):
            Path(self._file).unlink()


def _paths() -> tuple[str, list[str], list[str]]:
    """simstudy's folder; the path without the folders where a random.py may lie; the whole."""
    path = [os.fspath(entry) for entry in sys.path]
    script = getattr(sys.modules.get("__main__"), "__file__", None) or "."
    users = {Path.cwd(), Path(script).resolve().parent}
    safe = [entry for entry in path if Path(entry).resolve() not in users]
    return str(Path(simstudy.__file__).parents[1]), safe, path


class Worker:
    """Runs one task at a time, in a process that is started again as often as it dies."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._folder = tempfile.TemporaryDirectory(prefix="simstudy-") if setup.bundle else None
        self._process: _Process | None = None
        self._closed = self._busy = self._has_died = False
        self._lock = threading.Lock()

    def start(self) -> _Process:
        with self._lock:
            if self._closed:
                raise SimstudyError("the run has ended")
            if process := self._process:
                return process
            self._busy = True
            process = self._process = _Process(
                self._setup, self._folder.name if self._folder else ""
            )
        try:
            process.greet()
        except SimstudyError:
            self._process = None
            process.end(patience=0)
            raise
        finally:
            self._busy = False
        return process

    def run(self, task: Task) -> Reply:
        """Only a call that kills a second process fails: the first may have died of anything."""
        suspects, blameless = set(), 0
        while True:
            try:
                return self._ask([task])[0]
            except _Death as death:
                post, replicate, size, _ = death.position
                if post.stage is Stage.IDLE:
                    if (blameless := blameless + 1) == _MOST_BLAMELESS_DEATHS:
                        raise SimstudyError(f"a worker keeps dying, by {death.cause}") from None
                    continue
                stop = min(replicate + size, task.replicates.stop)
                task = replace(task, replicates=range(task.replicates.start, stop), whole=size == 1)
                if size > 1:
                    task = replace(task, batch=1, whole=True)
                elif death.timed_out or (post, replicate) in suspects:
                    known = {**task.fatal.get(post, {}), replicate: self._failure(death)}
                    task = replace(task, fatal={**task.fatal, post: known})
                suspects.add((post, replicate))

    @property
    def takes_several(self) -> bool:
        """A death among several tasks is traced by meeting it again, which takes as long again."""
        return not (self._setup.time_limit or self._has_died)

    def run_some(self, tasks: Sequence[Task]) -> list[Reply]:
        """The replies to the first few: one at least."""
        if len(tasks) > 1:
            with suppress(_Death):
                return self._ask(tasks)
        return [self.run(tasks[0])]

    def _ask(self, tasks: Sequence[Task]) -> list[Reply]:
        process = self.start()
        try:
            self._busy = True
            return list(process.ask(tasks))
        except _Death:
            self._process, self._has_died = None, True
            raise
        finally:
            self._busy = False

    def _failure(self, death: _Death) -> BaseException:
        if death.timed_out:
            return overdue(death.position.post, self._setup.time_limit or 0)
        if death.cause.startswith("SIGKILL"):  # as the system does when memory runs out
            return MemoryError(f"its worker process was killed, by {death.cause}")
        return WorkerDied(f"it killed its worker process, by {death.cause}")

    def dismiss(self) -> None:
        """From any thread. A task in progress ends with an error."""
        with self._lock:
            self._closed = True
            if self._process and self._busy:
                self._process.kill()

    def close(self) -> None:
        self.dismiss()
        if self._process:
            self._process.end(patience=2)
        if self._folder:
            self._folder.cleanup()
