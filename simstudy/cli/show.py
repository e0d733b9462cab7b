"""`simstudy show`."""

import sys
from typing import Any

import yaml

from simstudy.analysis.record import describe_simulation
from simstudy.cli.words import experiments_and_overrides
from simstudy.config.experiment import load_experiments
from simstudy.engine.runs import count_missing
from simstudy.progress import Progress
from simstudy.store.store import Store
from simstudy.study.experiment import Experiment, Simulation
from simstudy.tables import text

_MOST_SKIPPED = 20


def main(arguments: list[str]) -> int:
    names, overrides = experiments_and_overrides("show", arguments)
    experiments = load_experiments(names, overrides, Progress().say)
    documents = yaml.safe_dump_all(
        map(_described, experiments),
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=64,
    )
    text.write(documents, sys.stdout)
    return 0


def _described(experiment: Experiment) -> dict[str, Any]:
    settings = experiment.settings
    described: dict[str, Any] = {"name": experiment.name, "title": experiment.title}
    described |= {"paper": experiment.paper, "table": experiment.table, "out": str(settings.out)}
    if not isinstance(experiment, Simulation):
        return described | {"layout": {"kind": "example"}}
    record = describe_simulation(experiment)
    return described | {
        "design": record["design"],
        "grid": record["grid"],
        "methods": {m["name"]: m["options"] for m in record["methods"]},
        "metrics": [metric.name for metric in experiment.metrics],
        "tests": [list(pair) for pair in experiment.pairs],
        "layout": experiment.layout["kind"],
        "seed": experiment.seed,
        "replicates": experiment.replicates,
        "precision": experiment.precision,
        "max_replicates": experiment.max_replicates,
        "time_limit": experiment.time_limit,
        "engine": {"name": settings.engine, "address": settings.address, "jobs": settings.jobs},
        "store": str(settings.store),
        "skipped": record["skipped"][:_MOST_SKIPPED],
        "cells": len(experiment.cells),
        "cells_skipped": len(experiment.skipped),
        "fits": experiment.fits,
        "fits_missing": count_missing(experiment, Store(settings.store, Progress().say)),
    }
