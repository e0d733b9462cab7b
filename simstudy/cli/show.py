"""`simstudy show`."""

import json
import sys
from typing import Any

import yaml

from simstudy.analysis.record import describe_simulation
from simstudy.api.pipeline import ending_r
from simstudy.cli.words import experiments_and_overrides
from simstudy.config.experiment import load_experiments
from simstudy.engine.plan import preview
from simstudy.progress import Progress
from simstudy.study.experiment import Experiment, Simulation
from simstudy.tables import text

_MOST_SKIPPED = 20


def main(arguments: list[str]) -> int:
    names, overrides = experiments_and_overrides("show", arguments)
    with ending_r():
        described = [
            _described(each) for each in load_experiments(names, overrides, Progress().say)
        ]
    documents = yaml.safe_dump_all(
        json.loads(json.dumps(described)),  # YAML refuses subclasses of str and float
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
    record, plan = describe_simulation(experiment), preview(experiment)
    described |= {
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
        "verify": settings.verify,
        "confirm": settings.confirm,
        "keep": settings.keep,
        "skipped": record["skipped"][:_MOST_SKIPPED],
        "cells": len(experiment.cells),
        "cells_skipped": len(experiment.skipped),
        "fits": experiment.fits,
        "fits_missing": plan.missing,
    }
    if_any = {
        "fits_to_measure_again": plan.to_measure,
        "recomputed_because": list(plan.reasons),
        "share": settings.share and "{}/{}".format(*settings.share),
        "needs": {method.name: list(method.needs) for method in experiment.methods if method.needs},
        "notes": record["notes"],
    }
    return described | {key: value for key, value in if_any.items() if value}
