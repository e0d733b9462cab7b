"""The step-up searches of sections 3.2 to 4.2, and MGPCR's.

Python steers and the kernels score, in pieces short enough for progress and Ctrl-C to get through.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from math import inf, isnan

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.gpca.components import is_whole, spans_of, stacked_loadings
from simstudy.core.gpca.cost import LONG_PATH, path_cost
from simstudy.core.gpca.folds import Folds
from simstudy.core.gpca.given import fit_groups
from simstudy.core.gpca.kernels import PRESS, evaluate, fit_walked, walk
from simstudy.core.gpca.lanes import LANES
from simstudy.core.gpca.leading import leading_fits
from simstudy.core.gpca.problem import Group, Model, Problem, Problems, Selection
from simstudy.core.gpca.rules import beats, first_best
from simstudy.core.gpca.workspace import allocate
from simstudy.errors import InputError, unknown

Progress = Callable[[float], None] | None


def mpcr(
    X: Floats,
    y: Floats,
    *,
    intercept: bool = False,
    selection: str = "mcv",
    max_columns: int | None = None,
    progress: Progress = None,
) -> Selection:
    """MPCR: the best group and component count on one step-up path.

    `selection` is "mcv" (section 3.4) or "cv", which redoes the components without each row
    (section 3.2). `max_columns` bounds a group's size, and `progress` is told the share done.
    """
    if selection not in ("mcv", "cv"):
        raise unknown("selection", selection, ("mcv", "cv"))
    search = _Search(Problem(X, y, intercept), max_columns, progress)
    return search.fit_one_path() if selection == "mcv" else search.fit(search.cv_path())


def gpcr(
    X: Floats,
    y: Floats,
    *,
    intercept: bool = False,
    max_columns: int | None = None,
    progress: Progress = None,
) -> Selection:
    """GPCR (section 3.5): step up the first group, scoring each column by a whole second path.

    If no two groups have a finite PRESS, as with one column, the result is MPCR's.
    """
    search = _Search(Problem(X, y, intercept), max_columns, progress)
    best = search.nested_paths()
    return search.fit(best if best.groups else search.path((), 1, 1))


def gpcr_h(
    X: Floats,
    y: Floats,
    *,
    intercept: bool = False,
    optional: bool = False,
    max_columns: int | None = None,
    progress: Progress = None,
) -> Selection:
    """GPCR-h (section 4.2): MPCR's group, then one path for a second group.

    With `optional`, the second group is kept only if it lowers PRESS.
    """
    search = _Search(Problem(X, y, intercept), max_columns, progress)
    return search.fit(search.two_paths(optional, 1))


def mgpcr(
    X: Floats,
    y: Floats,
    *,
    intercept: bool = False,
    groups: Sequence[Sequence[int]] | None = None,
    ranks: Sequence[int] | None = None,
    max_columns: int | None = None,
    progress: Progress = None,
) -> Selection:
    """MGPCR (the appendix): regression on the components of groups that may overlap.

    Given `groups` are kept, less their dependent columns, with the given `ranks` or MCV's.
    Otherwise the search starts from GPCR-h's groups, and adds a column to both while PRESS falls.
    """
    problem = Problem(X, y, intercept)
    if groups is not None:
        return fit_groups(problem, groups, ranks, progress)
    if ranks is not None:
        raise InputError("component counts can be given only together with their groups")
    search = _Search(problem, max_columns, progress)
    return search.fit(search.share_columns(search.two_paths(False, 0.5)))


def fixed_group_cv(
    X: Floats, y: Floats, columns: Sequence[int], rank: int, *, intercept: bool = False
) -> float:
    """Ordinary CV's sum of squared errors for the model of `fixed_group`."""
    problem = Problem(X, y, intercept)
    (span,) = spans_of(problem, [columns])
    _, (rank,) = stacked_loadings([span], [rank])
    if not rank:
        return problem.empty_selection().press
    folds = Folds(problem, len(span.columns))
    presses = [folds.add(column) for column in span.columns]
    if any(isnan(row[0]) for row in presses):
        return inf
    return problem.rescale(presses[-1][rank - 1])


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    X = np.vander(np.arange(6.0), 3)
    leading_fits(Problems(X[None], X[None, :, 0], intercept=False))
    for selection in "mcv", "cv":
        mpcr(X, X[:, 0], selection=selection)


class _Search:
    """One fit's data and memory. Methods report progress within the range they are given."""

    def __init__(self, problem: Problem, max_columns: int | None, progress: Progress) -> None:
        if max_columns is not None and not (is_whole(max_columns) and max_columns > 0):
            raise InputError(f"max_columns must be a whole number, at least 1, not {max_columns!r}")
        self.problem, self.report = problem, progress or (lambda share: None)
        self.limit = int(min(problem.p, problem.n - 1, max_columns or problem.p))
        self.arrays = problem.table, problem.offsets, problem.slack
        self.memory = allocate(problem.n, problem.p, self.limit)

    def path(self, first: Group, begin: float, end: float) -> Model:
        """The best model on the step-up path of a group after `first`, which may be empty."""
        others = [column for column in range(self.problem.p) if column not in first]
        return self._best_path(np.array([[*first, *others]]), len(first), begin, end)

    def _best_path(self, orders: Ints, t1: int, begin: float, end: float) -> Model:
        """The best model on any path. A row of `orders` is a first group, then the rest."""
        n, p, count = self.problem.n, self.problem.p, len(orders)
        leaders, winners = np.full((2, count, 4), inf)
        length = min(self.limit, p - t1)
        long = min(count, LANES) * path_cost(n, p, t1, length) > LONG_PATH
        stride = 1 if long else max(length, 1)
        for low in range(0, count, LANES):
            rows = slice(low, low + LANES)
            batch, noted = orders[rows], (leaders[rows], winners[rows])
            for start in range(0, length, stride):
                walk(self.arrays, self.memory, batch, t1, start, start + stride, *noted)
                done = low + len(batch) * ((start + stride) / length) ** 2
                self.report(begin + (end - begin) * done / count)
        best, _ = first_best(winners[:, PRESS].tolist())
        return _model(orders[best].tolist(), t1, *winners[best].tolist())

    def cv_path(self) -> Model:
        """MPCR's path, scored by ordinary CV."""
        length = min(self.limit, self.problem.n - 2)
        folds, others = Folds(self.problem, length), list(range(self.problem.p))
        path: list[Model] = []
        while len(path) < length:
            rows = zip(others, folds.presses(np.array(others)).tolist(), strict=True)
            usable = [(column, *first_best(row)) for column, row in rows if not isnan(row[0])]
            if not usable:
                break
            column, last, press = usable[first_best(press for *_, press in usable)[0]]
            others.remove(column)
            folds.add(column)
            path.append(Model(press, (folds.group,), (last + 1,)))
            self.report((len(path) / length) ** 2)
        return _best(path)

    def two_paths(self, optional: bool, end: float) -> Model:
        one = self.path((), 0, 0.2 * end)
        two = self.path(one.groups[0], 0.2 * end, end) if one.groups else one
        return two if beats(two.press, one.press if optional else inf) else one

    def nested_paths(self) -> Model:
        """GPCR's search. Its end is not known, so each step counts as a third of what is left."""
        p, best = self.problem.p, Model()
        first: Group = ()
        while len(first) < min(p - 1, self.limit):
            t, rest = len(first), [column for column in range(p) if column not in first]
            orders = [[*first, rest[at], *rest[:at], *rest[at + 1 :]] for at in range(len(rest))]
            marks = 1 - (2 / 3) ** t, 1 - (2 / 3) ** (t + 1)
            step = self._best_path(np.array(orders), t + 1, *marks)
            if not beats(step.press, best.press):
                break
            first, best = step.groups[0], step
        return best

    def share_columns(self, best: Model) -> Model:
        """Step columns into the block that both groups share, while PRESS falls."""
        left = 0.5
        while len(best.groups) == 2:
            wider = [
                tuple(group if column in group else (*group, column) for group in best.groups)
                for column in range(self.problem.p)
            ]
            pairs = [g for g in wider if g != best.groups and max(map(len, g)) <= self.limit]
            step = _best(self._score_pairs(pairs))
            if not beats(step.press, best.press):
                break
            best, left = step, left * 2 / 3
            self.report(1 - left)
        return best

    def _score_pairs(self, pairs: list[tuple[Group, ...]]) -> list[Model]:
        """Each pair of groups with its best ranks. Pairs of the same sizes share a batch."""
        by_sizes, models = defaultdict(list), {}
        for pair in pairs:
            by_sizes[len(pair[0]), len(pair[1])].append(pair)
        for (t1, _), alike in by_sizes.items():
            for start in range(0, len(alike), LANES):
                batch = alike[start : start + LANES]
                members = np.array([first + second for first, second in batch])
                out = np.empty((len(batch), 3))
                evaluate(self.arrays, self.memory, members, t1, 0, 0, out)
                for pair, (press, r1, r2) in zip(batch, out.tolist(), strict=True):
                    models[pair] = Model(press, pair, (int(r1), int(r2)))
        return [models[pair] for pair in pairs]

    def fit_one_path(self) -> Selection:
        """MPCR by MCV, whose coefficients need no second build of the group."""
        model, coef = self.path((), 0, 1), np.zeros(self.problem.p)
        if not model.groups:
            return self.fit(model)
        fit_walked(self.arrays, self.memory, np.array(model.groups[0]), model.ranks[0], coef)
        return self.problem.selection(model, coef)

    def fit(self, model: Model) -> Selection:
        """The coefficients of the chosen model."""
        self.report(1.0)
        if not model.groups:
            return self.problem.empty_selection()
        (first, second), (r1, r2) = ((), *model.groups)[-2:], (0, *model.ranks)[-2:]
        coef = np.zeros((1, self.problem.p))
        evaluate(self.arrays, self.memory, np.array([first + second]), len(first), r1, r2, coef)
        return self.problem.selection(model, coef[0])


def _model(order: list[int], t1: int, press: float, r1: float, r2: float, last: float) -> Model:
    """The model that `walk` has noted."""
    if press == inf:
        return Model()
    first, second = tuple(order[:t1]), tuple(order[t1 : int(last) + 1])
    if not first:
        return Model(press, (second,), (int(r2),))
    return Model(press, (first, second), (int(r1), int(r2)))


def _best(models: Iterable[Model]) -> Model:
    """The model that wins in this order, or the default if none has a finite PRESS."""
    best = Model()
    for model in models:
        if beats(model.press, best.press):
            best = model
    return best
