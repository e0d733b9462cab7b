"""One cell of a ridge table, drawing included, against a plain NumPy loop over its replicates."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import Comparison, in_turns
from simstudy.config.experiment import load_experiment
from simstudy.core.arrays import Floats
from simstudy.engine.fitting.beacon import Beacon
from simstudy.engine.fitting.calls import Scene
from simstudy.engine.fitting.runner import Runner
from simstudy.engine.results import value_name
from simstudy.engine.tasks import Job, Task
from simstudy.library.nagai2012.design import REPLICATES_PER_X, Multivariate
from simstudy.study.experiment import Simulation
from simstudy.study.streams import Stream
from tests.core.mgr.plain import Ridge

_CELLS = [("mgr_table1", 30), ("mgr_table2", 50)]
_SIGNAL = {"kappa": 5, "delta": 1, "rho_y": 0.2, "rho_x": 0.2}


def _tuned(study: Simulation) -> Floats:
    """As a worker does it. The result is (replicates, methods)."""
    runner, column = Runner(Job.of(study), Scene(Beacon())), value_name(study.quantities[0].key, "")
    methods = tuple(range(len(study.methods)))
    reply = runner.run(Task(study.cells[0], range(study.replicates), methods, whole=True))
    return np.column_stack([results.arrays[column] for results in reply.results])


def _plain(study: Simulation) -> Floats:
    """The same draws. The four methods share each replicate's decomposition here too."""
    cell, found = study.cells[0], []
    design = Multivariate(**cell.values)
    n, k, p = design.n, design.k, design.p
    x_root, y_root, whitener = design.roots
    for block in range(study.replicates // REPLICATES_PER_X):
        X = cell.address.generator(Stream.PREDICTORS, block).uniform(-1, 1, (n, k)) @ x_root
        mean, rng = X @ design.beta, cell.address.generator(Stream.DATA, block)
        for _ in range(REPLICATES_PER_X):
            ridge = Ridge(X, mean + rng.standard_normal((n, p)) @ y_root.T)
            for repetitions in ("cp", "mcp", 1, 2):
                _, coef, intercept = ridge.fit(repetitions)
                loss = np.sum(((X @ coef + intercept - mean) @ whitener.T) ** 2)
                found.append(100 * (n * p + loss) / (p * (n + k + 1)))
    return np.reshape(found, (study.replicates, -1))


def measure() -> Iterator[Comparison]:
    for table, n in _CELLS:
        study = load_experiment(table, _SIGNAL | {"n": n})
        assert isinstance(study, Simulation)
        _tuned(replace(study, replicates=1))  # loads the kernels
        with threadpool_limits(1):
            (ours, values), (theirs, expected) = in_turns(
                partial(_tuned, study), partial(_plain, study), rounds=2
            )
        np.testing.assert_allclose(values, expected, rtol=1e-9)
        work = f"A ridge cell at k = {study.cells[0].values['k']}, n = {n}: 10,000 × 4 fits"
        yield Comparison(work, "a plain NumPy loop", ours, theirs, goal=50)
