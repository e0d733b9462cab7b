"""Keep numba's cache from serving stale code, and from spoiling the user's own imports.

numba looks only at the file that defines a function. It misses an edited helper and a global that
was read from a file, and it records the module's name. So a module that has any of these, or an
unusual name, caches in a folder named after them. Any other shares the cache of plain Python.
"""

import sys
from pathlib import Path

from simstudy.study.streams import digest
from simstudy.usercode.python import modules, syntax


class _Folder:
    """Stands in for `numba.config.CACHE_DIR`, which numba reads as it decorates a function."""

    def __init__(self, usual: str, variant: str) -> None:
        self.usual, self._variant = usual, variant

    def __bool__(self) -> bool:
        return bool(self.__fspath__())

    def __fspath__(self) -> str:
        if not modules.importing:
            return self.usual
        imported = modules.importing[-1]
        every, name = imported.with_imports(), imported.module.__name__
        helpers = sorted(syntax.whole(each.source) for each in every[1:])
        reads = {key: state for each in every for key, state in each.reads.items()}
        reads = {key: state for key, state in reads.items() if not key.startswith("library:")}
        if not (helpers or reads or self._variant or name != Path(imported.path).stem):
            return self.usual
        above = Path(self.usual or Path(imported.path).with_name("__pycache__"))
        return str(above / f"simstudy-{digest(name, helpers, reads, self._variant)[:16]}")


def redirect(variant: str) -> None:
    """`variant` names the caller's changes to the modules' globals."""
    config = getattr(sys.modules.get("numba"), "config", None)
    if config and modules.importing and not isinstance(config.CACHE_DIR, _Folder):
        config.CACHE_DIR = _Folder(config.CACHE_DIR, variant)


def restore() -> None:
    config = getattr(sys.modules.get("numba"), "config", None)
    if config and not modules.importing and isinstance(config.CACHE_DIR, _Folder):
        config.CACHE_DIR = config.CACHE_DIR.usual
