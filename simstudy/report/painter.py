"""Drawing a run's figure files, in this process or in a second one.

Importing Matplotlib takes as long as importing pandas. The command line therefore calls `start`
first of all, and a second core imports it while the study is loaded and run. That is why this
module imports so little.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from simstudy.errors import SimstudyError, describe

if TYPE_CHECKING:
    from simstudy.report.view import View

FIGURES = ("figure.pdf", "figure.png")
_ENDINGS = (b"%%EOF\n", b"IEND\xaeB`\x82")
_REVISION = 2  # raise it when the same findings are drawn differently

_process: "subprocess.Popen[bytes] | None" = None
_sent: "Job | None" = None


class NotDrawn(SimstudyError):
    """The message says why."""


class Job(NamedTuple):
    view: "View"
    key: str  # of the findings

    @property
    def mark(self) -> str:
        """Each file carries this, so that it is drawn again only when its findings change."""
        return f"simstudy-{_REVISION}-{self.key}"

    def found_in(self, files: Mapping[str, bytes]) -> dict[str, bytes]:
        """The figure files, if both are there, whole, and drawn from these findings."""
        found = {name: files.get(name, b"") for name in FIGURES}
        pairs = zip(found.values(), _ENDINGS, strict=True)
        good = all(self.mark.encode() in file and file.endswith(end) for file, end in pairs)
        return found if good else {}


def start() -> None:
    """Start the second process. It sees no matplotlibrc, and ends when this one does."""
    global _process
    if _process:
        return
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    environment |= {"MATPLOTLIBRC": os.devnull, "OPENBLAS_NUM_THREADS": "1"}
    environment["PYTHONPATH"] = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
    with suppress(OSError):
        _process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=Path(__file__).parent,
            env=environment,
        )
        atexit.register(stop)


def stop() -> None:
    global _process, _sent
    process, _process, _sent = _process, None, None
    if process:
        with suppress(OSError), process:
            process.terminate()


def prepare(job: Job) -> None:
    """Let the second process, if there is one, begin on what `paint` is about to be asked."""
    global _sent
    if _sent is not None and _sent is not job:
        stop()  # it was left at work on another job
    if _process and _process.stdin and _sent is None:
        _sent = job
        with suppress(OSError):
            pickle.dump((job.view, job.mark), _process.stdin)
            _process.stdin.flush()


def paint(job: Job) -> dict[str, bytes]:
    """The figure files by name."""
    global _sent
    if not _process and not _can_import_matplotlib():
        start()
    prepare(job)
    answer: dict[str, bytes] | str = ""
    if _process and _process.stdout:
        try:
            answer, _sent = pickle.load(_process.stdout), None
        except (OSError, EOFError, pickle.UnpicklingError):
            stop()
    answer = answer or _files_or_reason(job.view, job.mark)
    if isinstance(answer, str):
        raise NotDrawn(answer)
    return answer


def _can_import_matplotlib() -> bool:
    """A backend that does not exist, or a matplotlibrc that is not UTF-8, makes that fail."""
    try:
        import matplotlib  # noqa: F401
    except Exception:
        return False
    return True


def _files_or_reason(view: "View", mark: str) -> dict[str, bytes] | str:
    try:
        from simstudy.drawing import files
        from simstudy.report.figures import main_figure

        with files.default_settings():
            figure = main_figure(view)
            pdf, png = (files.figure_bytes(figure, kind, mark) for kind in ("pdf", "png"))
    except Exception as error:
        return describe(error)
    return dict(zip(FIGURES, (pdf, png), strict=True))


def _serve() -> None:
    import gc

    gc.disable()  # imports make many objects and little garbage
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    from simstudy.drawing import files
    from simstudy.report import figures  # noqa: F401

    files.warm_up()
    gc.freeze()
    gc.enable()
    while True:
        pickle.dump(_files_or_reason(*pickle.load(sys.stdin.buffer)), answers)
        answers.flush()


if __name__ == "__main__":
    # Unwinding releases the lock on Matplotlib's font cache. Nothing else needs cleaning up.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        _serve()
    finally:
        os._exit(0)
