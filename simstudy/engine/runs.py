"""A run computes what is missing, and yields each cell when it is complete."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, Self

from simstudy.core.jit_cache import compile_once
from simstudy.engine.replicates import CellReplicates
from simstudy.engine.scoring import Scores
from simstudy.engine.tasks import Job, Task
from simstudy.errors import SimstudyError
from simstudy.store.parts import columns_key
from simstudy.store.store import Store, covered
from simstudy.study.design import Cell, canonical
from simstudy.study.experiment import Simulation
from simstudy.study.method import Method

if TYPE_CHECKING:
    from simstudy.engine.pools import Pool

_TRIAL_FITS = 30  # a method fails everywhere if it fails this often, across all cells, first
_FITS_IN_MEMORY = 2_000_000  # no further cell is begun while this many are held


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


@dataclass
class _OpenCell:
    replicates: CellReplicates
    waiting: deque[Task] = field(default_factory=deque)
    running: int = 0
    finished: bool = False


def job_of(study: Simulation) -> Job:
    return Job(study.design.code, study.methods, study.quantities, study.time_limit)


def count_missing(study: Simulation, store: Store) -> int:
    quantities, missing = [quantity.key for quantity in study.quantities], study.fits
    for cell in study.cells:
        if parts := list(store.usable(cell.key, quantities)):
            for method in study.methods:
                own = [part for part in parts if part.method == method.key]
                missing -= covered(own, study.replicates)
    return missing


class Run:
    """Use as a context manager. Workers start only if something is missing."""

    def __init__(self, study: Simulation, listener: Listener) -> None:
        self._study, self._listener = study, listener
        self._store = Store(study.settings.store, listener.say)
        self._quantities = [quantity.key for quantity in study.quantities]
        self._exits = ExitStack()
        self.fits_computed = self.fits_checked = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._exits.close()

    def cells(self, needed: Callable[[CellReplicates], int]) -> Iterator[CellReplicates]:
        """Each cell in order, grown until `needed` asks for no more replicates than it has."""
        study = self._study
        if missing := count_missing(study, self._store):
            self._listener.say(f"{study.name}: computing {missing:,} of {study.fits:,} fits")
        self._listener.start(study.name, missing)
        self._try_each_method()
        yield from self._complete(study.cells, study.replicates, range(len(study.methods)), needed)

    def extra(
        self, cell: Cell, count: int, methods: Sequence[int], seconds: float
    ) -> CellReplicates:
        """The first `count` replicates of any cell, or as many as are done in about `seconds`."""
        before = self.fits_computed
        (found,) = self._complete([cell], count, methods, lambda _: count)
        self.fits_checked += self.fits_computed - before
        self.fits_computed = before
        return found

    def _try_each_method(self) -> None:
        study = self._study
        count = min(study.replicates, max(3, math.ceil(_TRIAL_FITS / len(study.cells))))
        unproven, messages = list(range(len(study.methods))), dict[int, str]()
        for cell in study.cells:
            (trial,) = self._complete([cell], count, unproven, lambda _: count)
            unproven = [index for index in unproven if len(trial.scores[index].errors) == count]
            if not unproven:
                return
            messages = messages or {index: trial.scores[index].errors[0] for index in unproven}
        first = unproven[0]
        fits = count * len(study.cells)
        raise FailsEverywhere(study.methods[first], study.cells[0], fits, messages[first])

    def _complete(
        self,
        cells: Iterable[Cell],
        count: int,
        methods: Sequence[int],
        needed: Callable[[CellReplicates], int],
    ) -> Iterator[CellReplicates]:
        unopened, opened = deque(cells), deque[_OpenCell]()
        running: dict[Future[list[Scores]], tuple[_OpenCell, Task]] = {}
        while unopened or opened:
            depth = self._pool.depth() if running or any(c.waiting for c in opened) else 1
            waiting = sum(len(cell.waiting) for cell in opened)
            if unopened and len(running) + waiting < depth and self._has_room(opened, depth):
                opened.append(self._open(unopened.popleft(), count, methods))
            elif waiting and len(running) < depth:
                cell = next(cell for cell in opened if cell.waiting)
                task = _next_task(cell, spare=depth - len(running) - waiting)
                running[self._pool.submit(task)] = (cell, task)
            elif running:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    self._receive(*running.pop(future), future.result())
            for position, cell in enumerate(list(opened)):
                opened[position] = self._grown(cell, methods, needed)
            while opened and opened[0].finished:
                yield opened.popleft().replicates.done()

    def _has_room(self, opened: deque[_OpenCell], depth: int) -> bool:
        fits = sum(cell.replicates.count for cell in opened) * len(self._study.methods)
        return len(opened) <= depth and fits < _FITS_IN_MEMORY

    def _grown(
        self, cell: _OpenCell, methods: Sequence[int], needed: Callable[[CellReplicates], int]
    ) -> _OpenCell:
        """The cell marked finished, or opened anew with more replicates, once its work is done."""
        while not (cell.finished or cell.waiting or cell.running):
            count = needed(cell.replicates.done())
            if count <= cell.replicates.count:
                cell.finished = True
            else:
                cell = self._open(cell.replicates.cell, count, methods)
                self._listener.extend(sum(len(t.replicates) * len(t.methods) for t in cell.waiting))
        return cell

    def _open(self, cell: Cell, count: int, methods: Sequence[int]) -> _OpenCell:
        study = self._study
        replicates = CellReplicates(cell, count, len(study.methods), self._quantities)
        for part in self._store.usable(cell.key, self._quantities):
            wanting = [index for index in methods if study.methods[index].key == part.method]
            if wanting and part.replicates.start < count:
                with self._store.reading(part):
                    scores = part.read(self._quantities)
                    for index in wanting:
                        replicates.add(index, scores, self._to_retry(scores, part.columns))
        return _OpenCell(replicates, deque(replicates.missing(methods)))

    def _to_retry(self, stored: Scores, columns: str) -> list[int]:
        """Failures that this run need not share: another metric's, or a shorter time limit's."""
        if stored.errors and columns != columns_key(self._quantities):
            return list(stored.errors)
        limit = self._study.time_limit or math.inf
        return [replicate for replicate, allowed in stored.timeouts.items() if allowed < limit]

    def _receive(self, cell: _OpenCell, task: Task, results: list[Scores]) -> None:
        study = self._study
        about = {
            "design": study.design.name,
            "cell": canonical(task.cell.values),
            "seed": study.seed,
            "quantities": {quantity.key: quantity.name for quantity in study.quantities},
        }
        for index, scores in zip(task.methods, results, strict=True):
            method = study.methods[index]
            described = about | {"method": method.name, "options": method.options}
            self._store.write(task.cell.key, method.key, self._quantities, scores, described)
            cell.replicates.add(index, scores)
            self.fits_computed += len(scores.values)
            self._listener.advance(len(scores.values))
        if rest := range(results[0].stop, task.replicates.stop):
            cell.waiting.appendleft(replace(task, replicates=rest))
        cell.running -= 1

    @cached_property
    def _pool(self) -> "Pool":
        study, settings, say = self._study, self._study.settings, self._listener.say
        self._store.mark()  # an unwritable store shows before any work
        if not settings.address:
            for package in sorted(
                {study.design.kernels, *(m.kernels for m in study.methods)} - {""}
            ):
                compile_once(package, say)
        # These imports are slow, and a run that is already stored needs none of them.
        from joblib import cpu_count

        jobs = settings.jobs or cpu_count()
        if settings.engine == "dask":
            from simstudy.engine.cluster import dask_pool

            pool = dask_pool(job_of(study), jobs, settings.address, say)
        else:
            from simstudy.engine.pools import local_pool

            pool = local_pool(job_of(study), jobs)
        return self._exits.enter_context(pool)


def _next_task(cell: _OpenCell, spare: int) -> Task:
    """The cell's first waiting task, cut so that `spare` more workers can share its replicates."""
    task = cell.waiting.popleft()
    share = math.ceil(len(task.replicates) / (max(spare, 0) + 1))
    if rest := task.replicates[share:]:
        cell.waiting.appendleft(replace(task, replicates=rest))
    cell.running += 1
    return replace(task, replicates=task.replicates[:share])
