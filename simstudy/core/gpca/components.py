"""The components of any number of given groups, in NumPy (section 2.2 and the appendix)."""

import warnings
from collections.abc import Sequence
from numbers import Integral
from typing import NamedTuple

import numpy as np

from simstudy.core.arrays import Bools, Floats
from simstudy.core.gpca.problem import Group, Problem
from simstudy.core.gpca.rules import DEPENDENT, TIE, distinct
from simstudy.errors import InputError


class Span(NamedTuple):
    """A group's independent columns, whitened: `loadings` (p, t) give orthonormal centred scores,
    and `images` (t, p) are those scores' products with every column, G = L⁻¹S_J·."""

    columns: Group
    loadings: Floats
    images: Floats


def group_loadings(
    X: Floats, groups: Sequence[Sequence[int]], ranks: Sequence[int] | None = None
) -> Floats:
    """The loadings (p, total rank) of MPCA for the first group and of GPCA for each later one.

    Groups may overlap. Each score has variance 1, and each loading's largest entry is positive.
    Without `ranks`, a group gives as many components as it has independent columns. A rank above
    that is lowered, and one that cuts between equal eigenvalues is raised, with a warning.
    """
    problem = Problem(X, np.zeros(np.shape(X)[:1]), intercept=True)
    loadings, _ = stacked_loadings(spans_of(problem, groups), ranks)
    sizes = np.abs(loadings)
    leaders = (sizes >= (1 - TIE) * sizes.max(axis=0)).argmax(axis=0)
    signs = np.sign(loadings[leaders, np.arange(len(leaders))])
    scaled: Floats = loadings * signs * (np.sqrt(problem.n - 1) / problem.x_unit)
    return scaled


def spans_of(problem: Problem, groups: Sequence[Sequence[int]]) -> list[Span]:
    """Check the caller's groups, and whiten each."""
    if len(groups) == 0:
        raise InputError("groups must hold at least one group of columns")
    return [_span(problem, _checked(group, problem.p)) for group in groups]


def _checked(group: Sequence[int], p: int) -> Group:
    if not np.iterable(group) or len(group) == 0:
        raise InputError(f"a group must be a list of at least one column, not {group!r}")
    for column in group:
        if not is_whole(column) or not 0 <= column < p:
            raise InputError(f"a group names column {column!r}, but X has columns 0 to {p - 1}")
    columns = tuple(map(int, group))
    if len(set(columns)) < len(columns):
        raise InputError(f"the group {list(columns)} names a column twice")
    return columns


def is_whole(number: object) -> bool:
    return isinstance(number, Integral) and not isinstance(number, bool)


def _span(problem: Problem, group: Group) -> Span:
    """Gram–Schmidt, run twice for accuracy, skipping each column that depends on earlier ones."""
    size = min(len(group), problem.n)
    scores, loadings = np.zeros((size, problem.n)), np.zeros((size, problem.p))
    kept: list[int] = []
    for column in group:
        t, score = len(kept), problem.columns[column]
        if t == problem.n - 1:
            break
        weights = scores[:t] @ score
        rest = score - weights @ scores[:t]
        if rest @ rest > DEPENDENT * (score @ score):
            rest -= (scores[:t] @ rest) @ scores[:t]
            length = np.sqrt(rest @ rest)
            scores[t], loadings[t] = rest / length, weights @ loadings[:t] / -length
            loadings[t, column] = 1 / length
            kept.append(column)
    return Span(tuple(kept), loadings[: len(kept)].T, scores[: len(kept)] @ problem.columns.T)


def components(span: Span, earlier: Floats) -> tuple[Floats, Bools]:
    """A group's loadings (p, t) after the `earlier` ones (p, r), and where a model may cut them.

    First come the eigenvectors of M = GG' in the complement of K = G·earlier, as in equation
    (2.3), then those in the span of K. They are found as singular vectors of G.
    """
    axes, free = np.eye(len(span.columns)), len(span.columns)
    for constraint in (span.images @ earlier).T:
        outside = constraint @ axes[:, :free]
        if outside @ outside > DEPENDENT:
            turn = np.linalg.qr(outside[:, None], mode="complete")[0]
            axes[:, :free] = axes[:, :free] @ turn[:, ::-1]
            free -= 1
    cuts = np.ones(len(axes), dtype=bool)
    for block in (slice(free), slice(free, None)):
        vectors, values, _ = np.linalg.svd(axes[:, block].T @ span.images, full_matrices=False)
        axes[:, block] = axes[:, block] @ vectors
        cuts[block] = allowed_cuts(values**2)
    return span.loadings @ axes, cuts


def allowed_cuts(eigenvalues: Floats) -> Bools:
    """Whether a model may end after each of these falling eigenvalues."""
    cuts = np.ones(len(eigenvalues), dtype=bool)
    cuts[:-1] = distinct(eigenvalues[:-1], eigenvalues[1:])
    return cuts


def stacked_loadings(
    spans: list[Span], ranks: Sequence[int] | None
) -> tuple[Floats, tuple[int, ...]]:
    """The loadings of all groups side by side, and the ranks that could be kept."""
    if ranks is None:
        ranks = [len(span.columns) for span in spans]
    elif len(ranks) != len(spans) or not all(is_whole(rank) and rank > 0 for rank in ranks):
        raise InputError(
            f"each of the {len(spans)} group(s) needs a whole number of components, at least 1; "
            f"got {list(ranks)}"
        )
    loadings, kept = spans[0].loadings[:, :0], []
    for number, (span, rank) in enumerate(zip(spans, ranks, strict=True), 1):
        new, cuts = components(span, loadings)
        kept.append(_nearest_rank(int(rank), cuts, number))
        loadings = np.hstack([loadings, new[:, : kept[-1]]])
    return loadings, tuple(kept)


def _nearest_rank(asked: int, cuts: Bools, number: int) -> int:
    if asked > len(cuts):
        rank, reason = len(cuts), f"has rank {len(cuts)}"
    elif asked and not cuts[asked - 1]:
        rank, reason = asked + int(cuts[asked - 1 :].argmax()), "has equal eigenvalues"
    else:
        return asked
    warnings.warn(
        f"group {number} {reason}, so it gives {rank} components, not {asked}", stacklevel=2
    )
    return rank
