"""From an experiment's name and overrides to a checked experiment, before any work starts."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from simstudy.config import written
from simstudy.config.compose import long_form
from simstudy.config.keys import ExperimentKeys
from simstudy.config.layers import Layer, find_experiment
from simstudy.config.overrides import as_list
from simstudy.config.request import ENTRIES, NUMBERS, RUN_KEYS, Request, unknown_key
from simstudy.config.schema import convert
from simstudy.config.settings import SETTINGS, load_settings
from simstudy.config.simulation import build_simulation
from simstudy.config.space import Space, load_space
from simstudy.errors import InputError, unknown
from simstudy.library import catalog
from simstudy.study.experiment import RESULTS, Example, Experiment
from simstudy.study.invocation import Invocation, relative
from simstudy.study.streams import digest


def load_experiments(
    targets: Sequence[str], overrides: Mapping[str, Any], say: Callable[[str], None]
) -> list[Experiment]:
    """`all` skips an example that lacks its data. With several, `out` holds a folder for each."""
    if len(set(targets)) == 1 and targets[0] != "all":
        return [load_experiment(targets[0], overrides)]
    everything = {n: keys for n, keys in catalog.experiments().items() if keys.get("in_all", True)}
    names = dict.fromkeys(
        n for target in targets for n in (everything if target == "all" else [target])
    )
    examples = {n: everything[n]["example"] for n in names if "example" in everything.get(n, {})}
    takes_data = [name for name, example in examples.items() if example.get("needs_data")]
    found = []
    for name in names:
        own = {
            k: v for k, v in overrides.items() if name not in examples or k in (*SETTINGS, "data")
        }
        if takes_data and name not in takes_data:
            own.pop("data", None)
        if name in takes_data and "data" not in own and name not in targets:
            say(f"Skipping {name}, whose data cannot ship with simstudy; it needs data=FILE.")
            continue
        if own.get("out") is not None:
            own["out"] = f"{convert(str, own['out'], 'out')}/{_folder_name(name)}"
        found.append(load_experiment(name, own))
    folders = [experiment.settings.out for experiment in found]
    if shared := [folder for folder in folders if folders.count(folder) > 1]:
        raise InputError(f"two of these experiments would write to {shared[0]}; run them apart")
    return found


def load_experiment(
    target: str, overrides: Mapping[str, Any], for_replay: bool = False
) -> Experiment:
    """A design that fails is refused, unless it is loaded `for_replay` to show its traceback."""
    path = find_experiment(target)
    request = Request(path, overrides)
    if "example" in request.own.keys:
        if not Layer(path, {}).built_in:
            raise InputError(f"{path}: only a built-in experiment can be a worked example")
        return _experiment(path, request, None, for_replay)
    space = load_space(request)
    if space.doubtful:
        # A design whose default is a list may take single numbers too. If it does not, it fails.
        with suppress(InputError):
            return _experiment(path, request, space, for_replay=False)
        request = Request(path, overrides)
        space = load_space(request, space.doubtful)
    return _experiment(path, request, space, for_replay)


def _experiment(path: Path, request: Request, space: Space | None, for_replay: bool) -> Experiment:
    built_in = Layer(path, {}).built_in
    keys = request.keys(space.design.parameters if space else ())
    given = _of_study(request, space)
    spelt = {key: _without_absolute_paths(key, value) for key, value in given.items()}
    own_table = built_in or any(
        each.path == path and "table" in each.keys for each in request.layers
    )
    described: dict[str, Any] = {
        "name": _folder_name(path.name),
        "title": keys.title,
        "paper": keys.published.paper if _names_a_paper(request) else "",
        "table": str(keys.table) if own_table else "",
        "invocation": Invocation(path.stem if built_in else relative(str(path)), spelt),
        "changed": bool(spelt),
        "settings": load_settings(keys),
    }
    if space:
        options = {
            key: request.given_value(key)
            for key in given
            if _is_option(key) and key not in space.overrides
        }
        chosen = {key: request.given_value(key) for key in ENTRIES if key in given}
        experiment: Experiment = build_simulation(
            keys, space, chosen, options, described, for_replay
        )
    else:
        experiment = _example(keys, given, described)
    if keys.out:
        return experiment
    settings = dataclasses.replace(experiment.settings, out=_default_out(experiment, built_in))
    return dataclasses.replace(experiment, settings=settings)


def _is_option(key: str) -> bool:
    head = key.partition(".")[0]
    return "." in key and key not in RUN_KEYS and head not in ("engine", "hydra") and key[0] != "~"


def _of_study(request: Request, space: Space | None) -> dict[str, Any]:
    """The overrides that bear on the figures. A parameter wins over a key of the same name."""
    found = {}
    for key in sorted(request.given):
        if space and key in space.overrides:
            found[key] = space.overrides[key]
        elif (bare := key.lstrip("~")) in SETTINGS and not (
            space and bare in space.design.parameters
        ):
            continue
        elif space and not (
            key in (*RUN_KEYS, *request.variables) or key[:1] == "~" or _is_option(key)
        ):
            raise unknown_key(key, [*space.design.parameters, *RUN_KEYS])
        elif not (space and key in NUMBERS and request.repeats(key)):
            value = request.as_typed(key)
            found[key] = written.read(value, False) if "." in key else written.plain(value)
    return found


def _names_a_paper(request: Request) -> bool:
    """A design brings a paper's figures to compare with, but a study on it is not that paper's."""
    design = request.own.keys["design"]
    return any(key.startswith("published") for key in request.given) or any(
        "paper" in (long_form("published", layer.keys.get("published")) or ())
        or (layer.built_in and "table" in layer.keys and layer.keys.get("design", design) == design)
        for layer in request.own.layers
    )


def _without_absolute_paths(key: str, value: Any) -> Any:
    if key not in (*ENTRIES, "data", "published", "published.file"):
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


def _example(
    keys: ExperimentKeys, overrides: Mapping[str, Any], described: dict[str, Any]
) -> Example:
    assert keys.example and keys.published.file
    allowed = [*SETTINGS, "data"] if keys.example.needs_data else SETTINGS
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
