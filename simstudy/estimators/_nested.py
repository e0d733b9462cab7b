"""An honest error for an estimator that tunes itself."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils import check_array, check_consistent_length

from simstudy.core.arrays import Floats
from simstudy.core.classics.spectrum import ratio, standardizer, sum_of_squares
from simstudy.core.classics.validation import Progress, splits
from simstudy.estimators._base import Regressor
from simstudy.estimators._checks import AS_NUMBERS, as_input_error, make_folds, require_finite


@dataclass(frozen=True)
class NestedValidation:
    """The figures are numbers if y is a vector, else (q,)."""

    predictions: Floats  # shaped like y; each from a model that never saw the row
    press: Any
    rmsep: Any
    r2: Any  # 1 − PRESS / Σ (y − ȳ)²
    models: list[Any]  # fitted, one for each fold


def nested_validation(
    estimator: Any, X: Any, y: Any, cv: Any = None, progress: Progress = None
) -> NestedValidation:
    """Redo the whole fit, search and tuning included, without each fold, and predict that fold.

    `estimator` is any scikit-learn regressor, and is left as it is. `cv` is None for ten folds
    dealt in the order of y, "loo", a number of consecutive folds, or a scikit-learn splitter.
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
    folds, follows = make_folds(cv, rows, Y), isinstance(estimator, Regressor)

    def within_fold(fraction: float) -> None:
        if progress:
            progress((len(models) + fraction) / len(folds))

    options = {"progress": within_fold} if progress and follows else {}
    for train, test in splits(folds, len(rows), progress):
        models.append(clone(estimator).fit(table[train], target[train], **options))
        predictions[test] = np.reshape(models[-1].predict(table[test]), (len(test), -1))
    press = sum_of_squares(Y - predictions)
    r2 = 1 - ratio(press, sum_of_squares(standardizer(Y, centre=True)(Y)))
    if target.ndim == 1:
        press, r2 = press[0], r2[0]
    return NestedValidation(
        predictions.reshape(target.shape), press, np.sqrt(press / len(Y)), r2, models
    )
