"""Carry out the tasks of one job, loading each piece of code when it is first needed."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from simstudy.engine.fitting import digests
from simstudy.engine.fitting.calls import Scene
from simstudy.engine.fitting.drawing import Drawer
from simstudy.engine.fitting.fitting import Fitted, Fitter, read, runs_between
from simstudy.engine.fitting.kept import Keeper, restored
from simstudy.engine.fitting.measuring import Measure, measure
from simstudy.engine.results import DATA, ERROR, TIME_LIMIT, TIMES, UNREAD, WARNING, Results
from simstudy.engine.tasks import Job, Observed, Post, Reply, Stage, Task, codes_of
from simstudy.errors import SimstudyError, describe
from simstudy.library.readings import reading_for
from simstudy.study.code import Code, Dependencies
from simstudy.study.draws import Draws
from simstudy.study.fits import NotKept

Part = TypeVar("Part")

# A task hands back what it has after this long, which bounds what an interruption can lose.
SECONDS_PER_TASK = 0.5
_SECONDS_PER_BATCH = 0.1
_GROWTH = 16
_QUICK_START = 32  # the first batch of a cell, where that would have been quick in the last one


class Runner:
    def __init__(self, job: Job, scene: Scene) -> None:
        self._job, self._scene = job, scene
        self._fitters: dict[int, Fitter] = {}
        self._measures: dict[int, list[Measure]] = {}
        self._loaded: dict[int, Any] = {}
        self._pace: tuple[str, tuple[int, ...], int] = ("", (), 1)  # a cell, methods, their batch
        self._fitted, self._refit_because = 0, ""

    def _with(self, code: Code, make: Callable[[Any], Part]) -> Part:
        try:
            if id(code) not in self._loaded:
                self._loaded[id(code)] = code.load()
            return make(self._loaded[id(code)])
        except Exception as problem:
            name = code.reference or "the code passed from Python"
            raise SimstudyError(f"a worker cannot load {name}: {describe(problem)}") from problem

    @cached_property
    def drawer(self) -> Drawer:
        code = self._job.design
        return self._with(code, lambda design: Drawer(code, design, self._scene))

    def fitter(self, index: int) -> Fitter:
        if index not in self._fitters:
            method = self._job.methods[index]
            fitter = self._with(
                method.code, lambda loaded: Fitter(method, loaded, index, self._scene)
            )
            self._fitters[index] = fitter
        return self._fitters[index]

    def measures(self, index: int) -> list[Measure]:
        if index not in self._measures:
            method = self._job.methods[index].code
            self._measures[index] = [
                Measure(
                    q,
                    self._with(q.code, lambda f: f),
                    method,
                    Post(Stage.MEASURE, index, at),
                    self._scene,
                )
                for at, q in enumerate(self._job.quantities)
            ]
        return self._measures[index]

    def prepare(self, task: Task) -> None:
        """Load what the task calls."""
        for index in task.methods:
            self.measures(index)
            if not task.kept:
                self.fitter(index)

    def run(self, task: Task) -> Reply:
        began = time.monotonic()
        if task.after is not None:
            self._forget_state()
            for earlier in task.after:
                self._run_once(earlier)
        reply = self._run_once(task)
        if task.after is not None:
            own = replace(self._job, methods=[self._job.methods[i] for i in task.methods])
            reply.keeps_state = any(code.keeps_state() for code in own.codes)
            if reply.keeps_state:  # then loading it is part of the cost
                reply.seconds = time.monotonic() - began
        if task.twice:
            reply.again = self._run_once(replace(task, replicates=reply.replicates, whole=True))
        return reply

    def _forget_state(self) -> None:
        for code in [code for code in self._job.codes if code.keeps_state()]:
            code.unload()
            self._fitters, self._measures, self._loaded = {}, {}, {}
            vars(self).pop("drawer", None)

    def _run_once(self, task: Task) -> Reply:
        self._scene.fatal = task.fatal
        self.prepare(task)
        began = time.monotonic()
        self._fitted, self._refit_because = 0, ""
        keepers = [Keeper(self._job.keep) for _ in task.methods]
        batches: list[list[Results]] = []
        for draws in self._batches(task):
            data = {} if self._job.design.built_in else {DATA: digests.of_draws(draws)}
            batches.append([Results(draws.replicates, dict(data)) for _ in task.methods])
            for index, results, keeper in zip(task.methods, batches[-1], keepers, strict=True):
                if task.kept:
                    self._measure_kept(
                        task, task.kept.part(draws.replicates), draws, results, keeper
                    )
                else:
                    self._fit(task, index, draws, results, keeper)
        joined = [Results.join(parts) for parts in zip(*batches, strict=True)]
        for results, keeper in zip(joined, keepers, strict=True):
            keeper.store_in(results)
        done = range(task.replicates.start, draws.replicates.stop)
        observed, seconds = self.observed(), time.monotonic() - began
        return Reply(
            done, joined, observed, draws.facts, self._fitted, seconds, self._refit_because
        )

    def _batches(self, task: Task) -> Iterator[Draws]:
        """Each is sized by the time that the last took, up to when it was asked for."""
        cell, methods, size = self._pace
        if methods != task.methods or (cell != task.cell.key and size < _QUICK_START):
            size = 1
        elif cell != task.cell.key:
            size = _QUICK_START
        left, began = task.replicates, time.monotonic()
        while left:
            before = time.monotonic()
            draws = self.drawer.draw(task.cell, left[: task.batch or size])
            yield draws
            now, left = time.monotonic(), left[len(draws) :]
            affordable = int(_SECONDS_PER_BATCH * len(draws) / max(now - before, 1e-6))
            size = max(1, min(affordable, _GROWTH * max(len(draws), 8)))
            self._pace = (task.cell.key, task.methods, size)
            if now - began > SECONDS_PER_TASK and not task.whole:
                return

    def _fit(self, task: Task, index: int, draws: Draws, results: Results, keeper: Keeper) -> None:
        self._fitted += len(draws)
        for fits, group in self.fitter(index).fit(task.cell, draws, results):
            keeper.add(fits, group.replicates)
            self._measure(index, [(fits, group)], results)

    def _measure(self, index: int, groups: Iterable[Fitted], results: Results) -> None:
        is_users = not self._job.methods[index].code.built_in
        for fits, draws in groups:
            measure(self.measures(index), fits, draws, results, is_users)

    def _measure_kept(
        self, task: Task, stored: Results, draws: Draws, results: Results, keeper: Keeper
    ) -> None:
        """The whole batch is fitted anew if any of its stored fits will not do."""
        (index,) = task.methods
        returned, first = restored(stored), draws.replicates[0]
        failed = sorted(stored.text(ERROR).keys() - stored.text(UNREAD).keys())
        attempt = Results(draws.replicates, dict(results.arrays))
        try:
            if not np.array_equal(stored.arrays.get(DATA, 0), results.arrays.get(DATA, 0)):
                self._refit_because = "they were made on other data"
                return self._fit(task, index, draws, results, keeper)
            for start, stop in runs_between([each - first for each in failed], len(draws)):
                if any(each is None for each in returned[start:stop]):
                    raise NotKept("return value")
                group = returned[start:stop], draws.part(start, stop)
                self._measure(
                    index, read(reading_for(draws), *group, attempt, self._scene), attempt
                )
        except NotKept as lack:
            self._refit_because = (
                f"a metric needs its {lack}, which is an object or past keep={self._job.keep} bytes"
                if str(lack)
                else "a metric needs the object that it returned, which cannot be stored"
            )
            return self._fit(task, index, draws, results, keeper)
        results.arrays, results.texts = (
            attempt.arrays | {TIMES: stored.arrays[TIMES]},
            attempt.texts,
        )
        for name, replicates in (
            (ERROR, failed),
            (TIME_LIMIT, failed),
            (WARNING, draws.replicates),
        ):
            for replicate, text in stored.text(name).items():
                if replicate in replicates:
                    results.note(name, replicate, text)
        return None

    def observed(self) -> Observed:
        def of(codes: list[Code]) -> Dependencies:
            return {name: state for code in codes for name, state in code.observed().items()}

        job = self._job
        return Observed(
            of([job.design]),
            [of(codes_of(method)) for method in job.methods],
            [of(codes_of(quantity)) for quantity in job.quantities],
        )
