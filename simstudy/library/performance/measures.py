"""What the performance measures of Morris, White and Crowther (2019) record of each fit.

The design gives `truth`. A method returns any of `estimate`, `se`, `df`, `ci_low`, `ci_high` and
`p_value`. Each may be a number, or one for each estimand.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simstudy.batches import MOST_ESTIMANDS, Draws, Fits, Named, raw
from simstudy.core.arrays import Floats
from simstudy.library.performance.reading import Reading

_FAR = 1e300


def _recorded(function: Callable[..., Named]) -> Callable[..., Named | Floats]:
    """A quantity that has no estimands is a plain array."""

    @wraps(function)
    def quantity(fits: Fits, draws: Draws, **options: Any) -> Named | Floats:
        found = function(fits, draws, **options)
        return found[""] if list(found) == [""] else found

    return raw(quantity)


def _whether(holds: NDArray[np.bool_], *parts: Floats) -> Floats:
    """A replicate that lacks a part is no result, and so no miss."""
    return np.where(np.isnan(parts).any(axis=0), np.nan, holds)


@_recorded
def output(fits: Fits, draws: Draws, name: str) -> Named:
    return Reading(fits, draws).output(name)


@_recorded
def names_returned(fits: Fits, draws: Draws) -> Named:
    names = [*fits.outputs, *sorted(fits.lost)][:MOST_ESTIMANDS]
    return {name: np.ones(len(draws)) for name in names}


@_recorded
def standard_error(fits: Fits, draws: Draws) -> Named:
    return Reading(fits, draws).standard_errors()


@_recorded
def truth(fits: Fits, draws: Draws) -> Named:
    read = Reading(fits, draws)
    like = read.output("ci_low" if read.has("ci_low") else "estimate")
    return read.fact("truth", like) if draws.has("truth") else {"": np.full(len(draws), np.nan)}


@_recorded
def error(fits: Fits, draws: Draws, power: int) -> Named:
    read = Reading(fits, draws)
    estimate = read.output("estimate")
    return {n: (estimate[n] - true) ** power for n, true in read.fact("truth", estimate).items()}


@_recorded
def relative_error(fits: Fits, draws: Draws) -> Named:
    """It has no value where the truth is 0."""
    read = Reading(fits, draws)
    estimate = read.output("estimate")
    return {
        name: (estimate[name] - true) / np.where(true == 0, np.nan, true)
        for name, true in read.fact("truth", estimate).items()
    }


@_recorded
def limit(fits: Fits, draws: Draws, upper: bool, level: float = 0.95, far: bool = False) -> Named:
    """An end of the interval. One that is infinite is missing, or else very `far`."""
    ends = Reading(fits, draws).interval(level)[upper]
    return {
        name: np.clip(end, -_FAR, _FAR) if far else np.where(np.isinf(end), np.nan, end)
        for name, end in ends.items()
    }


@_recorded
def covers(fits: Fits, draws: Draws, level: float = 0.95) -> Named:
    read = Reading(fits, draws)
    low, high = read.interval(level)
    return {
        name: _whether((low[name] <= true) & (true <= high[name]), low[name], high[name], true)
        for name, true in read.fact("truth", low).items()
    }


@_recorded
def p_value(fits: Fits, draws: Draws, against: float = 0.0) -> Named:
    return Reading(fits, draws).p_values(against)


@_recorded
def rejects(fits: Fits, draws: Draws, level: float, against: float = 0.0) -> Named:
    read = Reading(fits, draws)
    p_values = read.p_values(against)
    if draws.has("null") and not read.has("p_value"):
        said = np.any(list(read.fact("null", p_values).values()), axis=0)
        if (said & ~np.any(list(_null(read, draws, against).values()), axis=0)).any():
            raise ValueError(
                f"the draw is null, but its truth is not the {against:g} that estimate and se are "
                "tested against; return a p_value, or give the metric the option `against`"
            )
    return {name: _whether(p <= level, p) for name, p in p_values.items()}


@_recorded
def is_null(fits: Fits, draws: Draws, against: float = 0.0) -> Named:
    return _null(Reading(fits, draws), draws, against)


def _null(read: Reading, draws: Draws, against: float) -> Named:
    """A test that is made from the estimate is null only for the estimands that are `against`."""
    if not draws.has("null"):
        return {"": np.zeros(len(draws))}
    p_values = read.p_values(against)
    said = read.fact("null", p_values)
    if read.has("p_value") or not draws.has("truth"):
        return said
    true = read.fact("truth", p_values)
    return {name: said[name] * (true[name] == against) for name in said if name in true}
