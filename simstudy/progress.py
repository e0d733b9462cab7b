"""Progress on stderr: a bar on a terminal, and plain lines anywhere else."""

import sys
import time
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

_SECONDS_BETWEEN_LINES = 5.0


class Progress:
    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._bar: Bar | None = None
        self._title = ""
        self._done = self._total = self._last_line = 0.0
        self._first = (0.0, 0.0)  # the time and amount of the first report

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._remove_bar()

    def start(self, title: str, total: float) -> None:
        self._remove_bar()
        self._title, self._total, self._done = title, total, 0.0
        self._last_line = time.monotonic()
        if total and not self._quiet and sys.stderr.isatty():
            self._bar = _new_bar(title, total)

    def extend(self, amount: float) -> None:
        """There is more to do than `start` was told."""
        self._total += amount

    def advance(self, amount: float) -> None:
        now = time.monotonic()
        if not self._done:
            self._first = (now, amount)
        self._done += amount
        total = max(self._total, self._done)
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=self._done, total=total)
        elif self._done and now - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = now
            self.say(f"{self._title}: {self._done / total:.0%}{self._time_left(total)}")

    def _time_left(self, total: float) -> str:
        """At the rate since the first report, as the time before it went on starting workers."""
        (began, first), now, done = self._first, time.monotonic(), self._done
        if now - began < 1 or done == first:
            return ""
        left = round((now - began) * (total - done) / (done - first))
        return f", {left // 60}:{left % 60:02} left"

    def say(self, text: str) -> None:
        if not self._quiet:
            print(text, file=sys.stderr, flush=True)  # rich keeps this above a running bar

    def _remove_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


def _new_bar(title: str, total: float) -> "Bar":
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    bar.add_task(title, total=total)
    bar.start()
    return bar
