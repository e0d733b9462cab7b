"""An R process, and the pair of pipes that carry its messages. What it prints goes to stderr."""

import os
import selectors
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from simstudy.study.code import Overdue
from simstudy.usercode.r.failures import RCrash, RMissing

_SERVER = Path(__file__).with_name("server")
_THREADS = ("OMP", "OPENBLAS", "MKL", "BLIS")
_POLL_SECONDS = 0.1
_READ_BYTES = 1 << 16
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)  # macOS may lack poll
# Its input ends when we do, even by SIGKILL. It then ends R and all that R has started.
_GUARD = 'read _; rm -rf -- "$1"; kill -s KILL 0'


def rscript() -> str:
    if not hasattr(os, "killpg"):
        raise RMissing(
            "R code needs the pipes and process groups of a system such as Linux or macOS; "
            "on Windows, run simstudy in WSL"
        )
    if found := shutil.which("Rscript"):
        return found
    raise RMissing(
        "R is needed, and Rscript is not on the PATH; install it from https://cran.r-project.org, "
        "or by `apt install r-base-core` or `brew install r`"
    )


class RProcess:
    def __init__(self) -> None:
        program = rscript()
        self._scratch = tempfile.mkdtemp(prefix="simstudy-r-")
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "sh", self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            process_group=0,
        )
        (requests, self._requests), (self._replies, replies) = os.pipe(), os.pipe()
        settings = {f"{library}_NUM_THREADS": "1" for library in _THREADS} | {
            "LANGUAGE": "en",  # failures of the surroundings are told by their messages
            "TMPDIR": self._scratch,
            "SIMSTUDY_R_REQUESTS": f"/dev/fd/{requests}",
            "SIMSTUDY_R_REPLIES": f"/dev/fd/{replies}",
            "SIMSTUDY_R_SERVER": str(_SERVER),
        }
        try:
            self._r = subprocess.Popen(
                [program, str(_SERVER / "main.R")],
                stdin=subprocess.DEVNULL,
                stdout=2,
                env=os.environ | settings,
                pass_fds=(requests, replies),
                process_group=self._guard.pid,
            )
        finally:
            os.close(requests)
            os.close(replies)
        self._received = bytearray()
        self._poll = _Selector()
        self._poll.register(self._replies, selectors.EVENT_READ)

    @property
    def running(self) -> bool:
        return self._r.poll() is None

    def send(self, content: bytes) -> None:
        rest = memoryview(len(content).to_bytes(4) + content)
        with suppress(BrokenPipeError):  # `receive` says how R ended
            while rest:
                rest = rest[os.write(self._requests, rest) :]

    def receive(self, time_limit: float | None = None) -> bytes:
        started = time.monotonic()
        while (end := 4 + int.from_bytes(self._received[:4])) > len(self._received):
            left = _POLL_SECONDS if time_limit is None else started + time_limit - time.monotonic()
            was_running = self.running  # asked first, as R may reply and then end
            if self._poll.select(min(max(left, 0), _POLL_SECONDS)):
                if not (chunk := os.read(self._replies, _READ_BYTES)):
                    raise self._crash()
                self._received += chunk
            elif not was_running:  # a child of R may still hold the pipe open
                raise self._crash()
            elif left <= 0:
                raise Overdue(f"it passed the time limit of {time_limit:g} s")
        content = bytes(self._received[4:end])
        del self._received[:end]
        return content

    def _crash(self) -> RCrash:
        status = self._r.wait()
        if status < 0:
            return RCrash(f"R crashed ({signal.strsignal(-status)})")
        return RCrash(f"R quit with status {status}")

    def end(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        self._r.kill()
        self._r.wait()
        self._guard.wait()
        self.let_go()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def let_go(self) -> None:
        """Close our ends of the pipes."""
        os.close(self._requests)
        os.close(self._replies)
        if self._guard.stdin:
            self._guard.stdin.close()
