"""An honest error for an estimator that tunes itself."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils import check_array, check_consistent_length
from sklearn.utils.metadata_routing import get_routing_for_object
from sklearn.utils.validation import has_fit_parameter

from simstudy.core.arrays import Floats
from simstudy.core.classics.spectrum import ratio, standardizer, sum_of_squares
from simstudy.core.classics.validation import Progress, splits
from simstudy.estimators._base import Regressor
from simstudy.estimators._checks import AS_NUMBERS, as_input_error, require_finite
from simstudy.estimators._folds import group_numbers, make_folds, needs_groups


@dataclass(frozen=True)
class NestedValidation:
    """The figures are numbers if y is a vector, else (q,)."""

    predictions: Floats  # shaped like y; each from a model that never saw the row
    press: Any
    rmsep: Any
    r2: Any  # 1 − PRESS / Σ (y − ȳ)²
    models: list[Any]  # fitted, one for each fold


def nested_validation(
    estimator: Any, X: Any, y: Any, cv: Any = None, progress: Progress = None, groups: Any = None
) -> NestedValidation:
    """Redo the whole fit, search and tuning included, without each fold, and predict that fold.

    `estimator` is any scikit-learn regressor, and is left as it is. `cv` is None for ten folds
    dealt in the order of y, "loo", a number of consecutive folds, or a scikit-learn splitter.
    Rows with one label in `groups` share a fold, and an estimator that takes groups gets them too.
    """
    with as_input_error():
        rows = check_array(X, ensure_min_samples=3, **AS_NUMBERS)
        target = check_array(y, ensure_2d=False, **AS_NUMBERS)
        check_consistent_length(rows, target)
    require_finite(rows, X, "X")
    require_finite(target, y, "y")
    Y = target.reshape(len(rows), -1)
    table = X.iloc if hasattr(X, "iloc") else rows  # groups may be given by column name
    predictions, models = np.empty(Y.shape), list[Any]()
    numbers = group_numbers(groups, len(rows))
    folds, follows = make_folds(cv, rows, Y, numbers), isinstance(estimator, Regressor)
    passed = {} if numbers is None else dict.fromkeys(_keywords_for_groups(estimator), numbers)

    def within_fold(fraction: float) -> None:
        if progress:
            progress((len(models) + fraction) / len(folds))

    options = {"progress": within_fold} if progress and follows else {}
    for train, test in splits(folds, len(rows), progress):
        own = {keyword: labels[train] for keyword, labels in passed.items()}
        models.append(clone(estimator).fit(table[train], target[train], **options, **own))
        predictions[test] = np.reshape(models[-1].predict(table[test]), (len(test), -1))
    press = sum_of_squares(Y - predictions)
    r2 = 1 - ratio(press, sum_of_squares(standardizer(Y, centre=True)(Y)))
    if target.ndim == 1:
        press, r2 = press[0], r2[0]
    return NestedValidation(
        predictions.reshape(target.shape), press, np.sqrt(press / len(Y)), r2, models
    )


def _keywords_for_groups(estimator: Any) -> list[str]:
    """The keywords by which the estimator's `fit` takes the groups of the rows."""
    if isinstance(estimator, Regressor):
        return ["groups"] * estimator._heeds_groups
    if get_config()["enable_metadata_routing"]:
        return list(get_routing_for_object(estimator).consumes("fit", ["groups"]))
    if isinstance(estimator, Pipeline):
        steps = [(name, step) for name, step in estimator.steps if hasattr(step, "fit")]
        return [f"{name}__{key}" for name, step in steps for key in _keywords_for_groups(step)]
    takes = has_fit_parameter(estimator, "groups") or needs_groups(getattr(estimator, "cv", None))
    return ["groups"] * takes
