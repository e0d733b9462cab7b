"""The work that a worker does. Nothing here imports pandas, Hydra or scikit-learn."""

import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from simstudy.core.jit_cache import warm_up
from simstudy.engine.scoring import Scorer, Scores
from simstudy.errors import InputError, SimstudyError, describe
from simstudy.study.code import Code
from simstudy.study.design import Cell, make_sampler
from simstudy.study.draws import Draws
from simstudy.study.method import Method
from simstudy.study.metric import Quantity
from simstudy.study.samplers import Sampler

# A task hands back what it has after this long, which bounds what an interruption can lose.
SECONDS_PER_TASK = 0.5


@dataclass(frozen=True)
class Job:
    """What all tasks of a run share. It is sent to each worker once."""

    design: Code
    methods: list[Method]
    quantities: list[Quantity]
    time_limit: float | None

    @property
    def codes(self) -> list[Code]:
        return [self.design, *(m.code for m in self.methods), *(q.code for q in self.quantities)]

    @property
    def sources(self) -> Any:
        return {n: s for code in self.codes for n, s in getattr(code, "sources", {}).items()}


@dataclass(frozen=True)
class Task:
    cell: Cell
    replicates: range
    methods: tuple[int, ...]  # positions in the job


def _loaded(code: Code) -> Any:
    try:
        return code.load()
    except Exception as problem:
        name = code.reference or "the code passed from Python"
        raise SimstudyError(f"a worker cannot load {name}: {describe(problem)}") from problem


class Runner:
    """Runs the tasks of one job, loading each piece of code when it is first needed."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._scorers: dict[int, Scorer] = {}

    @cached_property
    def _design(self) -> Any:
        return _loaded(self._job.design)

    def sampler(self, cell: Cell) -> Sampler:
        return make_sampler(self._design, cell.values)

    def scorer(self, index: int) -> Scorer:
        if index not in self._scorers:
            method, limit = self._job.methods[index], self._job.time_limit
            if limit and method.kernels:
                warm_up(method.kernels)  # loading is no part of a fit's time
            self._scorers[index] = Scorer(
                _loaded(method.code),
                {k: v.load() if isinstance(v, Code) else v for k, v in method.options.items()},
                [(each.name, _loaded(each.code), each.options) for each in self._job.quantities],
                seeds_globals=not method.code.built_in,
                time_limit=limit,
            )
        return self._scorers[index]

    def run(self, task: Task) -> list[Scores]:
        """Each method's scores on the first replicates of the task: at least one, at most all."""
        sampler, scorers = self.sampler(task.cell), [self.scorer(i) for i in task.methods]
        batches: list[list[Scores]] = []
        left, size, began = task.replicates, 1, time.monotonic()
        while left and time.monotonic() - began < SECONDS_PER_TASK:
            before = time.monotonic()
            draws = _draw(sampler, task.cell, sampler.first_batch(left[:size]))
            batches.append([scorer.score(task.cell.address, draws) for scorer in scorers])
            # The next batch should take about a fifth of the task's time.
            each = max(time.monotonic() - before, 1e-6) / len(draws)
            left, size = left[len(draws) :], max(1, int(SECONDS_PER_TASK / 5 / each))
        return [Scores.join(parts) for parts in zip(*batches, strict=True)]


def _draw(sampler: Sampler, cell: Cell, replicates: range) -> Draws:
    try:
        return sampler.draw(cell.address, replicates)
    except (Exception, SystemExit) as problem:
        raise InputError(f"the design failed at {cell}: {describe(problem)}") from None
