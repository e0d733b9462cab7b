"""The step-up searches."""

from collections.abc import Callable, Sequence

from simstudy.core.arrays import Floats
from simstudy.core.gpca import untuned
from simstudy.core.gpca.given import fit_groups
from simstudy.core.gpca.problem import Problem, Selection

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
    return Selection(*untuned.mpcr(X, y, intercept, selection, max_columns))


def gpcr(
    X: Floats,
    y: Floats,
    *,
    intercept: bool = False,
    max_columns: int | None = None,
    progress: Progress = None,
) -> Selection:
    return Selection(*untuned.gpcr(X, y, intercept, max_columns))


def gpcr_h(
    X: Floats,
    y: Floats,
    *,
    intercept: bool = False,
    optional: bool = False,
    max_columns: int | None = None,
    progress: Progress = None,
) -> Selection:
    return Selection(*untuned.gpcr_h(X, y, intercept, optional, max_columns))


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
    if groups is not None:
        return fit_groups(Problem(X, y, intercept), groups, ranks, progress)
    return Selection(*untuned.mgpcr(X, y, intercept, max_columns=max_columns))


def fixed_group_cv(
    X: Floats, y: Floats, columns: Sequence[int], rank: int, *, intercept: bool = False
) -> float:
    problem = untuned.Problem(X, y, intercept)
    return float(problem.cv(tuple(columns), problem.folds())[rank - 1])


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
