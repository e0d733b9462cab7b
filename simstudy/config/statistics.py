"""A metric's `statistic` and `relative_to`, checked before any fit."""

import inspect
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from simstudy.config.entries import Resolver, name_of
from simstudy.config.schema import Entry
from simstudy.errors import InputError, describe, unknown
from simstudy.study.code import Code
from simstudy.study.metric import PLAIN_STATISTICS, Metric

_BEYOND_RATIOS = "relative_precision"  # its statistic takes the reference's estimates themselves


def with_statistic(metric: Metric, statistic: Any, q: float | None, resolver: Resolver) -> Metric:
    name = metric.name
    if statistic == "quantile":
        if q is None or not 0 < q < 1:
            raise InputError(f"the quantile of {name} needs a q between 0 and 1, such as q: 0.9")
    elif q is not None:
        raise InputError(f"the metric {name} has a q, which only `statistic: quantile` takes")
    if statistic is None or (statistic, metric.statistic) == ("mean", "proportion"):
        return metric
    if not (isinstance(statistic, str) or callable(statistic)):
        raise InputError(f"the statistic of {name} must be a name or a function, not {statistic!r}")
    function = None
    if not isinstance(statistic, str) or {*".:"} & {*statistic}:
        function = resolver.resolve(Entry(statistic), "statistic", {})[0]
        statistic = name_of(Entry(statistic))
        _try_out(function, statistic)
    elif statistic not in PLAIN_STATISTICS:
        raise unknown(f"statistic of {name}:", statistic, [*PLAIN_STATISTICS, "file.py:function"])
    if metric.own_statistic:
        raise InputError(f"the metric {name} is a statistic already, and takes no other")
    # The target of a figure's centre is not that of its spread.
    spread = statistic in ("sd", "rms") and not function
    best = "low" if spread and metric.best != "none" else metric.best
    return replace(metric, statistic=statistic, q=q, function=function, best=best)


def _try_out(code: Code, name: str) -> None:
    """Made-up values show a wrong signature or result. They may lie outside its domain, though."""
    wanted = f"the statistic {name} must make one number from an array of values"
    function, values = code.load(), np.linspace(0.01, 0.99, 50)
    try:
        with suppress(ValueError):  # a compiled function has no signature
            inspect.signature(function).bind(values)
        with code.active(), np.errstate(all="ignore"):
            found = function(values)
    except (ValueError, ArithmeticError, LookupError):
        return
    except Exception as problem:
        raise InputError(f"{wanted}, but gave {describe(problem)}") from problem
    if not isinstance(found, Real | np.bool_) and getattr(found, "shape", None) != ():
        raise InputError(f"{wanted}, but returned a {type(found).__name__}")


def with_reference(metric: Metric, reference: str | None, methods: Sequence[str]) -> Metric:
    if reference is None:
        first = methods[0] if methods and metric.statistic == _BEYOND_RATIOS else ""
        return replace(metric, relative_to=first)
    if reference not in methods:
        raise unknown(f"method in relative_to of {metric.name}:", reference, methods)
    if metric.statistic == _BEYOND_RATIOS:
        return replace(metric, relative_to=reference)
    if metric.own_statistic:
        raise InputError(
            f"relative_to divides each replicate's value by that of {reference}, which has no "
            f"meaning for {metric.name}; use it with mse or a metric of your own"
        )
    best = metric.best if isinstance(metric.best, str) or metric.best == 0 else "none"
    return replace(metric, relative_to=reference, best=best, percent=metric.scale == 100)
