"""Where compiled kernels are kept. Importing this module does not import numba.

numba misses an edit to a callee in another file and runs stale code. So each folder of kernels
has a cache named by a hash of all its source, and a kernel calls only kernels of its own folder.
"""

import hashlib
import importlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

_CORE = Path(__file__).parent


@cache
def cache_folder(source_folder: Path) -> Path | None:
    """A writable folder for the kernels in `source_folder`, or None if there is none."""
    digest = hashlib.sha256(f"{sys.version} {version('numba')}".encode())
    for file in [_CORE / "jit.py", *sorted(source_folder.glob("*.py"))]:
        digest.update(file.read_bytes())
    for root in _cache_roots():
        folder = root / f"{source_folder.name}-{digest.hexdigest()[:16]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("SIMSTUDY_CACHE"):
        yield Path(chosen)
    yield _CORE / "__pycache__"
    with suppress(RuntimeError):  # no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "simstudy"


def warm_up(package: str) -> None:
    """Compile the kernels of `core.<package>`, or load them from the cache."""
    importlib.import_module(f"{__package__}.{package}").warm_up()


def compile_once(package: str, announce: Callable[[str], None]) -> None:
    """Fill the cache of `core.<package>` if it is empty, so that workers only load from it."""
    folder = cache_folder(_CORE / package)
    if folder is None:
        announce("No folder can hold compiled kernels; set SIMSTUDY_CACHE to compile only once.")
    elif not (folder / "ready").exists():
        announce(f"Compiling the {package} kernels. This happens once.")
        warm_up(package)
        (folder / "ready").touch()
