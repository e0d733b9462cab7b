"""The folds on which every method is validated."""

import numpy as np

from simstudy.core.arrays import Ints
from simstudy.core.classics.validation import folds_of_groups
from simstudy.errors import InputError
from simstudy.realdata.dataset import Dataset
from simstudy.realdata.request import Request

_FOLDS = 10


def shared_folds(request: Request, data: Dataset) -> list[Ints]:
    """The rows that each fold leaves out. Without groups, each row is its own."""
    if request.folds == "none":
        return []
    groups = np.arange(len(data.X)) if data.groups is None else data.groups
    # Sorted, so that the order of the file does not matter; then shuffled, as folds that are
    # balanced in the response understate the error.
    rows = np.arange(len(groups)) if request.blocks else np.lexsort(np.hstack([data.X, data.Y]).T)
    order = np.array(list(dict.fromkeys(groups[rows].tolist())))
    if not request.blocks:
        order = np.random.default_rng(request.seed).permutation(order)
    count = len(order) if request.folds == "loo" else int(request.folds or min(_FOLDS, len(order)))
    if count > len(order):
        units = "groups" if data.groups is not None else "complete " * request.drop_missing + "rows"
        raise InputError(f"folds={count} asks for more folds than the {len(order)} {units}")
    return list(folds_of_groups(np.array_split(order, count), groups))
