"""Paths in a YAML file start at its folder. These make them hold from the current one."""

import os
import re
from pathlib import Path
from typing import Any

from simstudy.config.overrides import as_list

_FILE_REFERENCE = re.compile(r"\.(py|R|r):")


def anchored(key: str, value: Any, folder: Path) -> Any:
    if key == "design":
        return _entry(value, folder)
    if key in ("methods", "add", "metrics"):
        return [_entry(entry, folder) for entry in as_list(value)]
    if key == "published" and isinstance(value, dict) and isinstance(value.get("file"), str):
        return value | {"file": str((folder / value["file"]).absolute())}
    return value


def beside(folder: Path, item: Any) -> Any:
    if isinstance(item, list):
        return [beside(folder, each) for each in item]
    is_file = isinstance(item, str) and Path(item).suffix and not item.startswith("~")
    return os.path.normpath(folder / item) if is_file else item


def _entry(entry: Any, folder: Path) -> Any:
    if isinstance(entry, dict) and not entry.keys() & {"use", "_target_"}:
        return {name: _named(inner, folder) for name, inner in entry.items()}
    if isinstance(entry, dict):
        paths = {key: _entry(entry[key], folder) for key in ("use", "statistic") if key in entry}
        if isinstance(target := entry.get("_target_"), str):
            paths["_target_"] = _entry(_as_file(target, folder), folder)
        return entry | paths
    if isinstance(entry, str) and _FILE_REFERENCE.search(entry):
        file, _, name = entry.rpartition(":")
        return f"{beside(folder, file)}:{name}"
    return entry


def _named(entry: Any, folder: Path) -> Any:
    """The file of `{name: file.py:f}` may also be in the current folder."""
    moved = _entry(entry, folder)
    use = moved.get("use", moved.get("_target_")) if isinstance(moved, dict) else moved
    if isinstance(use, str) and _FILE_REFERENCE.search(use):
        return moved if Path(use.rpartition(":")[0]).is_file() else entry
    return moved


def _as_file(target: str, folder: Path) -> str:
    """`mine.lasso` is mine.py:lasso, if that file is beside the YAML."""
    module, _, name = target.rpartition(".")
    file = f"{module.replace('.', '/')}.py"
    return f"{file}:{name}" if ":" not in target and (folder / file).is_file() else target
