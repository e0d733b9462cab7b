"""On another machine, the client's files stand in a copy of its tree under one folder."""

import os
from pathlib import Path

_root: list[Path] = []


def mirror_at(folder: Path) -> None:
    _root[:] = [folder]


def here(path: str) -> str:
    """Where this process has a file or folder of the client's."""
    if not _root or Path(path).is_relative_to(_root[0]):
        return path
    return str(Path(_root[0], *Path(path).parts[1:]))


def here_if_sent(path: str) -> str:
    """The same for a text that may be no path, or the path of something that was not sent."""
    sent = _root and Path(path).is_absolute() and path != os.sep and os.path.exists(here(path))  # noqa: PTH110
    return here(path) if sent else path


def is_outside(path: str) -> bool:
    """Whether a path leads to the worker's own disk, and not to what was sent."""
    return bool(_root) and not Path(os.path.abspath(path)).is_relative_to(_root[0])  # noqa: PTH100


def on_client(path: Path) -> Path:
    inside = _root and path.is_relative_to(_root[0])
    return Path(path.anchor, path.relative_to(_root[0])) if inside else path
