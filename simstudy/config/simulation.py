"""Put a simulation together from its checked keys."""

import math
from collections.abc import Mapping
from typing import Any

from simstudy.config import limits
from simstudy.config.cells import CellMaker
from simstudy.config.entries import entries, name_of
from simstudy.config.grid import Grid
from simstudy.config.keys import ExperimentKeys
from simstudy.config.layout import load_layout
from simstudy.config.methods import load_methods, pairs_to_test
from simstudy.config.metrics import MetricEntry, load_metrics, recorded
from simstudy.config.needs import check_needs
from simstudy.config.overrides import as_list
from simstudy.config.published import load_published
from simstudy.config.schema import MethodEntry
from simstudy.config.space import Space
from simstudy.errors import InputError
from simstudy.study.design import Cell, Design
from simstudy.study.experiment import Simulation
from simstudy.study.invocation import Invocation

_LONGEST_TIME_LIMIT = 1_000_000


def build_simulation(
    keys: ExperimentKeys,
    space: Space,
    overrides: Mapping[str, Any],
    options: Mapping[str, Any],
    described: dict[str, Any],
    for_replay: bool,
) -> Simulation:
    """`overrides` choose methods and metrics, and `options` are of methods, as `name.key`."""
    _check_numbers(keys)
    design, conf, grid, resolver = space.design, space.conf, space.grid, space.resolver

    own_methods = entries(MethodEntry, keys.methods, "methods")
    chosen = entries(MethodEntry, overrides.get("methods", keys.methods), "methods")
    added = entries(MethodEntry, keys.add, "add") + entries(
        MethodEntry, overrides.get("add") or [], "add"
    )
    methods = load_methods(chosen + added, own_methods or chosen, options, resolver)

    own_metrics = entries(MetricEntry, keys.metrics, "metrics")
    wanted = entries(MetricEntry, overrides.get("metrics", keys.metrics), "metrics")
    metrics = load_metrics(wanted, own_metrics, design, resolver, methods)
    always = [MetricEntry(name) for name in conf.get("records", [])]
    quantities = recorded(metrics + (load_metrics(always, [], design, resolver) if always else []))

    maker = CellMaker(design, keys.seed, keys.time_limit)
    cells = maker.make(grid.rows, for_replay, any(method.needs for method in methods))
    for method in methods:
        check_needs(method, design, cells.facts)
    published = load_published(
        keys.published,
        str(keys.table),
        design,
        [*map(name_of, own_methods), *(n for m in methods for n in (m.name, m.stands_for))],
        map(name_of, own_metrics + wanted),
        cells.possible,
        metrics,
        {method.name: method.label for method in methods},
    )
    study = Simulation(
        **described | _without_idle_overrides(described["invocation"], keys, grid, design),
        layout=load_layout(
            keys.layout,
            grid.names,
            keys.average_over,
            [metric.name for metric in metrics],
            [name_of(entry) for entry in own_metrics],
            "metrics" in overrides,
        ),
        design=design,
        grid={n: list(dict.fromkeys(cell.shown[n] for cell in cells.possible)) for n in grid.names},
        whole_grid=grid.is_unchanged and "grid" not in described["invocation"].overrides,
        cells=cells.possible,
        skipped=cells.skipped,
        remarks=[*cells.remarks, *dict.fromkeys(resolver.remarks), *published.notes],
        methods=methods,
        metrics=metrics,
        quantities=quantities,
        pairs=pairs_to_test(methods, keys.tests, own_methods or chosen),
        average_over=keys.average_over,
        published=published,
        seed=keys.seed,
        replicates=keys.replicates,
        precision=keys.precision,
        max_replicates=max(keys.max_replicates, keys.replicates),
        time_limit=keys.time_limit,
    )
    _check_size(study)
    if cells.failure and not for_replay:
        raise _design_failure(study, *cells.failure)
    return study


def _design_failure(study: Simulation, cell: Cell, message: str) -> InputError:
    swept = {name: value for name, value in cell.shown.items() if len(study.grid[name]) > 1}
    replay = study.invocation.replay(swept | {"method": study.methods[0].name, "replicate": 0})
    return InputError(
        f"the design failed at {cell}, replicate 0: {message}; for the traceback, run: {replay}"
    )


def _without_idle_overrides(
    invocation: Invocation, keys: ExperimentKeys, grid: Grid, design: Design
) -> dict[str, Any]:
    """An override that repeats what the experiment says does not make it another study."""
    own = {"methods": keys.methods, "metrics": keys.metrics, "add": []}
    active = {
        key: value
        for key, value in invocation.overrides.items()
        if not (key in own and as_list(value) == own[key])
        and not (key in design.parameters and grid.is_unchanged)
    }
    return {"invocation": Invocation(invocation.target, active), "changed": bool(active)}


def _check_numbers(keys: ExperimentKeys) -> None:
    for name in ("replicates", "max_replicates"):
        if getattr(keys, name) < 1:
            raise InputError(f"{name} must be at least 1, not {getattr(keys, name)}")
        limits.within(getattr(keys, name), limits.REPLICATES, "replicates in a cell")
    if keys.seed < 0:
        raise InputError(f"seed must be 0 or more, not {keys.seed}")
    if keys.precision is not None and not 1e-100 < keys.precision < math.inf:
        raise InputError(f"precision must be a standard error above 0, not {keys.precision}")
    if keys.time_limit is not None and not 0 < keys.time_limit <= _LONGEST_TIME_LIMIT:
        raise InputError(f"time_limit must be above 0 and at most {_LONGEST_TIME_LIMIT:,} seconds")


def _check_size(study: Simulation) -> None:
    most = len(study.methods) * (study.max_replicates if study.precision else study.replicates)
    limits.within(most * len(study.cells), limits.FITS, "fits")
    limits.within(
        most * sum(not quantity.incidental for quantity in study.quantities),
        limits.VALUES_PER_CELL,
        "values in a cell (replicates × methods × recorded metrics)",
    )
    rows = len(study.cells) * len(study.metrics) * (len(study.methods) + len(study.pairs))
    limits.within(rows, limits.TABLE_ROWS, "rows of summaries and tests")
