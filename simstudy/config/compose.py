"""Merge conf/config.yaml, a design's and an engine's keys, and an experiment's layers.

Hydra's own compose would do the same, but it costs a third of a second, and it works through
global state that belongs to the caller's application. A test holds the two together.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simstudy.config.interpolation import Scope
from simstudy.config.keys import ExperimentKeys
from simstudy.config.layers import Keys, Layer, read_layers
from simstudy.config.schema import convert, hints
from simstudy.config.yaml_file import read_yaml
from simstudy.errors import unknown
from simstudy.library import catalog

_SHORT_FORMS = {"engine": "name", "layout": "kind", "published": "file"}
_REPLACED_WHOLE = ("design", "grid", "methods", "add", "metrics")
_MAY_BE_NULL = ("precision", "time_limit", "jobs", "out", "share", "tests", "published")
_OF_ANY_DESIGN = (
    *("replicates", "seed", "engine", "store", "jobs", "time_limit", "precision"),
    *("verify", "confirm", "keep", "share"),
)


@dataclass
class Composed:
    """The experiment as its files have it: not yet overridden, interpolated or checked."""

    layers: Sequence[Layer]  # the experiment's own
    keys: Keys = field(default_factory=dict)
    files: dict[str, Path] = field(default_factory=dict)  # where each key was last set

    def folder(self, key: str) -> Path:
        """Where the key's relative paths start."""
        file = self.files.get(key, Path("here"))
        return catalog.EXPERIMENTS if catalog.CONF in file.parents else file.parent

    def add(self, layer: Layer) -> None:
        for name, value in layer.keys.items():
            if value is None:
                if name in _MAY_BE_NULL:
                    self.keys.pop(name, None)
                continue
            value = long_form(name, value)
            if name == "published" and isinstance(value, dict):
                if "file" not in value:
                    self.files.setdefault(name, layer.path)
                    self.keys[name] = merged(self.keys.get(name), value)
                    continue
                self.keys.pop(name, None)  # the paper and its count went with the other file
            self.files[name] = layer.path
            self.keys[name] = merged(self.keys.get(name), value, name)


def long_form(name: str, value: Any) -> Any:
    return {_SHORT_FORMS[name]: value} if name in _SHORT_FORMS and isinstance(value, str) else value


def merged(under: Any, over: Any, name: str = "") -> Any:
    if name in _REPLACED_WHOLE or not (isinstance(under, dict) and isinstance(over, dict)):
        return over
    return under | {key: merged(under.get(key), value) for key, value in over.items()}


def compose(layers: Sequence[Layer], given: Mapping[str, Any]) -> Composed:
    """A design or engine that is `given` takes the place of the experiment's own."""
    layers = [_without(layer, [key[1:] for key in given if key[:1] == "~"]) for layer in layers]
    basis = read_layers(catalog.CONF / "config.yaml")
    own = _stacked([*basis, *layers], layers)
    scope = Scope(own.keys | dict(given))
    design = scope.resolved(given.get("design", own.keys["design"]), ("design",), shallow=True)
    if "design" in given and design != own.keys["design"]:
        # The grid, methods and figures were the other design's.
        theirs = hints(ExperimentKeys).keys() - _OF_ANY_DESIGN
        layers = [_without(layer, theirs) for layer in layers]
        layers.append(Layer(Path("here"), {"design": given["design"]}))
    if isinstance(design, str) and design in catalog.designs():
        basis.append(_without(_conf("design", design), ["design"]))
    chosen = _engine(own.keys["engine"], given, scope)
    engine = _conf("engine", chosen)
    composed = _stacked([*basis, Layer(engine.path, {"engine": engine.keys}), *layers], layers)
    composed.keys["engine"]["name"] = chosen
    return composed


def _stacked(layers: Sequence[Layer], own: Sequence[Layer]) -> Composed:
    composed = Composed(own)
    for layer in layers:
        composed.add(layer)
    return composed


def _without(layer: Layer, names: Collection[str]) -> Layer:
    kept = {name: value for name, value in layer.keys.items() if name not in names}
    return Layer(layer.path, kept, layer.from_defaults)


def _conf(group: str, name: str) -> Layer:
    if name not in (files := catalog.files(catalog.CONF / group)):
        raise unknown(group, name, files)
    return Layer(files[name], read_yaml(files[name]))


def _engine(own: Any, given: Mapping[str, Any], scope: Scope) -> str:
    implied = "dask" if given.get("engine.address") else None
    name = given.get("engine") or implied or convert(dict[str, Any], own, "engine")["name"]
    chosen: str = convert(str, scope.resolved(name, ("engine", "name")), "engine")
    return chosen
