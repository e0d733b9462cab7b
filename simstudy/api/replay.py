"""Rebuild one replicate in this process, where a failure shows its whole traceback."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from simstudy.config import limits
from simstudy.config.experiment import load_experiment
from simstudy.config.overrides import normalised
from simstudy.config.schema import convert
from simstudy.engine.fitting.beacon import Beacon
from simstudy.engine.fitting.calls import Scene
from simstudy.engine.fitting.measuring import measure
from simstudy.engine.fitting.runner import Runner
from simstudy.engine.held import Held
from simstudy.engine.results import ERROR, WARNING, Results
from simstudy.engine.tasks import Job
from simstudy.engine.workers.pools import as_in_a_worker
from simstudy.errors import InputError, unknown
from simstudy.files.atomic import replacing, write_file
from simstudy.library.performance.completed import CompletedFit
from simstudy.study.draws import Draw
from simstudy.study.experiment import Simulation
from simstudy.study.fits import Fit
from simstudy.study.invocation import user_path


@dataclass(frozen=True)
class Replay:
    """One replicate: its data, the method's fit, and each metric's value for it."""

    draw: Draw
    fit: Fit
    metrics: dict[str, float]


class Replayer:
    """Making one checks the request. `rebuild` then lets the user's own errors through."""

    def __init__(self, target: str, overrides: Mapping[str, Any]) -> None:
        overrides = normalised(overrides)
        method, save = overrides.pop("method", None), overrides.pop("save", None)
        self.replicate = convert(int, overrides.pop("replicate", 0), "replicate")
        if not 0 <= self.replicate < limits.REPLICATES:
            raise InputError(f"replicate counts from 0, and stays below {limits.REPLICATES:,}")
        study = load_experiment(target, overrides, for_replay=True)
        if not isinstance(study, Simulation):
            raise InputError(f"{study.name} is a worked example, which has no replicates")
        if swept := [name for name, values in study.grid.items() if len(values) > 1]:
            example = study.invocation.replay({name: study.cells[0].shown[name] for name in swept})
            raise InputError(f"replay needs one cell, not {len(study.cells)}; try {example}")
        names = [each.name for each in study.methods]
        if method is None and len(names) > 1:
            raise InputError(f"replay needs method=, one of {', '.join(names)}")
        self.method = names[0] if method is None else method
        if self.method not in names:
            raise unknown("method", method, names)
        self._study, self.cell, self._index = study, study.cells[0], names.index(self.method)
        self.save = None if save is None else _new_file(user_path(str(save)))

    def rebuild(self) -> Replay:
        job = replace(Job.of(self._study), time_limit=None)
        runner = Runner(job, Scene(Beacon(), raises=True))
        fitter, measures = runner.fitter(self._index), runner.measures(self._index)
        results = Results(range(self.replicate, self.replicate + 1))
        with as_in_a_worker(prints=sys.stdout):
            draws = runner.drawer.draw(self.cell, results.replicates)
            if self.save:  # first, since the fit may crash
                _save(draws[0], self.save)
            ((fits, _),) = fitter.fit(self.cell, draws, results)
            measure(measures, fits, draws, results, not job.methods[self._index].code.built_in)
        if unreadable := results.text(ERROR):
            raise ValueError(unreadable[self.replicate].removeprefix("ValueError: "))
        for text in results.text(WARNING).values():
            print(text, file=sys.stderr)
        return Replay(draws[0], CompletedFit(fits, 0), dict(self._metrics(results)))

    def _metrics(self, results: Results) -> Iterator[tuple[str, float]]:
        """With several estimands, each is `metric[estimand]`."""
        held = Held(self.cell, 1, 1, {quantity.key for quantity in self._study.quantities})
        held.add(0, Results(range(1), results.arrays))
        replicates = held.replicates()
        for metric in self._study.metrics:
            for estimand in replicates.estimands(metric.quantity):
                value = metric.of(replicates.values(0, metric.quantity, estimand))[0]
                yield f"{metric.name}[{estimand}]" if estimand else metric.name, float(value)


def _new_file(path: Path) -> Path:
    if path.suffix.lower() not in (".npz", ".csv", ".rds"):
        raise InputError(f"save= needs a file that ends in .npz, .csv or .rds, not {path}")
    if path.exists():
        raise InputError(f"{path} is already there; remove it, or give save= another name")
    return path


def _save(draw: Draw, path: Path) -> None:
    is_regression = len(draw.data) == 2 and np.ndim(draw.data[0]) == 2
    names = ["X", "y"] if is_regression else [f"data{index}" for index in range(len(draw.data))]
    if path.suffix.lower() == ".rds":
        _save_for_r(dict(zip(names, draw.data, strict=True)), draw.facts, path)
        return
    data = {name: np.asarray(part) for name, part in zip(names, draw.data, strict=True)}
    with replacing(path) as partial, partial.open("wb") as file:
        if path.suffix.lower() == ".csv":
            _columns(data).to_csv(file, index=False)
        else:
            facts = {name: np.asarray(value) for name, value in draw.facts.items()}
            arrays: Any = {n: a for n, a in (facts | data).items() if not a.dtype.hasobject}
            np.savez(file, **arrays)


def _save_for_r(data: dict[str, Any], facts: dict[str, Any], path: Path) -> None:
    from simstudy.usercode.r.rds import rds_of

    try:
        write_file(path, rds_of(data, facts))
    except TypeError as problem:
        raise InputError(f"R cannot hold these data ({problem}); save them as .npz") from None


def _columns(data: Mapping[str, np.ndarray]) -> pd.DataFrame:
    columns = {}
    for name, values in data.items():
        if values.ndim > 2:
            raise InputError(f"{name} has {values.ndim} dimensions; save it as .npz")
        if values.ndim < 2:
            columns[name] = pd.Series(np.atleast_1d(values))
        else:
            columns |= {f"{name}{j + 1}": pd.Series(column) for j, column in enumerate(values.T)}
    return pd.DataFrame(columns)
