"""Fit one method to a batch of draws and record its metrics. A failure is a result."""

import copy
import inspect
import signal
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.errors import describe
from simstudy.study.draws import Draws, is_batched
from simstudy.study.fits import Fit, Fits, NotApplicable, interpret
from simstudy.study.method import is_estimator
from simstudy.study.streams import Address, Stream


@dataclass
class Scores:
    """One method on consecutive replicates. The mappings are keyed by replicate."""

    start: int
    values: Floats  # (replicates, quantities); NaN where a fit failed or a metric does not apply
    errors: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)
    timeouts: dict[int, float] = field(default_factory=dict)  # the limit that ended the fit

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    @classmethod
    def failure(cls, replicate: int, quantities: int, message: str) -> Self:
        return cls(replicate, np.full((1, quantities), np.nan), {replicate: message})

    @classmethod
    def join(cls, parts: Sequence["Scores"]) -> Self:
        joined = cls(parts[0].start, np.concatenate([part.values for part in parts]))
        for part in parts:
            joined.errors |= part.errors
            joined.warnings |= part.warnings
            joined.timeouts |= part.timeouts
        return joined


def new_estimator(prototype: Any, options: Mapping[str, Any]) -> Any:
    if inspect.isclass(prototype):
        return prototype(**copy.deepcopy(options))
    if not hasattr(prototype, "get_params"):
        return copy.deepcopy(prototype)
    from sklearn.base import clone  # slow to import, and most workers never need it

    return clone(prototype).set_params(**copy.deepcopy(options))


def _takes_rng(function: Callable[..., Any]) -> bool:
    try:
        return "rng" in inspect.signature(function).parameters
    except ValueError:  # a compiled function without a signature
        return False


class Scorer:
    """A method with its options, and the (name, function, options) of each quantity to record."""

    def __init__(
        self,
        method: Any,
        options: Mapping[str, Any],
        quantities: Sequence[tuple[str, Callable[..., Any], Mapping[str, Any]]],
        *,
        seeds_globals: bool,
        time_limit: float | None = None,
    ) -> None:
        self._method, self._options, self._quantities = method, options, quantities
        self._seeds_globals, self._time_limit = seeds_globals, time_limit
        self._takes_rng = not is_estimator(method) and _takes_rng(method)

    def score(self, address: Address, draws: Draws) -> Scores:
        if len(draws) > 1 and not is_batched(self._method):
            return self._score_singly(address, draws)
        first = draws.replicates[0]
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                scores = Scores(first, self.measure(self.fit(address, draws), draws))
            except (Exception, SystemExit) as problem:
                where = getattr(problem, "simstudy_metric", "")
                scores = Scores.failure(first, len(self._quantities), where + describe(problem))
        if len(draws) > 1 and (caught or scores.errors):
            return self._score_singly(address, draws)  # to find which replicates it was
        if caught:
            scores.warnings[first] = describe(Warning(caught[0].message)).replace(
                "Warning", caught[0].category.__name__, 1
            )
        return scores

    def _score_singly(self, address: Address, draws: Draws) -> Scores:
        return Scores.join([self.score(address, draws.part(i, i + 1)) for i in range(len(draws))])

    def fit(self, address: Address, draws: Draws) -> Fits:
        """Fit a batch, or a single draw if the method is not batched."""
        if is_batched(self._method):
            with self._limited(len(draws)):
                fits: Fits = self._method(draws, **self._options)
            return fits
        replicate = draws.replicates[0]
        data = [_own_copy(part[0]) for part in draws.data]
        if self._seeds_globals:
            address.seed_globals(Stream.METHOD, replicate)
        if is_estimator(self._method):
            estimator = new_estimator(self._method, self._options)
            with self._limited(1):
                estimator.fit(*data)
                return interpret(estimator, draws)
        call = partial(self._method, *data, **copy.deepcopy(self._options))
        if self._takes_rng:
            call = partial(call, rng=address.generator(Stream.METHOD, replicate))
        with self._limited(1):
            return interpret(call(), draws)

    def measure(self, fits: Fits, draws: Draws) -> Floats:
        values = np.full((len(draws), len(self._quantities)), np.nan)
        for column, (name, function, options) in enumerate(self._quantities):
            try:
                if is_batched(function):
                    values[:, column] = function(fits, draws, **options)
                else:
                    for row in range(len(draws)):
                        values[row, column] = _of_one(function, Fit(fits, row), draws, row, options)
                if np.isinf(values[:, column]).any():
                    raise ValueError("its value is infinite")
            except NotApplicable:
                continue
            except Exception as problem:
                problem.simstudy_metric = f"in metric {name}, "  # type: ignore[attr-defined]
                raise
        return values

    @contextmanager
    def _limited(self, fits: int) -> Iterator[None]:
        """End this process when time is up. Nothing gentler stops compiled code that hangs."""
        if self._time_limit is None:
            yield
            return
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, self._time_limit * fits)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)


def _own_copy(data: Any) -> Any:
    return data.copy() if isinstance(data, np.ndarray) else copy.deepcopy(data)


def _of_one(
    metric: Callable[..., Any], fit: Fit, draws: Draws, row: int, options: Mapping[str, Any]
) -> float:
    try:
        value = metric(fit, draws[row], **options)
    except NotApplicable:
        return np.nan
    return np.nan if value is None else float(value)
