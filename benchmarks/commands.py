"""Running whole commands, as a user does."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

SIMSTUDY = [str(Path(sys.executable).with_name("simstudy"))]
# Both sides of a comparison may keep their bytecode, as they do after an install.
_ENVIRONMENT = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}


def call(command: list[str], folder: Path) -> None:
    subprocess.run(command, cwd=folder, env=_ENVIRONMENT, check=True, capture_output=True)


def time_and_memory(command: list[str], folder: Path) -> tuple[float, float]:
    """Seconds, and the peak in MB of the resident memory of the command and all its workers."""
    start, peak = time.perf_counter(), 0
    quiet = subprocess.DEVNULL
    process = psutil.Popen(command, cwd=folder, env=_ENVIRONMENT, stdout=quiet, stderr=quiet)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.2)
    assert process.returncode == 0, command
    return time.perf_counter() - start, peak / 1e6
