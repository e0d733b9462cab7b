"""X and y as finite floats, with the columns that the estimator knows."""

from typing import Any

import numpy as np
from sklearn.utils.validation import (
    check_consistent_length,
    check_is_fitted,
    column_or_1d,
    validate_data,
)

from simstudy.core.arrays import Bools, Floats
from simstudy.errors import InputError
from simstudy.estimators._checks import (
    AS_NUMBERS,
    as_input_error,
    is_moderate,
    require_finite,
    require_moderate,
    warn,
)
from simstudy.files.names import folded
from simstudy.files.rows import listed


def _is_plain(values: Any) -> bool:
    return type(values) is np.ndarray and values.dtype == np.float64 and values.size > 0


def need_no_checks(X: Any, y: Any, many_responses: bool) -> bool:
    """Whether these are arrays that `training_rows` would pass as they are, only far later."""
    return (
        _is_plain(X)
        and _is_plain(y)
        and X.ndim == 2
        and 1 <= y.ndim <= 1 + many_responses
        and len(X) == len(y) > 1
        and is_moderate(X)
        and is_moderate(y)
    )


def training_rows(
    estimator: Any, X: Any, y: Any, many_responses: bool, drop: bool
) -> tuple[Floats, Floats, Bools]:
    """The complete rows of X and y, and which they are."""
    with as_input_error():
        separately = (AS_NUMBERS, {**AS_NUMBERS, "ensure_2d": False})
        rows, target = validate_data(estimator, X, y, validate_separately=separately)
        check_consistent_length(rows, target)
    _note_names(estimator, X)
    if not many_responses:
        if target.size > len(target):
            name = type(estimator).__name__
            raise InputError(f"{name} takes one response, not {target.shape[1]}")
        target = column_or_1d(target, warn=True)
    complete = np.isfinite(np.column_stack([rows, target])).all(axis=1)
    if not drop and not complete.all():
        remedy = "; missing='drop' leaves such rows out"
        require_finite(rows, X, "X", remedy)
        require_finite(target, y, "y", remedy)
    if complete.sum() < 2:
        among = f" among {len(rows)}" * (not complete.all())
        raise InputError(
            f"a fit needs two complete rows, but has {complete.sum()} sample(s){among}"
        )
    rows, target = rows[complete], target[complete]
    require_moderate(rows, "X")
    require_moderate(target, "y")
    return rows, target, complete


def checked_rows(estimator: Any, X: Any, reset: bool = False) -> Floats:
    """X as finite numbers, with the columns that the estimator was fitted on unless `reset`."""
    if not reset and _matches_plainly(estimator, X):
        plain: Floats = X
        return plain
    if not reset:
        check_is_fitted(estimator)
        _check_names(estimator, X)
    with as_input_error():
        rows: Floats = validate_data(
            estimator, X, reset=reset, ensure_min_samples=1 + reset, **AS_NUMBERS
        )
    if reset:
        _note_names(estimator, X)
    require_finite(rows, X, "X")
    return rows


def _matches_plainly(estimator: Any, X: Any) -> bool:
    known = vars(estimator)
    return (
        _is_plain(X)
        and X.shape[1:] == (known.get("n_features_in_"),)
        and "feature_names_in_" not in known
        and ("intercept_" in known or "components_" in known)
        and bool(np.isfinite(X).all())
    )


def _note_names(estimator: Any, X: Any) -> None:
    """scikit-learn keeps names only if they are text, and wavelengths are numbers."""
    vars(estimator).pop("_number_names", None)
    if hasattr(X, "columns") and not hasattr(estimator, "feature_names_in_"):
        estimator._number_names = [str(name) for name in X.columns]


def _check_names(estimator: Any, X: Any) -> None:
    texts = getattr(estimator, "feature_names_in_", None)
    known = getattr(estimator, "_number_names", texts)
    if known is None or not hasattr(X, "columns") or len(X.columns) != len(known):
        return
    if texts is not None and all(isinstance(name, str) for name in X.columns):
        return  # scikit-learn compares these
    given = [str(name) for name in X.columns]
    wrong = [
        (old, new) for old, new in zip(known, given, strict=True) if folded(old) != folded(new)
    ]
    if not wrong:
        return
    reordered = set(map(folded, known)) == set(map(folded, given))
    message = (
        f"the feature names {'are in another order than' if reordered else 'differ from'} those "
        f"of the fit: X has {listed(new for _, new in wrong)} in place of "
        f"{listed(old for old, _ in wrong)}"
    )
    unnamed = [str(position) for position in range(len(known))]  # as pandas counts them
    if reordered or unnamed not in (list(known), given):
        raise InputError(message)
    warn(f"{message}; they are taken by position")
