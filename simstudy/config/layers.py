"""An experiment's file, and the files that it builds on through `extends` or `defaults`."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from simstudy.config import limits
from simstudy.config.overrides import as_list
from simstudy.config.schema import convert
from simstudy.config.yaml_file import read_yaml
from simstudy.errors import InputError, unknown
from simstudy.files.text import read_text
from simstudy.library import catalog
from simstudy.study.invocation import user_path

Keys = dict[str, Any]

_SELF = "_self_"
_GLOBAL = re.compile(r"^#\s*@package\s+_global_", re.MULTILINE)


@dataclass(frozen=True)
class Layer:
    path: Path
    keys: Keys
    from_defaults: bool = False

    @property
    def built_in(self) -> bool:
        return self.path.resolve().parent == catalog.EXPERIMENTS.resolve()


def find_experiment(target: str, folder: Path = Path()) -> Path:
    """A bare name is a built-in experiment; anything else is a path."""
    built_in = catalog.files(catalog.EXPERIMENTS)
    path = folder / user_path(target)
    if target in built_in:
        return built_in[target]
    if os.path.isfile(path):  # noqa: PTH113 (Path's raises on a name that is too long)
        return path
    if path.suffix.lower() in (".yaml", ".yml") or os.sep in target:
        raise InputError(f"there is no file {path}")
    raise unknown("experiment", target, [*built_in, "all", *map(str, folder.glob("*.yaml"))])


def read_layers(path: Path) -> list[Layer]:
    """In the order in which they apply, so the most basic first."""
    layers = list(islice(_layers(path, ()), limits.YAML_FILES + 1))
    limits.within(len(layers), limits.YAML_FILES, f"files under {path}")
    return layers


def _layers(path: Path, below: tuple[Path, ...], from_defaults: bool = False) -> Iterator[Layer]:
    if path.resolve() in below:
        raise InputError(f"{path}: extends and defaults go round in a circle")
    limits.within(len(below), limits.YAML_FILES, f"files above {path}")
    keys, below = read_yaml(path), (*below, path.resolve())
    try:
        parent = convert(str | None, keys.pop("extends", None), "extends")
        listed = [_default(item, path.parent) for item in as_list(keys.pop("defaults", None) or [])]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if parent is not None:
        yield from _layers(find_experiment(parent, path.parent), below)
    for item in listed if _SELF in listed else [*listed, _SELF]:
        if isinstance(item, Path):
            yield from _layers(item, below, from_defaults=True)
        elif isinstance(item, Layer):
            yield item
        else:
            yield Layer(path, keys if isinstance(item, str) else item, from_defaults)


def _default(item: Any, folder: Path) -> str | Path | Layer | Keys:
    """One item of a defaults list: `_self_`, a file, or an option of a group."""
    if not (isinstance(item, dict) and len(item) == 1):
        name = convert(str, item, "each item of defaults").removeprefix("/")
        return name if name == _SELF else _beside(folder, name) or find_experiment(name, folder)
    ((written, option),) = item.items()
    *keywords, group = str(written).replace(" /", " ").removeprefix("/").split() or [""]
    if group.startswith("hydra"):
        raise InputError(f"{group} is not used: set jobs, engine and out in its place")
    if (option := convert(str | None, option, f"{group} in defaults")) is None:
        return {}
    file = None if folder == catalog.CONF else _beside(folder / group, option)
    if file:
        keys = read_yaml(file)
        return Layer(file, keys if _GLOBAL.search(read_text(file)) else {group: keys})
    if group in ("design", "engine"):
        return {group: option}
    if "optional" in keywords:
        return {}
    raise InputError(f"there is no file {folder / group / option}.yaml")


def _beside(folder: Path, name: str) -> Path | None:
    """As in Hydra, the ending may be left out. Unlike there, the user's file beats a built-in."""
    files = (folder / f"{name}{ending}" for ending in (".yaml", ".yml"))
    if name in catalog.files(catalog.EXPERIMENTS):
        # A file that is named after the built-in on which it builds does not mean itself.
        files = (f for f in files if f.is_file() and name not in _listed(f))
    return next(filter(os.path.isfile, files), None)


def _listed(file: Path) -> list[Any]:
    return as_list(read_yaml(file).get("defaults"))
