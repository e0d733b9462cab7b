"""The program of a worker process. It is run by its path, and imports simstudy only later.

Where there is fork, the process that the run starts is only a guard. Its child does the work, and
the guard ends all that the child started: when it dies, when told to, or when the run is gone.
"""

import contextlib
import mmap
import os
import pickle
import signal
import sys

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36


def main(beacon_file: str, run: int) -> None:
    with open(beacon_file, "r+b") as file:  # noqa: PTH123 (pathlib is slow to import)
        memory = mmap.mmap(file.fileno(), 0)
    if hasattr(os, "fork"):
        os.unlink(beacon_file)  # noqa: PTH108
        _linux_option(_PR_SET_CHILD_SUBREAPER, 1)  # orphans come to the guard, wherever they hide
        signal.pthread_sigmask(signal.SIG_SETMASK, {signal.SIGTERM})
        if worker := os.fork():
            _guard(worker, run, memory)
        os.setpgid(0, 0)
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
        _linux_option(_PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        import threading

        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the run's alone
        threading.Thread(target=_end_with, args=(run,), daemon=True).start()
    requests = os.fdopen(os.dup(0), "rb")
    root, safe_path, path = pickle.load(requests)
    sys.path[:] = [root, *safe_path]
    import simstudy  # noqa: F401 (the run's own copy)

    sys.path[:] = safe_path
    from simstudy.engine.workers.serving import serve

    sys.path[:] = path
    serve(requests, memory)


def _linux_option(option: int, value: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(option, value, 0, 0, 0)


def _guard(worker: int, run: int, memory: mmap.mmap) -> None:
    def end_worker(*_: object) -> None:
        for end in (os.killpg, os.kill):
            with contextlib.suppress(OSError):
                end(worker, signal.SIGKILL)

    def look_for_the_run(*_: object) -> None:
        if os.getppid() != run:
            end_worker()

    signal.signal(signal.SIGTERM, end_worker)
    signal.signal(signal.SIGALRM, look_for_the_run)
    signal.setitimer(signal.ITIMER_REAL, 0.2, 0.2)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    while (ended := os.wait())[0] != worker:
        pass
    end_worker()
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.setitimer(signal.ITIMER_REAL, 0)
    memoryview(memory).cast("q")[0] = os.waitstatus_to_exitcode(ended[1])
    with contextlib.suppress(ChildProcessError):
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                end_descendants(os.getpid())
                os.wait()
    os._exit(0)


def _end_with(run: int) -> None:
    """Without a guard, the worker looks for the run itself, whenever Python lets it."""
    import time

    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(run)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    end_descendants(os.getpid())
    os._exit(1)


def end_descendants(ancestor: int, itself: bool = False) -> None:
    """Parents go first, or one that waits for a child would carry on."""
    import psutil

    with contextlib.suppress(psutil.Error):
        root = psutil.Process(ancestor)
        for process in ([root] if itself else []) + root.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
