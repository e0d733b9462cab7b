"""Fitting each method, and validating all of them on the same folds."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.dummy import DummyRegressor
from sklearn.utils import get_tags
from threadpoolctl import threadpool_limits

from simstudy.core.arrays import Floats
from simstudy.core.classics.validation import splits
from simstudy.core.jit_cache import compile_once
from simstudy.errors import InputError
from simstudy.estimators import nested_validation
from simstudy.library import catalog
from simstudy.progress import Progress
from simstudy.realdata.dataset import Dataset
from simstudy.realdata.folds import shared_folds
from simstudy.realdata.forecasts import long_search_notice, long_validation_notice
from simstudy.realdata.methods import as_typed, build, kernels_of
from simstudy.realdata.outcome import Fit, Outcome
from simstudy.realdata.request import Request
from simstudy.tables.numbers import counted

_SMALL = 10**6  # entries of a matrix, below which BLAS loses more by its threads than it gains


def fit_all(request: Request, data: Dataset, new: Dataset | None, progress: Progress) -> Outcome:
    folds = shared_folds(request, data)
    plan = list(_plan(request, data))
    _announce(plan, data, len(folds), progress)
    baseline = None
    with threadpool_limits(1 if len(data.X) * max(data.X.shape) < _SMALL else None):
        # Every method is fitted before any is validated, so that a wrong option shows early.
        fits = [_fitted(fit, data, new, len(folds), progress) for fit in plan]
        if folds:
            fits = [_validated(fit, data, folds, progress) for fit in fits]
            baseline = _nested(DummyRegressor(), data, list(data.Y), folds).predictions
    return Outcome(data, new, fits, folds, request.blocks, baseline)


def _plan(request: Request, data: Dataset) -> Iterator[Fit]:
    """A method for one response is fitted to each in turn."""
    responses = list(data.Y)
    for method, options in request.methods.items():
        model = build(method, options, len(data.X), list(data.X))
        together = get_tags(model).target_tags.multi_output
        typed = as_typed(options)
        for names in [responses] if together else [[name] for name in responses]:
            yield Fit(method, catalog.methods()[method]["label"], typed, names, clone(model))


def _announce(plan: list[Fit], data: Dataset, folds: int, progress: Progress) -> None:
    models = {fit.method: fit.model for fit in plan}
    fits = (1 + folds) * data.Y.shape[1]
    n, p = data.X.shape
    for method, model in models.items():
        if notice := long_search_notice(method, model, n, p, fits):
            progress.say(notice)
    for package in dict.fromkeys(filter(None, map(kernels_of, models.values()))):
        compile_once(package, progress.say)


def _target(data: Dataset, responses: list[str]) -> Any:
    return data.Y[responses if len(responses) > 1 else responses[0]]


def _predict(model: Any, data: Dataset) -> Floats:
    return np.reshape(model.predict(data.X), (len(data.X), -1))


def _fitted(fit: Fit, data: Dataset, new: Dataset | None, folds: int, progress: Progress) -> Fit:
    start = time.monotonic()
    with _step(f"Fitting {fit.method}", fit.method, progress) as (follow, messages):
        fit.model.fit(data.X, _target(data, fit.responses), progress=follow, groups=data.groups)
        fitted = _predict(fit.model, data)
        predicted = _predict(fit.model, new) if new else None
    if notice := long_validation_notice(fit.method, fit.model, folds * (time.monotonic() - start)):
        progress.say(notice)
    return replace(fit, fitted=fitted, predicted=predicted, warnings=messages)


def _nested(
    model: Any,
    data: Dataset,
    responses: list[str],
    folds: list[Any],
    follow: Callable[[float], None] | None = None,
) -> Any:
    pairs = [(np.flatnonzero(train), test) for train, test in splits(folds, len(data.X))]
    return nested_validation(model, data.X, _target(data, responses), pairs, follow, data.groups)


def _validated(fit: Fit, data: Dataset, folds: list[Any], progress: Progress) -> Fit:
    title = f"Validating {fit.method} on {counted(len(folds), 'fold')}"
    place = f"{fit.method}, without the rows of a fold (see folds=)"
    with _step(title, place, progress) as (follow, messages):
        nested = _nested(fit.model, data, fit.responses, folds, follow)
    # One is enough: the folds repeat a warning with their own ranks.
    extra = [
        f"without the rows of a fold, {message}" for message in messages[:1] if not fit.warnings
    ]
    return replace(
        fit,
        validated=np.reshape(nested.predictions, (len(data.X), -1)),
        fold_models=nested.models,
        warnings=[*fit.warnings, *extra],
    )


@contextmanager
def _step(
    title: str, place: str, progress: Progress
) -> Iterator[tuple[Callable[[float], None], list[str]]]:
    """Yield a follower of the fraction done, and a list that ends up with the step's warnings."""
    done, messages = 0.0, list[str]()

    def follow(fraction: float) -> None:
        nonlocal done
        progress.advance(max(fraction - done, 0))
        done = max(fraction, done)

    progress.start(title, 1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            yield follow, messages
        except (InputError, np.linalg.LinAlgError) as error:
            raise InputError(f"{place}: {error}") from error
        except MemoryError as error:
            raise InputError(f"{place}: not enough memory; use fewer rows or columns") from error
    messages += dict.fromkeys(str(warning.message) for warning in caught)
