"""The methods of Fujiwara et al. (2012). As in the paper, they fit no intercept unless asked."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from simstudy.batches import Draws, Fits, raw
from simstudy.core import gpca


def _fit_each(
    search: Callable[..., gpca.Selection], draws: Draws, **options: Any
) -> dict[str, Any]:
    X, y = (np.asarray(part, float) for part in draws.data)
    if X.ndim != 3 or y.ndim != 2:
        raise ValueError("this method needs a design with a matrix X and one response")
    found = [search(X[index], y[index], **options) for index in range(len(draws))]
    selected = np.zeros((len(draws), X.shape[2]), bool)
    for row, selection in zip(selected, found, strict=True):
        row[[column for group in selection.groups for column in group]] = True
    names = ("coef", "intercept", "press", "groups", "ranks")
    outputs: dict[str, Any] = {name: [getattr(each, name) for each in found] for name in names}
    return outputs | {"coef": np.array(outputs["coef"]), "selected": selected}


@raw
def pcr(draws: Draws, fit_intercept: bool) -> Fits:
    outputs = _fit_each(gpca.pcr, draws, intercept=fit_intercept)
    del outputs["selected"]  # it chooses components, not columns
    return Fits(outputs)


@raw
def mpcr(draws: Draws, fit_intercept: bool, selection: str, max_columns: int | None = None) -> Fits:
    options = {"intercept": fit_intercept, "max_columns": max_columns}
    return Fits(_fit_each(gpca.mpcr, draws, selection=selection, **options))


@raw
def gpcr(draws: Draws, fit_intercept: bool, max_columns: int | None = None) -> Fits:
    return Fits(_fit_each(gpca.gpcr, draws, intercept=fit_intercept, max_columns=max_columns))


@raw
def gpcr_h(
    draws: Draws, fit_intercept: bool, optional: bool, max_columns: int | None = None
) -> Fits:
    options = {"intercept": fit_intercept, "max_columns": max_columns}
    return Fits(_fit_each(gpca.gpcr_h, draws, optional=optional, **options))


@raw
def mgpcr(
    draws: Draws,
    fit_intercept: bool,
    groups: Sequence[Sequence[int]] | None = None,
    ranks: Sequence[int] | None = None,
    max_columns: int | None = None,
) -> Fits:
    options = {"intercept": fit_intercept, "max_columns": max_columns}
    return Fits(_fit_each(gpca.mgpcr, draws, groups=groups, ranks=ranks, **options))


@raw
def mpcr_fixed(draws: Draws, fit_intercept: bool) -> Fits:
    """The model that the design names, with both estimates of its risk (section 3.3)."""
    if not draws.has("w"):
        raise ValueError("this method needs design=fixed_group, which names w and r")
    model = {"columns": range(draws.fact("w")), "rank": draws.fact("r"), "intercept": fit_intercept}
    outputs = _fit_each(gpca.fixed_group, draws, **model)
    cv = [gpca.fixed_group_cv(X, y, **model) for X, y in zip(*draws.data, strict=True)]
    n = len(draws.data[1][0])
    return Fits(outputs | {"mcv": np.array(outputs["press"]) / n, "cv": np.array(cv) / n})
