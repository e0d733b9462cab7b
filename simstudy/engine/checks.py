"""The spot check: redo a few fits of a user's code, and see whether they come out the same."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from simstudy.engine.fitting import kept
from simstudy.engine.results import DATA, ERROR, PASSING, TIME_LIMIT, TIMES, UNREAD, VALUE, Results
from simstudy.engine.reuse import Reuse, Source, Use
from simstudy.engine.tasks import Job, Reply, Task
from simstudy.errors import InputError
from simstudy.store.records import OUTPUT
from simstudy.study.batching import is_batched, is_raw
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation

_FITS, _FITS_OF_FORMAT1 = 5, 20  # for each method and each run that stored some of its fits
_EASY_SECONDS = 2.0  # for each method; past this, each run gets one fit
_MOST_SECONDS = 30.0  # for each method; past this, none
_BATCH = 7
_TOLERANCE = 1e-9
_USE_RNG = (
    "A generator made at the top of a file, or without a seed, cannot be seeded for each "
    "replicate: draw from the `rng` argument instead, and keep no state between calls."
)
_KEEP_NOTHING = (
    "A call leaves something for later ones in a global, a closure, a default argument or a "
    "cache: compute it in every call, or once at the top of the file, and draw from `rng`."
)


class Checks:
    def __init__(
        self,
        study: Simulation,
        reuse: Reuse,
        do: Callable[[Task], Reply],
        say: Callable[[str], None],
    ) -> None:
        self._study, self._reuse, self._do, self._say = study, reuse, do, say
        self._worst_use: dict[tuple[int, str], Use] = {}  # by method and run
        self._spent: dict[int, float] = defaultdict(float)
        self._tried: set[int] = set()
        self._erratic: set[int] = set()
        self._stateful: set[int] = set()
        self.design_is_erratic = False

    def notes(self) -> list[str]:
        study = self._study
        erratic = [
            (f"The design {study.design.name} never repeats a draw", self._stateful >= self._tried)
        ] * self.design_is_erratic
        for index in sorted(self._erratic):
            who = f"The method {study.methods[index].name}, or a metric of it,"
            erratic.append((f"{who} never repeats a result", index in self._stateful))
        return [
            f"{what}, so the seed does not reproduce these figures. "
            + (_KEEP_NOTHING if keeps_state else _USE_RNG)
            for what, keeps_state in erratic
        ]

    def allowed(self, index: int, source: Source) -> Source | None:
        """The source as far as it can be trusted, by the checks made so far."""
        if source.columns is not None and not (source.vouched or self._study.settings.verify):
            return None  # only a check can tell whose code those fits were
        use = Use.AS_THEY_ARE if source.vouched else self._worst_use.get((index, source.run))
        if use is Use.NONE or (use is Use.MEASURE_AGAIN and not source.has_outputs):
            return None
        return replace(source, use=use) if use is Use.MEASURE_AGAIN else source

    def is_due(self, index: int, source: Source) -> bool:
        is_open = not source.vouched and (index, source.run) not in self._worst_use
        return is_open and self._study.settings.verify

    def check_stored(self, index: int, stored: Sequence[tuple[Cell, Source]]) -> None:
        """All of `stored` are of one method and one earlier run."""
        name, first = self._study.methods[index].name, stored[0][1]
        moved = self._moved(index, stored)
        if moved is None:
            is_doubted = any(
                use is Use.NONE for (other, _), use in self._worst_use.items() if other == index
            )
            use = Use.NONE if is_doubted else Use.AS_THEY_ARE
            outcome = "made anew" if is_doubted else "reused unchecked"
            self._say(f"{name}: its stored fits are too slow to spot-check, and are {outcome}.")
        elif not moved:
            use = Use.AS_THEY_ARE
        elif DATA in moved:
            use = Use.NONE
            self._say("the design: a spot check drew other data than were stored; recomputing.")
        elif first.has_outputs and all(each.startswith(VALUE) for each in moved):
            # What was kept is the same, and a metric that reads more of a fit has it made anew.
            use = Use.MEASURE_AGAIN
            self._say(f"{name}: a spot check found that a metric has changed; measuring again.")
        else:
            use = Use.NONE
            self._say(f"{name}: a spot check found that its results have changed; recomputing.")
        self._worst_use[index, first.run] = use

    def check_new(self, index: int, cell: Cell) -> None:
        """After a method's first fits: that they repeat, in batches of any size."""
        if not self._study.settings.verify or self._reuse.is_built_in(index):
            return
        if own := self._own(index, [cell]):
            self._check_batches(index, cell)
            if index not in self._tried:
                self._note_erratic(index, self._moved(index, own) or set())

    def check_state(self) -> None:
        """After the last cell: state may tell only in later fits, or in other cells."""
        cells = self._study.cells
        for index in sorted(self._stateful - self._erratic):
            own = self._own(index, [cells[place] for place in _spread(len(cells), 4 * _FITS)])
            if own and not self.design_is_erratic:
                self._note_erratic(index, self._moved(index, own) or set())

    def _own(self, index: int, cells: Sequence[Cell]) -> list[tuple[Cell, Source]]:
        found = ((cell, source) for cell in cells for source in self._reuse.sources(cell, index))
        return [(cell, source) for cell, source in found if source.run == self._reuse.run]

    def _moved(self, index: int, stored: Sequence[tuple[Cell, Source]]) -> set[str] | None:
        """The names of what now comes out otherwise, and steadily so. None if none was redone."""
        count = 0
        for cell, source, old in self._samples(stored):
            seconds = float(old.arrays[TIMES][0]) if TIMES in old.arrays else 0.0
            if count and self._spent[index] + seconds > _EASY_SECONDS:
                break
            # Without one check, the fits of format 1 would all have to be made again.
            if source.columns is None and self._spent[index] + seconds > _MOST_SECONDS:
                return None
            self._tried.add(index)
            task, count = Task(cell, old.replicates, (index,), after=()), count + 1
            fresh = self._timed(task).results[0]
            if not (moved := _differences(old, fresh, self._compared(source))):
                continue
            # What another replicate leaves behind is no change of the code either.
            other = Task(self._study.cells[0], range(2)[not old.replicates.start :][:1], (index,))
            after = (other,) if index in self._stateful else None
            twice = self._timed(replace(task, twice=True, after=after))
            assert twice.again
            noisy = _differences(twice.results[0], twice.again.results[0])
            noisy |= _differences(twice.results[0], fresh)
            if DATA in noisy or any(not name.startswith(OUTPUT) for name in moved):
                self._note_erratic(index, noisy)
            if DATA in noisy:
                return set() if source.columns is None else moved
            # A count or a yes-or-no may well repeat by chance.
            steady = {n for n in moved - noisy if not (noisy and _is_whole(fresh, n))}
            if steady or noisy - {name for name in noisy if name.startswith(OUTPUT)}:
                return steady
        return set()

    def _timed(self, task: Task) -> Reply:
        reply = self._do(task)
        if reply.keeps_state:
            self._stateful.update(task.methods)
        for each in filter(None, (reply, reply.again)):
            self._spent[task.methods[0]] += each.seconds
        return reply

    def _note_erratic(self, index: int, noisy: set[str]) -> None:
        if DATA in noisy:
            self.design_is_erratic = True
        elif noisy:
            self._erratic.add(index)

    def _compared(self, source: Source) -> Callable[[str], bool]:
        """Of the stored quantities, those that this study would take as they are."""
        if source.use is Use.MEASURE_AGAIN:
            return lambda key: False
        stored = source.record.about["quantities"] if source.columns is None else source.columns
        return {q.key for q in self._study.quantities if q.key in stored}.__contains__

    def _samples(
        self, stored: Sequence[tuple[Cell, Source]]
    ) -> Iterator[tuple[Cell, Source, Results]]:
        """Single fits, spread over the cells and over the range of their values."""
        most = _FITS if stored[0][1].columns is None else _FITS_OF_FORMAT1
        places = _spread(len(stored), most)
        for cell, source in (stored[place] for place in places[::-1]):
            if results := self._reuse.read(source, outputs=True):
                without = self._reuse.to_retry(source, results) | results.text(TIME_LIMIT).keys()
                for row in _telling_rows(results, without, most)[: most // len(places)]:
                    yield cell, source, results.part(results.replicates[row : row + 1])

    def _check_batches(self, index: int, cell: Cell) -> None:
        job = Job.of(self._study)
        codes = [
            code for code in replace(job, methods=[job.methods[index]]).codes if not code.built_in
        ]
        if not any(is_batched(loaded) or is_raw(loaded) for loaded in (c.load() for c in codes)):
            return
        task = Task(cell, range(_BATCH), (index,), twice=True, batch=1)
        singly = self._timed(task)
        if len(singly.replicates) < 2:  # it is slow, so two must do
            singly = self._timed(replace(task, replicates=range(2), whole=True))
        together = self._timed(
            replace(task, replicates=singly.replicates, whole=True, batch=_BATCH)
        )
        assert singly.again and together.again
        if _differences(singly.results[0], singly.again.results[0]):
            return
        if moved := _differences(singly.results[0], together.again.results[0]):
            name = f"the method {job.methods[index].name} or a metric"
            raise InputError(
                f"{'the design' if DATA in moved else name} is batched, but a replicate's result "
                "depends on the size of its batch; reduce along axis=1, not over all, and draw "
                "each replicate's random numbers from its own generator in `rng`"
            )


def _spread(count: int, most: int) -> list[int]:
    return sorted({round(place) for place in np.linspace(0, count - 1, most).tolist()})


def _telling_rows(results: Results, without: set[int], most: int) -> list[int]:
    """The last, each quantity's extremes, a failure, some zeros, and then rows at even steps."""
    count, start = len(results.replicates), results.replicates.start
    rows = [count - 1]
    for name, values in results.arrays.items():
        if name.startswith(VALUE) and not np.isnan(values).all():
            rows += [int(np.nanargmin(values)), int(np.nanargmax(values))]
    rows[3:3] = [replicate - start for replicate in list(results.text(ERROR))[:1]]
    # Format 1 stored a missing result as a miss, so the zeros are where a wrong figure would hide.
    zeros = [np.flatnonzero(a == 0) for name, a in results.arrays.items() if name.startswith(VALUE)]
    for among in (*sorted(filter(len, zeros), key=len), np.arange(count)):
        rows += among[np.linspace(0, len(among) - 1, most // 2).astype(int)].tolist()
    return [row for row in dict.fromkeys(rows) if start + row not in without]


def _numbers(results: Results, has_key: Callable[[str], bool]) -> dict[str, np.ndarray]:
    values = results.arrays.items()
    found = {n: a for n, a in values if n.startswith(VALUE) and has_key(n.split("/")[1])}
    failed = results.text(ERROR).keys() - results.text(UNREAD).keys()
    found[ERROR] = np.array([replicate in failed for replicate in results.replicates], float)
    return found | {OUTPUT + name: array for name, array in kept.numbers(results)}


def _differences(
    old: Results, new: Results, has_key: Callable[[str], bool] = lambda key: True
) -> set[str]:
    if new.text(TIME_LIMIT) or old.text(TIME_LIMIT) or old.text(PASSING):
        return set()  # a busy machine is no change of the code
    before, after = _numbers(old, has_key), _numbers(new, has_key)
    names = {
        n for n in {*before, *after} if not n.startswith(OUTPUT) or (n in before and n in after)
    }
    absent = np.full(len(old.replicates), np.nan)
    moved = {n for n in names if not _are_close(before.get(n, absent), after.get(n, absent))}
    if DATA in old.arrays and not np.array_equal(old.arrays[DATA], new.arrays[DATA]):
        moved.add(DATA)
    return moved


def _are_close(a: np.ndarray, b: np.ndarray) -> bool:
    size = np.abs(a[np.isfinite(a)]).max(initial=0.0)
    return a.shape == b.shape and np.allclose(a, b, _TOLERANCE, _TOLERANCE * size, equal_nan=True)


def _is_whole(results: Results, name: str) -> bool:
    values = _numbers(results, lambda key: True).get(name, np.zeros(1))
    return bool(np.all((values == values.round()) | np.isnan(values)))
