"""Compose conf/config.yaml, a design, an engine and an experiment's files into one set of keys."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hydra import compose as hydra_compose
from hydra import initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from simstudy.config import limits
from simstudy.config.keys import ExperimentKeys
from simstudy.config.overrides import as_list
from simstudy.config.schema import checked, convert
from simstudy.config.yaml_file import read_yaml
from simstudy.errors import InputError, unknown
from simstudy.library import catalog
from simstudy.study.invocation import user_path

Keys = dict[str, Any]

_GROUP = "simstudy_layer"
_MOST_LAYERS = 10
_DOLLAR = "\ue000"  # stands in for $, so that OmegaConf takes no user's text for interpolation
_PLACEHOLDERS = {"replicates": 1, "max_replicates": 1, "seed": 0, "store": "", "strict": False}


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


def read_layers(path: Path) -> list[Keys]:
    """The keys of the file and of those it extends, the most basic first."""
    layers: list[Keys] = []
    while len(layers) < _MOST_LAYERS:
        keys = read_yaml(path)
        try:
            parent = convert(str | None, keys.pop("extends", None), "extends")
            layers.insert(0, _tidied(keys, path.parent))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if parent is None:
            return layers
        path = find_experiment(parent, path.parent)
    raise InputError(f"{path}: extends goes round in a circle, or over {_MOST_LAYERS} files")


def _tidied(keys: Keys, folder: Path) -> Keys:
    """Checked, with the short forms written out, and with paths that hold from any folder."""
    keys = {name: value for name, value in keys.items() if value is not None}
    for name, short in {"engine": "name", "layout": "kind", "published": "file"}.items():
        if isinstance(keys.get(name), str):
            keys[name] = {short: keys[name]}
    for name in {"methods", "add", "metrics", "average_over"} & keys.keys():
        keys[name] = [_anchored(entry, folder) for entry in as_list(keys[name])]
    checked(ExperimentKeys, {**_PLACEHOLDERS, "engine": {}, **keys})
    if "design" in keys:
        keys["design"] = _anchored(keys["design"], folder)
    if file := keys.get("published", {}).get("file"):
        own: Keys = {"paper": "", "replicates": None, "differences_from": []}
        keys["published"] = {**own, **keys["published"], "file": str((folder / file).absolute())}
    if "data" in keys.get("grid", {}):
        keys["grid"]["data"] = [_beside(folder, item) for item in as_list(keys["grid"]["data"])]
    return keys


def _beside(folder: Path, item: Any) -> Any:
    is_file = isinstance(item, str) and Path(item).suffix and not item.startswith("~")
    return os.path.normpath(folder / item) if is_file else item


def _anchored(entry: Any, folder: Path) -> Any:
    if isinstance(entry, dict) and "use" in entry:
        return {**entry, "use": _anchored(entry["use"], folder)}
    if isinstance(entry, str) and re.search(r"\.(py|R|r):", entry):
        file, _, name = entry.rpartition(":")
        return f"{_beside(folder, file)}:{name}"
    return entry


def compose(layers: list[Keys], design: Any, engine: str | None) -> Keys:
    """`design` and `engine`, if given, take the place of the experiment's own."""
    own_design = _last(layers, "design", "linear")
    design = own_design if design is None else design
    if design != own_design:  # the grid, methods and figures were the other design's
        kept = ("replicates", "seed", "engine", "store", "jobs", "time_limit", "precision")
        layers = [{name: layer[name] for name in kept if name in layer} for layer in layers]
    engine = engine or _last(layers, "engine", {}).get("name", "local")
    if engine not in (engines := catalog.files(catalog.CONF / "engine")):
        raise unknown("engine", engine, engines)
    is_built_in = isinstance(design, str) and design in catalog.designs()
    groups = [f"design={design}" if is_built_in else "~design", f"engine={engine}"]
    keys = _hydra(
        groups, [{k: v for k, v in keys.items() if k not in ("design", "grid")} for keys in layers]
    )
    keys["engine"]["name"] = engine
    if file := keys.get("published", {}).get("file"):  # a design's is named from experiments/
        keys["published"]["file"] = str(catalog.EXPERIMENTS / file)
    return keys | {"design": design, "grid": _last(layers, "grid", {})}


def _last(layers: list[Keys], name: str, default: Any) -> Any:
    return next((layer[name] for layer in reversed(layers) if name in layer), default)


def _hydra(groups: list[str], layers: list[Keys]) -> Keys:
    try:
        for index, layer in enumerate(layers):
            limits.within(_count(layer), limits.YAML_SETTINGS, "values outside the grid")
            node = _each_text(layer, lambda text: text.replace("$", _DOLLAR))
            ConfigStore.instance().store("keys", node, f"{_GROUP}{index}", package="_global_")
            groups = [*groups, f"+{_GROUP}{index}=keys"]
        with _own_hydra():
            composed = OmegaConf.to_container(hydra_compose("config", groups))
    except (HydraException, OmegaConfBaseException) as error:
        reason = str(error.__cause__ or error).partition("\n")[0]
        raise InputError(f"cannot compose the experiment: {reason}") from None
    keys: Keys = _each_text(composed, lambda text: text.replace(_DOLLAR, "$"))
    return keys


@contextmanager
def _own_hydra() -> Iterator[None]:
    """The caller may be a Hydra application itself."""
    callers = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        with initialize_config_dir(str(catalog.CONF), version_base="1.3"):
            yield
    finally:
        GlobalHydra.instance().hydra = callers


def _count(value: Any) -> int:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return 1 + sum(map(_count, items))


def _each_text(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {name: _each_text(item, change) for name, item in value.items()}
    if isinstance(value, list):
        return [_each_text(item, change) for item in value]
    return change(value) if isinstance(value, str) else value
