"""Ctrl-C and SIGTERM unwind the command, which stops its workers, wherever they find it."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from simstudy.errors import with_causes

_SECONDS_TO_LEAVE_A_FINALIZER = 0.01


class _Terminated(KeyboardInterrupt):
    """Raised by SIGTERM."""


def signal_of(stop: BaseException | None) -> signal.Signals:
    return signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT


@contextmanager
def stoppable() -> Iterator[None]:
    """Either signal leaves this block as a KeyboardInterrupt.

    Python drops one that is raised in a finalizer, as every import runs, and wraps one that is
    raised while a class is made.
    """

    def signal_again(dropped: "sys.UnraisableHookArgs") -> None:
        if isinstance(dropped.exc_value, KeyboardInterrupt):
            again = os.getpid(), signal_of(dropped.exc_value)
            threading.Timer(_SECONDS_TO_LEAVE_A_FINALIZER, os.kill, again).start()
        else:
            report(dropped)

    report, sys.unraisablehook = sys.unraisablehook, signal_again
    previous = signal.signal(signal.SIGTERM, _terminate)
    try:
        yield
    except Exception as problem:
        for cause in with_causes(problem):
            if isinstance(cause, KeyboardInterrupt):
                raise cause from None
        raise
    finally:
        signal.signal(signal.SIGTERM, previous)
        sys.unraisablehook = report


def _terminate(*_: object) -> None:
    raise _Terminated
