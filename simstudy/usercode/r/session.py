"""The one R process of this Python process, which all R functions share."""

import atexit
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from simstudy.usercode.r import serial
from simstudy.usercode.r.failures import exception
from simstudy.usercode.r.from_r import fields, from_r
from simstudy.usercode.r.process import RProcess
from simstudy.usercode.r.serial import Vector
from simstudy.usercode.r.to_r import to_r


class Session:
    """What one R process holds. All of it is lost when that process ends."""

    def __init__(self) -> None:
        self.process = RProcess()
        self.surroundings = _surroundings()
        self.loaded: dict[str, dict[str, Any]] = {}  # what R said of each function, by its token
        self.prepared: set[str] = set()
        self.held: dict[str, set[str]] = {}  # each function's calls whose models R has
        self.owed = 0  # replies

    def send(self, verb: str, replies: int = 1, **arguments: Any) -> None:
        message = serial.dumps(to_r({"verb": verb, "arguments": arguments}))
        self.owed += replies
        self.process.send(message)

    def receive(self, time_limit: float | None = None) -> dict[str, Any]:
        reply = self.process.receive(time_limit)
        self.owed -= 1
        return fields(serial.loads(reply))

    def ask(self, verb: str, **arguments: Any) -> Vector | None:
        """The value of one of the verbs in server/serve.R."""
        self.send(verb, **arguments)
        return value_of(self.receive())


def value_of(reply: Mapping[str, Any]) -> Vector | None:
    if "failure" in reply:
        raise exception(from_r(reply["failure"]))
    value: Vector | None = reply["value"]
    return value


_session: Session | None = None
_interrupted = False  # R ended in the middle of its work, and is still wanted
_lock = threading.RLock()


def _surroundings() -> tuple[str, dict[str, str]]:
    return os.path.realpath(os.curdir), dict(os.environ)


@contextmanager
def opened(fresh: bool = False) -> Iterator[Session]:
    """R, started if need be. A `fresh` one has the folder and the variables that we have."""
    global _session, _interrupted
    with _lock:
        if _session and not _session.process.running:
            close()
        if _session and fresh and _session.surroundings != _surroundings():
            close()
        session = _session = _session or Session()
        try:
            yield session
        finally:
            if session.owed:  # after a crash, a time-out or Ctrl-C
                close()
                _interrupted = True


@contextmanager
def left_as_found() -> Iterator[None]:
    """End R afterwards, unless it was running before."""
    running = _session is not None or _interrupted
    try:
        yield
    finally:
        if not running:
            close()


def close() -> None:
    """End R, if it runs. It starts again when it is next needed."""
    global _session, _interrupted
    with _lock:
        session, _session, _interrupted = _session, None, False
        if session:
            session.process.end()


def _disown() -> None:
    global _session, _lock
    if _session:
        _session.process.let_go()
    _session, _lock = None, threading.RLock()


atexit.register(close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
