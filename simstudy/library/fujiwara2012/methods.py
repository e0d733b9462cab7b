"""The methods of Fujiwara et al. (2012). As in the paper, they fit no intercept unless asked."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from simstudy.batches import Draws, Fits, raw
from simstudy.core import gpca
from simstudy.core.arrays import Floats


def _data(draws: Draws) -> tuple[Floats, Floats]:
    X, y = (np.asarray(part, float) for part in draws.data)
    if X.ndim != 3 or y.ndim != 2:
        raise ValueError("this method needs a design with a matrix X and one response")
    return X, y


def _outputs(found: gpca.Selections, selects: bool = True) -> dict[str, Any]:
    once: dict[Any, Any] = {}  # fits that share an object are stored more quickly
    outputs: dict[str, Any] = {
        "coef": found.coef,
        "intercept": found.intercept,
        "press": found.press,
        "groups": [once.setdefault(each, each) for each in found.groups],
        "ranks": [once.setdefault(each, each) for each in found.ranks],
    }
    if selects:
        selected = outputs["selected"] = np.zeros(found.coef.shape, bool)
        p, rows = selected.shape[1], enumerate(found.groups)
        selected.put([at * p + j for at, groups in rows for group in groups for j in group], True)
    return outputs


def _fit_each(
    search: Callable[..., gpca.Selection], draws: Draws, **options: Any
) -> dict[str, Any]:
    found = [search(X, y, **options) for X, y in zip(*_data(draws), strict=True)]
    return _outputs(gpca.Selections.of(found))


@raw
def pcr(draws: Draws, fit_intercept: bool) -> Fits:
    """It chooses components, not columns."""
    return Fits(_outputs(gpca.pcr_each(*_data(draws), intercept=fit_intercept), selects=False))


@raw
def mpcr(draws: Draws, fit_intercept: bool, selection: str, max_columns: int | None = None) -> Fits:
    if selection == "mcv" and max_columns is None:
        return Fits(_outputs(gpca.mpcr_each(*_data(draws), intercept=fit_intercept)))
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
    return Fits(outputs | {"mcv": outputs["press"] / n, "cv": np.array(cv) / n})
