"""Fit one method to a batch of draws. A failure is a result."""

import copy
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from simstudy.engine.fitting.calls import Arguments, Caller, Scene
from simstudy.engine.fitting.drawing import per_replicate
from simstudy.engine.fitting.generators import holds_generator, reseeded_copy
from simstudy.engine.results import TIMES, WARNING, Results
from simstudy.engine.tasks import Post, Stage, codes_of, loaded_options
from simstudy.library.readings import reading_for
from simstudy.study.batching import is_batched, is_raw
from simstudy.study.code import Foreign
from simstudy.study.copies import FIXED, NotPlain, own_copy, plain_copy
from simstudy.study.design import Cell
from simstudy.study.draws import Draws
from simstudy.study.fits import Fits
from simstudy.study.method import Method, is_estimator
from simstudy.study.returns import Read, Reading
from simstudy.study.streams import Stream

Fitted = tuple[Fits, Draws]  # of consecutive replicates that worked


class Fitter:
    def __init__(self, method: Method, loaded: Any, index: int, scene: Scene) -> None:
        self._method, self._needs, self._scene = loaded, method.needs, scene
        self._options = loaded_options(method)
        self._caller = Caller(codes_of(method), Post(Stage.FIT, index), scene)
        self._is_estimator = is_estimator(loaded)
        self._takes_rng = not self._is_estimator and _takes_rng(loaded)
        if not (self._is_estimator or is_raw(loaded)):
            random = [name for name, value in self._options.items() if holds_generator(value)]
            if random:  # they are copied within the call, when the global generators are seeded
                loaded = partial(loaded, **{name: self._options.pop(name) for name in random})
        self._function = self._fit_estimator if self._is_estimator else stateless(loaded)

    def fit(self, cell: Cell, draws: Draws, results: Results) -> Iterator[Fitted]:
        """Each group must be measured before the next is asked for. Failures go to `results`."""
        if is_raw(self._method) or is_batched(self._method):
            yield from self._all_at_once(cell, draws, results)
            return
        reading, done = reading_for(draws), 0
        while done < len(draws):
            rest = draws.part(done, len(draws))
            found = self._caller.each(
                self._function,
                rest.replicates,
                partial(self._arguments, cell, rest),
                partial(self._settled, reading, rest),
            )
            results.put(TIMES, rest.replicates[0], np.array(found.seconds))
            for row, text in found.warnings.items():
                results.note(WARNING, rest.replicates[row], text)
            for row, problem in found.errors.items():
                results.fail(rest.replicates[row], problem, self._scene.time_limit)
            for start, stop in runs_between(list(found.errors), len(found.values)):
                group = found.values[start:stop], rest.part(start, stop)
                yield from read(reading, *group, results, self._scene)
            done += len(found.values)

    def _arguments(self, cell: Cell, draws: Draws, rows: range) -> Iterator[Arguments]:
        options = {} if self._is_estimator else self._options
        are_fixed = not self._needs and all(type(value) in FIXED for value in options.values())
        replicates = draws.replicates[rows.start : rows.stop]
        rngs = cell.address.generators(Stream.METHOD, replicates) if self._takes_rng else None
        for row in rows:
            keywords = options if are_fixed else own_copy(options | self._needed(cell, draws, row))
            if rngs:
                keywords = keywords | {"rng": next(rngs)}
            yield [own_copy(part[row]) for part in draws.data], keywords

    def _needed(self, cell: Cell, draws: Draws, row: int | None) -> dict[str, Any]:
        """A fact of the draw comes before a parameter of the same name."""
        known = cell.values | dict(draws.shared)
        for name in draws.each.keys() & self._needs:
            known[name] = draws.fact(name) if row is None else draws.each[name][row]
        return {name: known[name] for name in self._needs if name in known}

    def _fit_estimator(self, /, *data: Any, **needed: Any) -> Any:
        estimator = _new_estimator(self._method, self._options)
        taken = inspect.signature(estimator.fit).parameters if needed else {}
        if hasattr(estimator, "get_params") and needed:
            settings = needed.keys() & estimator.get_params().keys() - taken.keys()
            estimator.set_params(**{name: needed.pop(name) for name in settings})
        estimator.fit(*data, **needed)
        return estimator

    def _settled(self, reading: Reading, draws: Draws, row: int, returned: Any) -> tuple[Any, bool]:
        """A function may return the same object each time, so that is copied or ends the batch."""
        if returned is None:
            raise ValueError("the method returned None")
        try:
            return plain_copy(returned), True
        except NotPlain:
            outputs = reading.of_object(returned, draws.part(row, row + 1))
            return Read(returned, outputs), self._is_estimator

    def _all_at_once(self, cell: Cell, draws: Draws, results: Results) -> Iterator[Fitted]:
        found = self._caller.once(partial(self._fit_batch, cell, draws), draws.replicates)
        first, count = draws.replicates[0], len(draws)
        if count > 1 and (found.errors or found.warnings):  # find which replicates it was
            for start, stop in halves(count):
                yield from self._all_at_once(cell, draws.part(start, stop), results)
            return
        results.put(TIMES, first, np.full(count, found.seconds[0] / count))
        if found.warnings:
            results.note(WARNING, first, found.warnings[0])
        if found.errors:
            results.fail(first, found.errors[0], self._scene.time_limit)
        else:
            yield found.values[0], draws

    def _fit_batch(self, cell: Cell, draws: Draws) -> Fits:
        keywords = own_copy(self._options | self._needed(cell, draws, None))
        if self._takes_rng:
            keywords["rng"] = list(cell.address.generators(Stream.METHOD, draws.replicates))
        if is_raw(self._method):
            fits: Fits = self._method(draws, **keywords)
            return fits
        returned = self._function(*map(np.array, draws.data), **keywords)
        if returned is None:
            raise ValueError("the method returned None")
        reading = reading_for(draws)
        named = reading.named(returned) or {reading.name_of_bare(np.zeros(1)): returned}
        outputs = {name: per_replicate(v, len(draws), name) for name, v in named.items()}
        return reading.of_outputs(outputs, draws)


def read(
    reading: Reading, returned: Sequence[Any], draws: Draws, results: Results, scene: Scene
) -> Iterator[Fitted]:
    """In as few groups as are alike and usable."""
    try:
        fits = reading.fits(returned, draws)
    except Exception as problem:
        if len(draws) > 1:
            for start, stop in halves(len(draws)):
                yield from read(
                    reading, returned[start:stop], draws.part(start, stop), results, scene
                )
        elif scene.raises:
            raise
        else:
            results.fail(draws.replicates[0], problem, None)
    else:
        yield fits, draws


def halves(count: int) -> list[tuple[int, int]]:
    return [(0, count // 2), (count // 2, count)]


def runs_between(gaps: Sequence[int], count: int) -> list[tuple[int, int]]:
    """The stretches of rows below `count` that lie between these, which are in order."""
    edges = zip([-1, *gaps], [*gaps, count], strict=True)
    return [(before + 1, after) for before, after in edges if after > before + 1]


def stateless(function: Any) -> Any:
    """An object that is called may keep state, so each call gets a copy of it as it was loaded."""
    inner = function
    while isinstance(inner, partial) and all(
        type(value) in FIXED for value in (*inner.args, *inner.keywords.values())
    ):
        inner = inner.func
    is_routine = inspect.isroutine(inner) and not inspect.ismethod(inner)
    if is_routine or inspect.isclass(inner) or isinstance(inner, Foreign):
        return function
    try:
        if copy.deepcopy(function) is function:
            return function
    except Exception:  # it holds something like a lock, and the spot check must do
        return function
    return lambda *arguments, **keywords: reseeded_copy(function)(*arguments, **keywords)


def _takes_rng(function: Callable[..., Any]) -> bool:
    try:
        return not isinstance(function, Foreign) and "rng" in inspect.signature(function).parameters
    except ValueError:  # a compiled function without a signature
        return False


def _new_estimator(prototype: Any, options: Mapping[str, Any]) -> Any:
    if inspect.isclass(prototype):
        return prototype(**own_copy(options))
    if not hasattr(prototype, "get_params"):
        return reseeded_copy(prototype)
    from sklearn.base import clone  # slow to import, and most workers never need it

    estimator = clone(prototype)
    return estimator.set_params(**own_copy(options)) if options else estimator
