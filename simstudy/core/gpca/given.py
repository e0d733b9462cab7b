"""Regression on groups that are given, not searched for. PCR's group is every column."""

from collections.abc import Callable, Iterator, Sequence
from math import inf, prod

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.gpca.components import (
    Span,
    allowed_cuts,
    components,
    spans_of,
    stacked_loadings,
)
from simstudy.core.gpca.problem import Model, Problem, Selection
from simstudy.core.gpca.rules import DEPENDENT, beats, first_best
from simstudy.errors import InputError

_MOST_RANK_CHOICES = 10**6


def pcr_by_qr(problem: Problem) -> Selection:
    """PCR for ill-conditioned columns, whose small components are not quite orthogonal."""
    squares = (problem.columns**2).sum(axis=1)
    vectors, values, _ = np.linalg.svd(problem.columns[squares > 0], full_matrices=False)
    # A component is measured against its own columns, so that small units do not look dependent.
    real = values**2 > DEPENDENT * (squares[squares > 0] @ vectors**2)
    loadings = np.zeros((problem.p, real.sum()))
    loadings[squares > 0] = vectors[:, real] / values[real]
    presses = np.where(allowed_cuts(values[real] ** 2), _running_press(problem, loadings), inf)
    last, press = first_best(presses.tolist())
    if press == inf:
        return problem.empty_selection()
    model = Model(press, (tuple(range(problem.p)),), (last + 1,))
    return _regress(problem, model, loadings[:, : last + 1])


def fixed_group(
    X: Floats, y: Floats, columns: Sequence[int], rank: int, *, intercept: bool = False
) -> Selection:
    """Regress on the first `rank` components of one group. `press` is MCV's."""
    return fit_groups(Problem(X, y, intercept), [columns], [rank], None)


def fit_groups(
    problem: Problem,
    groups: Sequence[Sequence[int]],
    ranks: Sequence[int] | None,
    progress: Callable[[float], None] | None,
) -> Selection:
    """Regress on given groups, with given ranks or with the best of all choices by MCV."""
    spans = spans_of(problem, groups)
    loadings, kept = stacked_loadings(spans, ranks or _best_ranks(problem, spans, progress))
    if not loadings.size:
        return problem.empty_selection()
    press = _running_press(problem, loadings)[-1]
    if ranks is None and press == inf:
        return problem.empty_selection()
    return _regress(problem, Model(press, tuple(span.columns for span in spans), kept), loadings)


def _best_ranks(
    problem: Problem, spans: list[Span], progress: Callable[[float], None] | None
) -> tuple[int, ...] | None:
    sizes = [len(span.columns) for span in spans]
    if not all(sizes):
        raise InputError(f"group {sizes.index(0) + 1} holds only constant columns")
    total = prod(sizes)
    if total > _MOST_RANK_CHOICES:
        raise InputError(f"these groups allow {total:,} choices of ranks; give the ranks")
    best = Model()
    for done, model in enumerate(_rank_choices(problem, spans, spans[0].loadings[:, :0], ()), 1):
        if beats(model.press, best.press):
            best = model
        if progress:
            progress(done / total)
    return best.ranks or None


def _rank_choices(
    problem: Problem, spans: list[Span], earlier: Floats, ranks: tuple[int, ...]
) -> Iterator[Model]:
    """Every allowed way to go on from the first groups' `ranks`, in rising order."""
    new, cuts = components(spans[len(ranks)], earlier)
    loadings, start = np.hstack([earlier, new]), earlier.shape[1]
    allowed = (np.flatnonzero(cuts) + 1).tolist()
    if len(ranks) == len(spans) - 1:
        presses = _running_press(problem, loadings)
        yield from (Model(presses[start + rank - 1], ranks=(*ranks, rank)) for rank in allowed)
    else:
        for rank in allowed:
            yield from _rank_choices(problem, spans, loadings[:, : start + rank], (*ranks, rank))


def _scores(problem: Problem, loadings: Floats) -> Floats:
    scores: Floats = problem.columns.T @ loadings + problem.offsets @ loadings
    return scores


def _running_press(problem: Problem, loadings: Floats) -> Floats:
    """Σ (e_i / (1 − h_ii))² of the regression on the first 1, 2, ... scores."""
    Q, R = np.linalg.qr(_scores(problem, loadings))
    residuals = problem.y[:, None] - np.cumsum(Q * (problem.y @ Q), axis=1)
    slack = problem.slack - np.cumsum(Q * Q, axis=1)
    sound = (R.diagonal() ** 2 > DEPENDENT) & (slack.min(axis=0) > DEPENDENT)
    count = np.logical_and.accumulate(sound).sum()
    presses = np.full(loadings.shape[1], inf)
    presses[:count] = ((residuals[:, :count] / slack[:, :count]) ** 2).sum(axis=0)
    return presses


def _regress(problem: Problem, model: Model, loadings: Floats) -> Selection:
    weights = np.linalg.lstsq(_scores(problem, loadings), problem.y)[0]
    return problem.selection(model, loadings @ weights)
