"""The record of a study, study.json. It is the same on every run of that study."""

import math
from collections.abc import Mapping
from typing import Any, cast

from simstudy.analysis.findings import FORMAT, Incident, Layout, MetricRecord, Study
from simstudy.analysis.paired import test_in_words
from simstudy.analysis.remarks import Trouble
from simstudy.analysis.statistics import plain_name
from simstudy.analysis.tally import Tally
from simstudy.study.code import Code
from simstudy.study.design import Cell
from simstudy.study.experiment import Experiment, Simulation
from simstudy.study.metric import Metric


def plain(value: Any) -> Any:
    """The value as strict JSON can hold it."""
    if isinstance(value, Code):
        return plain(value.load())
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, bool | int | str):
        return value
    return getattr(value, "__name__", type(value).__name__)


def replay_command(study: Simulation, cell: Cell, method: str, replicate: int) -> str:
    swept = {name: value for name, value in cell.shown.items() if len(study.grid[name]) > 1}
    return study.invocation.replay(swept | {"method": method, "replicate": replicate})


def describe_experiment(experiment: Experiment) -> Study:
    return {
        "format": FORMAT,
        "name": experiment.name,
        "title": experiment.title,
        "paper": experiment.paper,
        "table": experiment.table,
        "changed": experiment.changed,
        "command": experiment.invocation.run(),
        "seed": 0,
        "replicates": 0,
        "precision": None,
        "design": {},
        "parameters": [],
        "grid": {},
        "average_over": [],
        "methods": [],
        "metrics": [],
        "layout": cast(Layout, experiment.layout),
        "failures": [],
        "warnings": [],
        "skipped": [],
        "notes": [],
        "files": [],
    }


def _describe_metric(metric: Metric) -> MetricRecord:
    return {
        "name": metric.name,
        "label": metric.label,
        "symbol": metric.symbol,
        "best": metric.best,
        "digits": metric.digits,
        "statistic": plain_name(metric),
        "q": metric.q,
        "relative_to": metric.relative_to,
        "scale": metric.scale,
        "timed": metric.quantity.timed,
        "test": test_in_words(metric),
    }


def describe_simulation(study: Simulation) -> Study:
    parameters = study.design.parameters
    defaults = {name: part.default for name, part in parameters.items() if name not in study.grid}
    record = describe_experiment(study)
    record["seed"], record["replicates"] = study.seed, study.replicates
    record["precision"] = study.precision
    record["design"] = {"name": study.design.name, **plain(defaults)}
    record["parameters"] = [
        {"name": name, "label": name, "symbol": parameters[name].symbol} for name in study.grid
    ]
    record["grid"], record["average_over"] = plain(study.grid), study.average_over
    record["methods"] = [
        {
            "name": method.name,
            "label": method.label,
            "symbol": method.symbol,
            "use": method.use,
            "options": plain(method.options),
            "added": method.added,
            "colour": method.colour,
        }
        for method in study.methods
    ]
    record["metrics"] = [_describe_metric(metric) for metric in study.metrics]
    record["skipped"] = [{"cell": plain(cell), "reason": reason} for cell, reason in study.skipped]
    record["notes"] = list(study.remarks)
    return record


def describe_run(study: Simulation, tally: Tally) -> Study:
    def incident(method: str, metric: str, first: Trouble) -> Incident:
        found: Incident = {
            "method": method,
            "count": first.count,
            "fits": tally.replicates,
            "first_message": first.message,
            "replay": replay_command(study, first.cell, method, first.replicate),
        }
        return {**found, "metric": metric} if metric else found

    record = describe_simulation(study)
    record["failures"] = [incident(*who, first) for who, first in tally.remarks.failures.items()]
    record["warnings"] = [incident(*who, first) for who, first in tally.remarks.warnings.items()]
    record["notes"] += tally.notes()
    if unmatched := tally.referee.unmatched():
        record["unmatched"] = unmatched
    if tally.estimands:
        record["estimands"] = tally.estimands
    return record
