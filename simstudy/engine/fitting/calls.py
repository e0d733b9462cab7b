"""Call one piece of code for each replicate: seeded, timed, watched, and apart from the rest."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from contextvars import copy_context
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

from simstudy.engine.fitting import digests, generators
from simstudy.engine.fitting.beacon import REPLICATE, Beacon
from simstudy.engine.tasks import Fatal, Post, Stage
from simstudy.errors import describe
from simstudy.study.code import Call, Code, Foreign, Overdue
from simstudy.study.streams import Address, Stream

Arguments = tuple[Sequence[Any], Mapping[str, Any]]
# From a row and what the call returned, to what is held on to and whether the batch may go on.
Settle = Callable[[int, Any], tuple[Any, bool]]

_STREAMS = {Stage.DRAW: Stream.DATA, Stage.FIT: Stream.METHOD, Stage.MEASURE: Stream.METRIC}
# Seeding the global generators costs as much as a small fit. So code that has proved quick is
# seeded once for a batch, and the batch is done again with care if any generator then has moved.
_CALLS_TO_PROVE, _QUICK_SECONDS, _SMALLEST_BATCH = 200, 1e-3, 8


@dataclass
class Scene:
    """What the calls of one task share."""

    beacon: Beacon
    time_limit: float | None = None
    address: Address = field(default_factory=lambda: Address(0))
    fatal: Fatal = field(default_factory=dict)
    raises: bool = False  # let errors and warnings through, as replay does


@dataclass
class Outcomes:
    """By row. There may be fewer than were asked for."""

    values: list[Any] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    errors: dict[int, BaseException] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)


def as_it_is(row: int, value: Any) -> tuple[Any, bool]:
    return value, True


class Caller:
    def __init__(self, codes: Sequence[Code], post: Post, scene: Scene) -> None:
        self._codes = [code for code in codes if not code.built_in]
        self._post, self._scene, self._stream = post, scene, _STREAMS[post.stage]
        self._calls, self._seconds = 0, 0.0
        self._uses_globals: bool | None = None

    def once(self, function: Callable[[], Any], replicates: range) -> Outcomes:
        """One call for a whole batch."""
        return self._run(function, replicates[:1], [((), {})], as_it_is, size=len(replicates))

    def each(
        self,
        function: Any,
        replicates: range,
        arguments: Callable[[range], Iterable[Arguments]],
        settle: Settle,
    ) -> Outcomes:
        """`arguments` gives fresh ones for any range of rows."""
        rows = range(len(replicates))
        if isinstance(function, Foreign):
            return self._abroad(function, replicates, arguments(rows), settle)
        if len(rows) >= _SMALLEST_BATCH and self._may_go_unseeded():
            generators.seed_all(self._scene.address.seed(self._stream, replicates[0]))
            before = generators.states()
            found = self._run(function, replicates, arguments(rows), settle, seeded=False)
            if generators.states() != before:
                self._uses_globals = True
            elif self._uses_globals is None and (last := len(found.values) - 1):
                # Code may also use a generator and then put its state back.
                again = self._run(
                    function,
                    replicates[last : last + 1],
                    arguments(rows[last : last + 1]),
                    lambda _, value: settle(last, value),
                )
                first, second = (digests.of_value(each.values[-1]) for each in (found, again))
                self._uses_globals = first != second
            if not self._uses_globals:
                return found
        return self._run(function, replicates, arguments(rows), settle)

    def _may_go_unseeded(self) -> bool:
        is_quick = self._seconds < self._calls * _QUICK_SECONDS
        return is_quick and self._calls >= _CALLS_TO_PROVE and not self._uses_globals

    def _run(
        self,
        function: Callable[..., Any],
        replicates: range,
        arguments: Iterable[Arguments],
        settle: Settle,
        *,
        seeded: bool = True,
        size: int = 1,
    ) -> Outcomes:
        scene, found = self._scene, Outcomes()
        fatal, slots = scene.fatal.get(self._post, {}), scene.beacon.slots
        seeded = seeded and bool(self._codes)
        with ExitStack() as stack:
            caught = stack.enter_context(warnings.catch_warnings(record=True, action="always"))
            for code in self._codes:
                stack.enter_context(code.active())
            filters = list(warnings.filters)
            scene.beacon.enter(self._post, replicates[0], size)
            stack.callback(scene.beacon.leave)
            for row, (given, keywords) in enumerate(arguments):
                slots[REPLICATE] = replicate = replicates[row]
                if seeded:
                    generators.seed_all(scene.address.seed(self._stream, replicate))
                value, go_on, began, ended = None, True, perf_counter(), 0.0
                try:
                    if replicate in fatal:
                        raise fatal[replicate]
                    # A context of its own, so that a call's np.seterr ends with it.
                    returned = copy_context().run(function, *given, **keywords)
                    ended = perf_counter()
                    value, go_on = settle(row, returned)
                except (Exception, SystemExit) as problem:
                    if scene.raises:
                        raise
                    found.errors[row] = problem.with_traceback(None)
                found.values.append(value)
                found.seconds.append((ended or perf_counter()) - began)
                if caught:
                    # An unclosed file says nothing of the result, and Python itself hides it.
                    if told := [each for each in caught if each.category is not ResourceWarning]:
                        found.warnings[row] = _worded(told[0])
                    caught.clear()
                if warnings.filters != filters:
                    warnings.resetwarnings()
                    warnings.filters.extend(filters)  # type: ignore[attr-defined]
                if not go_on:
                    break
        self._calls += len(found.values)
        self._seconds += sum(found.seconds)
        return found

    def _abroad(
        self, function: Foreign, replicates: range, arguments: Iterable[Arguments], settle: Settle
    ) -> Outcomes:
        """Its own process times the calls. What they returned is settled here."""
        scene = self._scene
        calls = [
            Call(tuple(given), keywords, scene.address.seed(self._stream, replicate))
            for replicate, (given, keywords) in zip(replicates, arguments, strict=True)
        ]
        with self._codes[0].active():
            outcomes = function.call_each(calls, scene.time_limit)

        def result(row: int) -> Any:
            if error := outcomes[row].error:
                raise error
            return outcomes[row].returned

        rows: list[Arguments] = [((row,), {}) for row in range(len(calls))]
        found = self._run(
            result, replicates, rows, lambda *done: (settle(*done)[0], True), seeded=False
        )
        found.seconds = [outcome.seconds for outcome in outcomes]
        found.warnings |= {row: each.warning for row, each in enumerate(outcomes) if each.warning}
        return found


def _worded(warning: warnings.WarningMessage) -> str:
    return describe(Warning(warning.message)).replace("Warning", warning.category.__name__, 1)


def overdue(post: Post, time_limit: float) -> Overdue:
    what = {Stage.DRAW: "draw", Stage.FIT: "fit", Stage.MEASURE: "metric"}[post.stage]
    return Overdue(f"the {what} passed the time limit of {time_limit:g} s")
