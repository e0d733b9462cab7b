"""The folds of a cross-validation. Rows of one group, such as repeats of a sample, share a fold."""

from typing import Any

import numpy as np
from sklearn.model_selection import check_cv
from sklearn.utils.metadata_routing import get_routing_for_object

from simstudy.core.arrays import Floats, Ints
from simstudy.core.classics.validation import Folds, dealt_folds, folds_of_groups
from simstudy.errors import InputError
from simstudy.estimators._checks import as_input_error, is_list, one_of, whole_number

_MOST_GROUPS = 100  # that are left out one by one by default; more are dealt into ten folds


def group_numbers(groups: Any, rows: int) -> Ints | None:
    """A number for each row's group, in the order of the groups' labels."""
    if groups is None:
        return None
    labels = np.asarray(groups)
    if labels.shape not in ((rows,), (rows, 1)):
        raise InputError(f"groups needs a label for each of the {rows} rows, not {labels.shape}")
    for row, label in enumerate(labels.ravel().tolist()):
        if label is None or (label == label) is not True:  # NaN, NaT and pandas's NA
            raise InputError(f"groups has no label in row {row} (counting from 0)")
    try:
        return np.unique(labels.ravel(), return_inverse=True)[1]
    except TypeError:  # labels of several types have no order
        return np.unique(labels.ravel().astype(str), return_inverse=True)[1]


def needs_groups(cv: Any) -> bool:
    return hasattr(cv, "split") and bool(get_routing_for_object(cv).consumes("split", ["groups"]))


def one_by_one(X: Floats, Y: Floats, groups: Ints) -> Folds:
    """What stands in for leave-one-out when rows come in groups."""
    return make_folds("loo" if len(np.unique(groups)) <= _MOST_GROUPS else None, X, Y, groups)


def make_folds(cv: Any, X: Floats, Y: Floats, groups: Ints | None = None) -> Folds:
    """`cv` is None (ten dealt folds), "loo", a number of consecutive folds, or a splitter."""
    if not isinstance(cv, str) and (is_list(cv) or hasattr(cv, "split")):
        return _given_folds(cv, X, Y, groups)
    if groups is None:
        return _own_folds(cv, X, Y, "rows")
    first, numbers = np.unique(groups, return_index=True, return_inverse=True)[1:]
    if len(first) < 2:
        raise InputError("cross-validation needs two groups, but all rows are of one")
    numbers = np.argsort(np.argsort(first))[numbers]  # in order of appearance
    means = np.zeros((len(first), X.shape[1] + Y.shape[1]))
    np.add.at(means, numbers, np.hstack([X, Y]) / np.bincount(numbers)[numbers, None])
    folds = _own_folds(cv, means[:, : X.shape[1]], means[:, X.shape[1] :], "groups")
    return folds_of_groups(folds, numbers)


def _own_folds(cv: Any, X: Floats, Y: Floats, units: str) -> Folds:
    n = len(X)
    if cv is None:
        return dealt_folds(X, Y)
    if isinstance(cv, str):
        one_of("cv", cv, ["loo"])
        return list(np.arange(n)[:, None])
    if whole_number("cv", cv, 2) > n:
        raise InputError(f"cv asks for {cv} folds, but there are only {n} {units}")
    return np.array_split(np.arange(n), cv)


def _given_folds(cv: Any, X: Floats, Y: Floats, groups: Ints | None) -> Folds:
    n, grouping = len(X), needs_groups(cv)
    if grouping and groups is None:
        raise InputError(
            f"cv={type(cv).__name__} needs each row's group: pass groups= with X and y"
        )
    # scikit-learn's other splitters warn that they ignore groups.
    ignores = type(cv).__module__.startswith("sklearn.") and not grouping
    arguments = (X, Y) if groups is None or ignores else (X, Y, groups)
    with as_input_error():
        pairs = [(len(train), np.asarray(test)) for train, test in check_cv(cv).split(*arguments)]
    left_out = sorted(row for _, test in pairs for row in test.tolist())
    if left_out != list(range(n)) or any(not 0 < size == n - len(test) for size, test in pairs):
        raise InputError("cv must leave out every row exactly once, and train on all the others")
    folds = [test for _, test in pairs]
    if groups is not None and sum(len(set(groups[test])) for test in folds) > len(set(groups)):
        raise InputError(
            "cv puts rows of one group in different folds; give a number of folds, or a splitter "
            "of groups such as GroupKFold"
        )
    return folds
