"""Rebuild one replicate in this process, where a failure shows its whole traceback."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from simstudy.config import limits, load_experiment
from simstudy.config.overrides import normalised
from simstudy.config.schema import convert
from simstudy.engine.runs import job_of
from simstudy.engine.tasks import Runner
from simstudy.errors import InputError, unknown
from simstudy.files.atomic import replacing
from simstudy.study.draws import Draw
from simstudy.study.experiment import Simulation
from simstudy.study.fits import Fit
from simstudy.study.invocation import user_path
from simstudy.study.streams import globals_kept
from simstudy.usercode.python.code import importable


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
        study = load_experiment(target, overrides)
        if not isinstance(study, Simulation):
            raise InputError(f"{study.name} is a worked example, which has no replicates")
        if swept := [name for name, values in study.grid.items() if len(values) > 1]:
            example = " ".join(f"{name}={study.cells[0].shown[name]}" for name in swept)
            raise InputError(f"replay needs one cell, not {len(study.cells)}; add, say, {example}")
        names = [each.name for each in study.methods]
        if method is None and len(names) > 1:
            raise InputError(f"replay needs method=, one of {', '.join(names)}")
        self.method = names[0] if method is None else method
        if self.method not in names:
            raise unknown("method", method, names)
        self._study, self.cell, self._index = study, study.cells[0], names.index(self.method)
        self.save = None if save is None else _new_file(user_path(str(save)))

    def rebuild(self) -> Replay:
        with self._as_in_a_worker() as runner:
            address, replicates = self.cell.address, range(self.replicate, self.replicate + 1)
            draws = runner.sampler(self.cell).draw(address, replicates)
            if self.save:  # first, since the fit may crash
                _save(draws[0], self.save)
            scorer = runner.scorer(self._index)
            fits = scorer.fit(address, draws)
            keys = [quantity.key for quantity in self._study.quantities]
            values = dict(zip(keys, scorer.measure(fits, draws)[0].tolist(), strict=True))
        metrics = {m.name: float(m.of(values[m.quantity.key])) for m in self._study.metrics}
        return Replay(draws[0], Fit(fits, 0), metrics)

    @contextmanager
    def _as_in_a_worker(self) -> Iterator[Runner]:
        job = replace(job_of(self._study), time_limit=None)
        with importable(job.sources), threadpool_limits(1), globals_kept():
            yield Runner(job)


def _new_file(path: Path) -> Path:
    if path.suffix.lower() not in (".npz", ".csv"):
        raise InputError(f"save= needs a file that ends in .npz or .csv, not {path}")
    if path.exists():
        raise InputError(f"{path} is already there; remove it, or give save= another name")
    return path


def _save(draw: Draw, path: Path) -> None:
    is_regression = len(draw.data) == 2 and np.ndim(draw.data[0]) == 2
    names = ["X", "y"] if is_regression else [f"data{index}" for index in range(len(draw.data))]
    data = {name: np.asarray(part) for name, part in zip(names, draw.data, strict=True)}
    with replacing(path) as partial, partial.open("wb") as file:
        if path.suffix.lower() == ".csv":
            _columns(data).to_csv(file, index=False)
        else:
            facts = {name: np.asarray(value) for name, value in draw.facts.items()}
            arrays: Any = {n: a for n, a in (facts | data).items() if not a.dtype.hasobject}
            np.savez(file, **arrays)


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
