"""Cross-validation that redoes the whole fit in every fold."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from simstudy.core.arrays import Bools, Floats, Ints
from simstudy.core.classics.path import FULL_LEVERAGE, Path, running_sum
from simstudy.core.classics.spectrum import sum_of_squares

Folds = Sequence[Ints]  # the rows that each fold leaves out; every row is in exactly one
Progress = Callable[[float], None] | None
PathFitter = Callable[[Floats, Floats], Path]


@dataclass(frozen=True)
class Validation:
    """A row per component count from 0; infinite for a count above the rank of some fold."""

    press: Floats  # (models, q)
    fold_rss: Floats  # (models, q): the folds' models on all rows, averaged by the size of the fold

    def adjusted_press(self, path: Path) -> Floats:
        """n times adjCV (Mevik and Cederkvist, 2004): PRESS less the cost of fitting on fewer rows.

        As in R's pls, the model without components is not adjusted.
        """
        rss = sum_of_squares(path.residuals()[: len(self.press)], axis=1)
        cost = np.where(np.isfinite(self.press), self.fold_rss - rss, 0)
        cost[0] = 0
        return np.maximum(self.press - cost, 0)


def dealt_folds(X: Floats, Y: Floats, count: int = 10) -> Folds:
    """Rows are sorted by response and dealt in turn, so their order in the data does not matter."""
    order = np.lexsort(np.hstack([Y, X]).T[::-1])
    return [np.sort(order[start::count]) for start in range(min(count, len(X)))]


def folds_of_groups(folds: Folds, groups: Ints) -> Folds:
    """From folds of the groups 0, 1, 2, ... to folds of their rows."""
    fold_of = np.empty(groups.max() + 1, int)
    fold_of[np.concatenate(folds)] = np.repeat(np.arange(len(folds)), list(map(len, folds)))
    rows = np.argsort(fold_of[groups], kind="stable")
    return np.split(rows, np.cumsum(np.bincount(fold_of[groups]))[:-1])


def splits(folds: Folds, n: int, progress: Progress = None) -> Iterator[tuple[Bools, Ints]]:
    """The training mask and the test rows of each fold."""
    for done, test in enumerate(folds, 1):
        train = np.ones(n, bool)
        train[test] = False
        yield train, test
        if progress:
            progress(done / len(folds))


def padded(predictions: Floats, models: int) -> Floats:
    """Exactly `models` rows of predictions; those that could not be fitted are infinite."""
    missing = np.full((max(models - len(predictions), 0), *predictions.shape[1:]), np.inf)
    return np.concatenate([predictions[:models], missing])


def held_out_press(
    predict: Callable[[Floats, Floats, Floats], Floats],
    X: Floats,
    Y: Floats,
    folds: Folds,
    progress: Progress = None,
) -> Floats:
    """PRESS (models, q) of predict(training X, training Y, new X) -> (models, rows, q)."""
    parts = (
        sum_of_squares(predict(X[train], Y[train], X[test]) - Y[test], axis=1)
        for train, test in splits(folds, len(X), progress)
    )
    return sum(parts, start=np.zeros(1))


def fixed_basis_press(basis: Floats, Y: Floats, intercept: bool, folds: Folds) -> Floats:
    """PRESS (k + 1, q) of least squares on the first 0 to k columns of an orthonormal basis."""
    if intercept:
        basis = np.hstack([np.full((len(basis), 1), len(basis) ** -0.5), basis])

    def predict(scores: Floats, Y: Floats, new: Floats) -> Floats:
        Q, R = np.linalg.qr(scores)
        count = int(np.cumprod(R.diagonal() ** 2 > FULL_LEVERAGE).sum())
        weights = np.linalg.solve(R[:count, :count].T, new[:, :count].T)
        terms = weights[:, :, None] * (Q[:, :count].T @ Y)[:, None]
        return padded(running_sum(terms), basis.shape[1] + 1)

    return held_out_press(predict, basis, Y, folds)[int(intercept) :]


def validate_path(
    fit: PathFitter, X: Floats, Y: Floats, most: int, folds: Folds, progress: Progress = None
) -> Validation:
    press, fold_rss = np.zeros((2, most + 1, Y.shape[1]))
    for train, test in splits(folds, len(X), progress):
        squares = (padded(fit(X[train], Y[train]).predict(X), most + 1) - Y) ** 2
        press += squares[:, test].sum(axis=1)
        fold_rss += squares.sum(axis=1) * len(test) / len(X)
    return Validation(press, fold_rss)
