"""From an experiment's name and overrides to a checked experiment, before any work starts."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from simstudy.config import limits
from simstudy.config.compose import compose, find_experiment, read_layers
from simstudy.config.keys import ExperimentKeys
from simstudy.config.overrides import as_list, normalised
from simstudy.config.schema import checked, convert
from simstudy.config.simulation import build_simulation
from simstudy.errors import InputError, unknown
from simstudy.library import catalog
from simstudy.study.experiment import RESULTS, Example, Experiment, Settings
from simstudy.study.invocation import Invocation, relative, user_path
from simstudy.study.streams import digest

_SETTINGS = (
    "jobs",
    "engine",
    "engine.address",
    "out",
    "store",
    "strict",
    "verify",
    "confirm",
    "keep",
    "share",
)
_NUMBERS = ("replicates", "max_replicates", "precision", "seed", "time_limit")
_KEYS = (*_SETTINGS, *_NUMBERS, "design", "methods", "add", "metrics")


def load_experiments(
    targets: Sequence[str], overrides: Mapping[str, Any], say: Callable[[str], None]
) -> list[Experiment]:
    """`all` skips an example that lacks its data. With several, `out` holds a folder for each."""
    everything = {n: keys for n, keys in catalog.experiments().items() if keys.get("in_all", True)}
    names = dict.fromkeys(
        n for target in targets for n in (everything if target == "all" else [target])
    )
    if len(names) == 1:
        return [load_experiment(next(iter(names)), overrides)]
    examples = {n: everything[n]["example"] for n in names if "example" in everything.get(n, {})}
    takes_data = [name for name, example in examples.items() if example.get("needs_data")]
    found = []
    for name in names:
        own = {
            k: v for k, v in overrides.items() if name not in examples or k in (*_SETTINGS, "data")
        }
        if takes_data and name not in takes_data:
            own.pop("data", None)
        if name in takes_data and "data" not in own and name not in targets:
            say(f"Skipping {name}, whose data cannot ship with simstudy; it needs data=FILE.")
            continue
        if "out" in own:
            own["out"] = str(Path(convert(str, own["out"], "out")) / _folder_name(name))
        found.append(load_experiment(name, own))
    folders = [experiment.settings.out for experiment in found]
    if shared := [folder for folder in folders if folders.count(folder) > 1]:
        raise InputError(f"two of these experiments would write to {shared[0]}; run them apart")
    return found


def load_experiment(
    target: str, overrides: Mapping[str, Any], for_replay: bool = False
) -> Experiment:
    """A design that fails is refused, unless it is loaded `for_replay` to show its traceback."""
    path, overrides = find_experiment(target), normalised(overrides)
    layers = read_layers(path)
    engine = overrides.get("engine") or ("dask" if overrides.get("engine.address") else None)
    composed = compose(layers, overrides.get("design"), convert(str | None, engine, "engine"))
    own = checked(ExperimentKeys, composed)
    keys = checked(ExperimentKeys, _with_overrides(composed, overrides))
    built_in = path.resolve().parent == catalog.EXPERIMENTS.resolve()
    of_study = {
        key: _without_absolute_paths(key, value)
        for key, value in overrides.items()
        if key not in _SETTINGS and not (key in _NUMBERS and value == getattr(own, key))
    }
    described: dict[str, Any] = {
        "name": _folder_name(path.name),
        "title": keys.title,
        "paper": keys.published.paper,
        "table": str(keys.table) if built_in or "table" in layers[-1] else "",
        "invocation": Invocation(path.stem if built_in else relative(str(path)), of_study),
        "changed": bool(of_study),
        "settings": _settings(keys),
    }
    if keys.example:
        if not built_in:
            raise InputError(f"{path}: only a built-in experiment can be a worked example")
        experiment: Experiment = _example(keys, overrides, described)
    else:
        design_keys = {key: value for key, value in overrides.items() if key not in _KEYS}
        experiment = build_simulation(keys, overrides, design_keys, _KEYS, described, for_replay)
    out = user_path(keys.out) if keys.out else _default_out(experiment, built_in)
    return dataclasses.replace(
        experiment, settings=dataclasses.replace(experiment.settings, out=out)
    )


def _with_overrides(composed: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    plain = {key: overrides[key] for key in (*_NUMBERS, *_SETTINGS) if key in overrides}
    for key, value in plain.items():
        if isinstance(value, list):
            raise InputError(f"{key} takes one value; only parameters and options can be swept")
    plain["engine"] = dict(composed["engine"])
    if "engine.address" in plain:
        plain["engine"]["address"] = plain.pop("engine.address")
    return composed | plain


def _without_absolute_paths(key: str, value: Any) -> Any:
    if key not in ("design", "methods", "add", "metrics", "data"):
        return value
    items = [relative(item) if isinstance(item, str) else item for item in as_list(value)]
    return items if isinstance(value, list) else items[0]


def _folder_name(file: str) -> str:
    return re.sub(r"[^\w.-]", "_", Path(file).stem).strip(".")[:100] or "study"


def _default_out(experiment: Experiment, built_in: bool) -> Path:
    taken = (*catalog.files(catalog.EXPERIMENTS), "store", "runs")
    if not experiment.changed and (built_in or experiment.name.lower() not in taken):
        return RESULTS / experiment.name
    # Objects from Python are told apart by their code, as their names may be the same.
    objects = [] if isinstance(experiment, Example) else experiment.objects_fingerprints
    return (
        RESULTS / "runs" / f"{experiment.name}-{digest(experiment.invocation.run(), objects)[:8]}"
    )


def _settings(keys: ExperimentKeys) -> Settings:
    if keys.jobs is not None and not 1 <= keys.jobs <= limits.JOBS:
        raise InputError(f"jobs must be from 1 to {limits.JOBS:,}, not {keys.jobs}")
    if keys.engine.address and keys.engine.name != "dask":
        raise InputError("engine.address names a Dask scheduler, so it needs engine=dask")
    if keys.keep < 0:
        raise InputError(f"keep must be 0 or more bytes, not {keys.keep}")
    store = user_path(keys.store)
    return Settings(
        keys.jobs,
        keys.engine.name,
        keys.engine.address,
        RESULTS,
        store,
        keys.strict,
        keys.verify,
        keys.confirm,
        keys.keep,
        _share(keys.share),
    )


def _share(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    found = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not (found and 1 <= int(found[1]) <= int(found[2])):
        raise InputError(f"share must be i/n, with i from 1 to n, such as 2/8, not {text}")
    return int(found[1]), int(found[2])


def _example(
    keys: ExperimentKeys, overrides: Mapping[str, Any], described: dict[str, Any]
) -> Example:
    assert keys.example and keys.published.file
    allowed = [*_SETTINGS, "data"] if keys.example.needs_data else _SETTINGS
    for key in overrides.keys() - allowed:
        raise unknown(f"key for the worked example {described['name']}:", key, allowed)
    if keys.example.needs_data and "data" not in overrides:
        raise InputError(keys.example.needs_data)
    described["changed"] = False  # its data file is an input, not a change
    return Example(
        **described,
        layout=dataclasses.asdict(keys.layout) | {"kind": "example"},
        reference=keys.example.use,
        published=Path(keys.published.file),
        data=Path(convert(str, overrides["data"], "data")) if "data" in overrides else None,
    )
