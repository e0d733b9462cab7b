"""Record the quantities of a group of fits. A metric's failure is its own."""

import reprlib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.engine.fitting.calls import Arguments, Caller, Scene
from simstudy.engine.fitting.fitting import halves, stateless
from simstudy.engine.results import ERROR, UNREAD, WARNING, Results, value_name
from simstudy.engine.tasks import Post, codes_of, loaded_options
from simstudy.library.performance.completed import CompletedFit
from simstudy.study.batching import is_batched, is_raw
from simstudy.study.code import Code
from simstudy.study.copies import own_copy, shielded
from simstudy.study.draws import Draw, Draws
from simstudy.study.estimands import by_estimand, stack
from simstudy.study.fits import Fit, Fits, NotApplicable
from simstudy.study.metric import Quantity


class Measure:
    """One quantity, for the fits of one method."""

    def __init__(
        self, quantity: Quantity, function: Any, method: Code, post: Post, scene: Scene
    ) -> None:
        self._key, self._scene = quantity.key, scene
        self.incidental = quantity.incidental
        self._is_raw, self._is_batched = is_raw(function), is_batched(function)
        self._function, self._options = stateless(function), loaded_options(quantity)
        if quantity.incidental and scene.raises:
            scene = replace(scene, raises=False)
        self._alone = Caller(codes_of(quantity), post, scene)
        # A fitted model is the method's code, and a metric that has it predict runs that.
        self._with_model = Caller([method, *codes_of(quantity)], post, scene)

    def record(self, fits: Fits, draws: Draws, results: Results) -> str:
        """Returns the name of what the fits lack, if that leaves this quantity empty."""
        has_model = fits.returned and type(fits.returned[0]).__module__ not in ("builtins", "numpy")
        caller = self._with_model if has_model else self._alone
        if self._is_raw or self._is_batched:
            return self._all_at_once(caller, fits, draws, results)
        return self._one_by_one(caller, fits, draws, results)

    def _all_at_once(self, caller: Caller, fits: Fits, draws: Draws, results: Results) -> str:
        first, count = draws.replicates[0], len(draws)
        found = caller.once(partial(self._of_batch, fits, draws), draws.replicates)
        if count > 1 and (found.errors or found.warnings):  # find which replicates it was
            lacks = [
                self._all_at_once(caller, fits.part(*rows), draws.part(*rows), results)
                for rows in halves(count)
            ]
            return min(lacks)
        if found.warnings:
            results.note(WARNING, first, found.warnings[0])
        if found.errors:
            self._fail(results, first, found.errors[0])
        elif isinstance(found.values[0], NotApplicable):
            return _lack(found.values[0])
        else:
            self._put(results, first, found.values[0])
        return ""

    def _of_batch(self, fits: Fits, draws: Draws) -> dict[str, Floats] | NotApplicable:
        try:
            if self._is_raw:
                values = self._function(fits, draws, **self._options)
            else:
                values = self._function(
                    CompletedFit(fits, slice(None)), _stacked(draws), **self._options
                )
        except NotApplicable as lack:
            return lack
        if not isinstance(values, Mapping):
            values = stack(np.asarray(values))[0] if np.ndim(values) == 2 else {"": values}
        columns, shape = {str(k): np.asarray(v, float) for k, v in values.items()}, (len(draws),)
        return {k: v if v.shape == shape else np.broadcast_to(v, shape) for k, v in columns.items()}

    def _one_by_one(self, caller: Caller, fits: Fits, draws: Draws, results: Results) -> str:
        def arguments(rows: range) -> Iterator[Arguments]:
            return (
                ((CompletedFit(fits, row), draws[row]), own_copy(self._options)) for row in rows
            )

        found = caller.each(self._of_one, draws.replicates, arguments, _settled)
        for row, text in found.warnings.items():
            results.note(WARNING, draws.replicates[row], text)
        for row, problem in found.errors.items():
            self._fail(results, draws.replicates[row], problem)
        if all(isinstance(value, NotApplicable) for value in found.values):
            return _lack(found.values[0])
        rows = [value if type(value) is dict else {} for value in found.values]
        names = dict.fromkeys(name for row in rows for name in row)
        columns = {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}
        self._put(results, draws.replicates[0], columns)
        return ""

    def _of_one(self, fit: Fit, draw: Draw, /, **options: Any) -> Any:
        try:
            value = self._function(fit, draw, **options)
        except NotApplicable as lack:
            return lack
        except TypeError:
            if any(value is None for value in vars(fit).values()):
                return None  # arithmetic on an output that is no result
            raise
        if type(value) in (bool, np.bool_):
            _warn_of_nan(fit)
        return value

    def _put(self, results: Results, first: int, columns: Mapping[str, Floats]) -> None:
        for estimand, values in columns.items():
            if np.count_nonzero(infinite := np.isinf(values)):
                for row in np.flatnonzero(infinite).tolist():
                    self._fail(results, first + row, ValueError("its value is infinite"))
                values = np.where(infinite, np.nan, values)
            results.put(value_name(self._key, estimand), first, values)

    def _fail(self, results: Results, replicate: int, problem: BaseException) -> None:
        if not self.incidental:
            results.fail(replicate, problem, self._scene.time_limit, f"{ERROR}/{self._key}")


def measure(
    measures: Sequence[Measure], fits: Fits, draws: Draws, results: Results, is_users: bool
) -> None:
    found = [(each.incidental, each.record(fits, draws, results)) for each in measures]
    lacks = [lack for incidental, lack in found if not incidental]
    if is_users and lacks and all(lacks):
        for row, replicate in enumerate(draws.replicates):
            results.note(ERROR, replicate, _unreadable(fits, row, lacks))
            results.note(UNREAD, replicate, "")


def _warn_of_nan(fit: Fit) -> None:
    """A comparison with NaN is False, so a missing result would pass for a miss."""
    for name, output in vars(fit).items():
        if isinstance(output, float) and output != output:
            warnings.warn(
                f"a metric counted a fit whose {name} is NaN; if it compares that, return None",
                stacklevel=1,
            )
            return


def _unreadable(fits: Fits, row: int, lacks: Sequence[str]) -> str:
    shown = _SHORT.repr(fits.returned[row] if fits.returned else dict.fromkeys(fits.outputs, ...))
    wanted = ", ".join(dict.fromkeys(lacks))
    return (
        f"ValueError: the method returned {' '.join(shown.split())}, which no metric can read; "
        f"they want a dict with {wanted}"
    )


_SHORT = reprlib.Repr()
_SHORT.maxother = _SHORT.maxstring = 80


def _lack(problem: NotApplicable) -> str:
    return str(problem.args[0]) if problem.args else "other names"


def _stacked(draws: Draws) -> Draw:
    facts = {name: draws.fact(name) for name in (*draws.shared, *draws.each)}
    return Draw(*(shielded(np.asarray(part)) for part in draws.data), **shielded(facts))


def _settled(row: int, value: Any) -> tuple[Any, bool]:
    if value is None or isinstance(value, NotApplicable):
        return value, True
    if isinstance(value, float | int | np.generic):
        return {"": float(value)}, True
    return by_estimand(value), True
