"""A run computes what is missing, and yields each cell when it is complete."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from typing import Protocol

import numpy as np

from simstudy.core.jit_cache import compile_once
from simstudy.engine.checks import Checks
from simstudy.engine.held import Held
from simstudy.engine.plan import Plan, make_plan, span_of
from simstudy.engine.repeats import repeated_replicates
from simstudy.engine.reuse import Reuse, Source, Use
from simstudy.engine.schedule import OpenCell, Piece, complete
from simstudy.engine.tasks import Job, Reply, Task
from simstudy.engine.workers.pools import Pool, jobs_from_joblib, local_pool
from simstudy.errors import SimstudyError
from simstudy.store.archive import Store
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation
from simstudy.study.method import Method
from simstudy.study.replicates import CellReplicates

_TRIAL_FITS = 30  # a method fails everywhere if it fails this often, across all cells, first
_LARGE = 5_000  # missing fits from which every worker starts at once
_FIRST_EXTRA, _EXTRA_GROWTH = 16, 8


class Listener(Protocol):
    def start(self, title: str, total: float) -> None: ...
    def extend(self, amount: float) -> None: ...
    def advance(self, amount: float) -> None: ...
    def say(self, text: str) -> None: ...


class FailsEverywhere(SimstudyError):
    def __init__(self, method: Method, cell: Cell, fits: int, message: str) -> None:
        super().__init__(
            f"method {method.name} failed in all of its first {fits} fits, in every cell: {message}"
        )
        self.method, self.cell = method, cell


class Run:
    """It must be closed. Workers start only if something is to be fitted or checked."""

    def __init__(self, study: Simulation, listener: Listener) -> None:
        self._study, self._listener, self._job = study, listener, Job.of(study)
        self._store = Store(study.settings.store, listener.say)
        self._reuse = Reuse(study, self._store)
        self._checks = Checks(study, self._reuse, self._redo, self._say)
        self._everyone = range(len(study.methods))
        self._wanted = {quantity.key for quantity in study.quantities}
        self._exits, self._said = ExitStack(), set[str]()
        self._repeats = ""
        self.fits_computed = self.fits_checked = 0
        self._exits.callback(self._store.close)
        for code in self._job.codes:
            self._exits.callback(code.close)

    def close(self) -> None:
        self._exits.close()

    @property
    def notes(self) -> list[str]:
        """What a reader of the figures must know."""
        return [*self._checks.notes(), *filter(None, [self._repeats])]

    def warm_up(self) -> None:
        """A user's code is always fitted or checked, so its worker can start at once."""
        codes, settings = self._job.codes, self._study.settings
        if settings.engine == "local" and settings.verify and not all(c.built_in for c in codes):
            _ = self._workers

    def plan(self) -> Plan:
        """Check the stored fits of users' code, and say what is then left to do."""
        study = self._study
        self._store.upgrade()
        while True:
            plan = make_plan(study, self._reuse, self._allowed)
            due = [
                (i, s) for (i, _), s in plan.unchecked.items() if self._checks.is_due(i, s[0][1])
            ]
            for index, stored in due:
                self._checks.check_stored(index, stored)
            if all(self._checks.allowed(i, stored[0][1]) is stored[0][1] for i, stored in due):
                break
        for reason in plan.reasons:
            self._say(f"{reason}; recomputing.")
        if plan.to_measure:
            self._say(f"{study.name}: measuring {plan.to_measure:,} stored fits")
        if plan.missing:
            self._say(f"{study.name}: computing {plan.missing:,} of {study.fits:,} fits")
        self._listener.start(study.name, plan.missing + plan.to_measure)
        if plan.missing > _LARGE:
            self.pool.hurry()
        return plan

    def cells(self, needed: Callable[[CellReplicates], int]) -> Iterator[CellReplicates]:
        """Each cell in order, grown until `needed` asks for no more replicates than it has."""
        study = self._study

        def next_step(cell: OpenCell) -> OpenCell | None:
            held = cell.held
            if mended := self._paired(cell, self._everyone):
                return mended
            if study.precision is None or (count := needed(held.replicates())) <= held.count:
                return None
            return self._announced(self._open(held.cell, range(count), self._everyone))

        self._try_each_method()
        opened = (self._open(cell, range(study.replicates), self._everyone) for cell in study.cells)
        for held in complete(self, opened, next_step):
            if not (self._repeats or study.design.code.built_in):
                self._repeats = repeated_replicates(
                    study.design, held, self._checks.design_is_erratic
                )
            yield held.replicates()
        self._checks.check_state()

    def compute_share(self) -> None:
        study = self._study
        spans = ((cell, span_of(study, position)) for position, cell in enumerate(study.cells))
        opened = (self._open(cell, span, self._everyone) for cell, span in spans if span)
        deque(complete(self, opened, lambda _: None), maxlen=0)

    def extra(
        self, cell: Cell, count: int, methods: Sequence[int], seconds: float
    ) -> CellReplicates:
        """The first `count` replicates of any cell, or as many as are done in about `seconds`."""
        computed, deadline = self.fits_computed, time.monotonic() + seconds
        reached, step = 0, max(cell.unit, _FIRST_EXTRA)
        while reached < count and step:
            before, made, reached = time.monotonic(), self.fits_computed, min(count, reached + step)
            held = self._fill(self._announced(self._open(cell, range(reached), methods)), methods)
            now, new = time.monotonic(), (self.fits_computed - made) / len(methods)
            affordable = max(deadline - now, 0) * new / (now - before) if new else math.inf
            step = int(min(affordable, _EXTRA_GROWTH * reached)) // cell.unit * cell.unit
        self.fits_checked += self.fits_computed - computed
        self.fits_computed = computed
        return held.replicates()

    def _try_each_method(self) -> None:
        study = self._study
        count = min(study.replicates, max(3, math.ceil(_TRIAL_FITS / len(study.cells))))
        unproven, messages = list(self._everyone), dict[int, str]()
        for cell in study.cells:
            trial = self._fill(self._open(cell, range(count), unproven), unproven).replicates()
            for index in [index for index in unproven if len(trial.scores[index].errors) < count]:
                unproven.remove(index)
                self._checks.check_new(index, cell)
            if not unproven:
                return
            messages = messages or {index: trial.scores[index].errors[0] for index in unproven}
        first = unproven[0]
        fits = count * len(study.cells)
        raise FailsEverywhere(study.methods[first], study.cells[0], fits, messages[first])

    def _fill(self, cell: OpenCell, methods: Sequence[int]) -> Held:
        (held,) = complete(self, [cell], lambda done: self._paired(done, methods))
        return held

    def _allowed(self, cell: Cell, index: int) -> list[Source]:
        found = (self._checks.allowed(index, each) for each in self._reuse.sources(cell, index))
        return sorted(filter(None, found), key=lambda source: source.use)

    def _open(self, cell: Cell, span: range, methods: Sequence[int]) -> OpenCell:
        held = Held(cell, span.stop, len(self._everyone), self._wanted)
        held.present[:, : span.start] = True
        pieces, promised = deque[Piece](), np.zeros_like(held.present)
        for index in methods:
            for source in self._allowed(cell, index):
                pieces += self._take(held, promised[index], index, source)
        gaps = held.gaps(methods, held.present | promised)
        pieces += (Piece(Task(cell, replicates, lacking)) for replicates, lacking in gaps)
        return OpenCell(held, pieces)

    def _take(self, held: Held, promised: np.ndarray, index: int, offer: Source) -> Iterator[Piece]:
        """Add a source's fits to the cell, or else promise them and give the work they need."""
        span = offer.record.replicates
        rows, take = held.open_rows(index, span, ())
        if not (take & ~promised[rows]).any():
            return
        if self._checks.is_due(index, offer):
            self._checks.check_stored(index, [(held.cell, offer)])
        if not (source := self._checks.allowed(index, offer)) or not (
            stored := self._reuse.read(source)
        ):
            return
        without = self._reuse.to_retry(source, stored)
        if source.use is not Use.MEASURE_AGAIN:
            held.add(
                index, stored, without | set((np.flatnonzero(promised[rows]) + span.start).tolist())
            )
            return
        take = held.open_rows(index, span, without)[1] & ~promised[rows]
        promised[rows] |= take
        edges = np.flatnonzero(np.diff(take, prepend=False, append=False)) + span.start
        for start, stop in edges.reshape(-1, 2).tolist():
            yield Piece(Task(held.cell, range(start, stop), (index,)), source)

    def _paired(self, cell: OpenCell, methods: Sequence[int]) -> OpenCell | None:
        """The work that makes all methods see the same data, if they did not."""
        held = cell.held
        if not held.drop_unpaired():
            return None
        self._say(
            "Some methods were fitted to other draws than the rest; recomputing them together."
        )
        tasks = (Task(held.cell, *gap) for gap in held.gaps(methods, held.present))
        return self._announced(OpenCell(held, deque(map(Piece, tasks))))

    def _announced(self, cell: OpenCell) -> OpenCell:
        tasks = [piece.task for piece in cell.waiting]
        self._listener.extend(sum(len(task.replicates) * len(task.methods) for task in tasks))
        return cell

    def with_kept(self, piece: Piece) -> Piece:
        if not piece.source or piece.task.kept:
            return piece
        if not (stored := self._reuse.read(piece.source, outputs=True)):
            return Piece(piece.task)
        # The method may not be called again, so nothing else would tell what it reads.
        read = piece.source.record.about["dependencies"].get("method", {})
        self._reuse.note_read(piece.task.methods[0], {"method": read})
        return replace(piece, task=replace(piece.task, kept=stored.part(piece.task.replicates)))

    def receive(self, cell: OpenCell, piece: Piece, reply: Reply) -> None:
        task = piece.task
        fits = len(reply.replicates) * len(task.methods)
        for index, results in zip(task.methods, reply.results, strict=True):
            self._reuse.write(task.cell, index, results, reply.observed, reply.fitted == fits)
            cell.held.add(index, results)
        if reply.refit_because:
            self._say(
                f"{self._study.methods[task.methods[0]].name}: {reply.refit_because}; refitting."
            )
        self.fits_computed += reply.fitted
        self._listener.advance(fits)

    def _redo(self, task: Task) -> Reply:
        reply = self.pool.submit(task).result()
        self.fits_checked += reply.fitted + (reply.again.fitted if reply.again else 0)
        return reply

    def _say(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._listener.say(text)

    @cached_property
    def pool(self) -> Pool:
        study = self._study
        self._store.mark()  # an unwritable store shows before any work
        if not study.settings.address:
            kernels = {study.design.kernels, *(method.kernels for method in study.methods)}
            for package in sorted(kernels - {""}):
                compile_once(package, self._listener.say)
        return self._workers

    @cached_property
    def _workers(self) -> Pool:
        settings, say = self._study.settings, self._listener.say
        if settings.engine == "dask":
            from simstudy.engine.workers.cluster import dask_pool

            jobs = settings.jobs or jobs_from_joblib(lambda _: None)
            return self._exits.enter_context(dask_pool(self._study, jobs, say))
        return self._exits.enter_context(
            local_pool(self._job, settings.jobs or jobs_from_joblib(say))
        )
