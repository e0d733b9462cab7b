"""What a fit says before work that will take long."""

import math
from typing import Any

from sklearn.base import clone

from simstudy.tables.numbers import counted

_LONG = 60  # seconds


def long_search_notice(method: str, estimator: Any, n: int, p: int, fits: int) -> str | None:
    """What to say before `fits` searches, if they will take long."""
    if not _searches(estimator):
        return None
    bound = estimator.max_columns
    if bound is not None and (type(bound) is not int or bound < 1):
        return None  # the fit refuses it, with the method's name

    def seconds(columns: int | None) -> float:
        return float(fits * clone(estimator).set_params(max_columns=columns).forecast_seconds(n, p))

    if seconds(bound) <= _LONG:
        return None
    quick = next((size for size in (50, 30, 20, 15, 10, 5) if seconds(size) <= _LONG), 3)
    return (
        f"{method} may take {_duration(seconds(bound))} for {counted(fits, 'fit')}. To bound it, "
        f"press Ctrl-C and give max_columns={quick} ({_duration(seconds(quick))}) or fewer folds=."
    )


def long_validation_notice(method: str, estimator: Any, seconds: float) -> str | None:
    """The data decide where a search stops, so its first fit tells more than any forecast."""
    if seconds <= _LONG:
        return None
    remedy = "a small max_columns= or fewer folds=" if _searches(estimator) else "fewer folds="
    return (
        f"Judging by its first fit, validating {method} may take {_duration(seconds)}. "
        f"To bound it, press Ctrl-C and give {remedy}."
    )


def _searches(estimator: Any) -> bool:
    return hasattr(estimator, "max_columns") and not getattr(estimator, "groups", None)


def _duration(seconds: float) -> str:
    for unit, size in [("day", 86_400), ("hour", 3_600), ("minute", 60)]:
        if seconds >= 1.5 * size:
            return f"about {counted(round(seconds / size), unit)}"
    return f"about {counted(math.ceil(seconds), 'second')}"
