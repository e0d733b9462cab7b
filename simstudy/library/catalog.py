"""The built-in experiments, designs, methods and metrics, by name. Quick to import."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

_PACKAGE = Path(__file__).parents[1]
# An installed package carries these folders inside it; a checkout has them beside it.
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent
CONF, EXPERIMENTS = _ROOT / "conf", _ROOT / "experiments"

Entries = dict[str, dict[str, Any]]


def _read(path: Path) -> Any:
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def _in_reading_order(path: Path) -> tuple[bool, bool, str, int, str]:
    """table2 comes before table10, and the tables before the rest."""
    stem = path.stem.rstrip("0123456789")
    return stem == path.stem, stem != "table", stem, len(path.stem), path.stem


def files(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.yaml"), key=_in_reading_order)}


@cache
def _entries(folder: Path) -> Entries:
    return {name: _read(path) for name, path in files(folder).items()}


def experiments() -> Entries:
    return _entries(EXPERIMENTS)


def designs() -> Entries:
    return {name: entry["design"] for name, entry in _entries(CONF / "design").items()}


def methods() -> Entries:
    return _entries(CONF / "method")


@cache
def metrics() -> Entries:
    entries: Entries = _read(CONF / "metrics.yaml")
    return entries


def defaults() -> dict[str, Any]:
    keys: dict[str, Any] = _read(CONF / "config.yaml")
    return keys
