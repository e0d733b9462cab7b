"""Figures in one colour-blind-safe style. Each function returns a Matplotlib `Figure`.

Those defined here draw the `Result` of a study, by its main metric unless another is named. Where
they take `**cell`, parameters such as `n=30` or `estimand="slope"` choose the cells, of which a few
are drawn. The rest draw a fitted model of `simstudy.estimators`.
"""

from typing import Any

from matplotlib.figure import Figure

from simstudy.api.result import Result
from simstudy.realdata.model_plots import (
    biplot,
    coefficients,
    correlation_circle,
    fitted_against_observed,
    loadings,
    scree,
    validation_curve,
)
from simstudy.report import figures as _figures
from simstudy.report.figures import lollipop as _lollipop
from simstudy.report.figures import replicates as _replicates

__all__ = [
    "biplot",
    "box_plots",
    "coefficients",
    "comparison",
    "correlation_circle",
    "differences",
    "estimate_against_se",
    "fitted_against_observed",
    "loadings",
    "lollipop",
    "method_against_method",
    "nested_loop",
    "scree",
    "sweep_curves",
    "validation_curve",
    "winner_map",
    "zip_plot",
]


def comparison(result: Result, metric: str | None = None) -> Figure:
    """Our estimates with their intervals, beside the published figures."""
    return _figures.comparison(result._view, metric)


def differences(result: Result, metric: str | None = None) -> Figure:
    """The paired differences with their intervals."""
    return _figures.differences(result._view, metric)


def sweep_curves(result: Result, metric: str | None = None) -> Figure:
    """The metric against the swept parameters, with error bands."""
    return _figures.sweep_curves(result._view, metric)


def winner_map(result: Result, metric: str | None = None) -> Figure:
    """The best method in each cell, with ties shown as ties."""
    return _figures.winner_map(result._view, metric)


def nested_loop(result: Result, metric: str | None = None) -> Figure:
    """Every cell of a large grid along one axis, above the steps of its parameters."""
    return _figures.nested_loop(result._view, metric)


def lollipop(result: Result, /, **cell: Any) -> Figure:
    """Every metric's estimates, on sticks from its target, with their Monte Carlo intervals."""
    return _lollipop.lollipop(result._view, cell)


def zip_plot(result: Result, /, **cell: Any) -> Figure:
    """The replicates' confidence intervals, with those that miss the truth on top."""
    return _replicates.zip_plot(result._view, result.replicates, cell)


def box_plots(result: Result, /, metric: str | None = None, **cell: Any) -> Figure:
    """The replicates of each method: of `estimate` if it is recorded, or of `se` or a metric."""
    return _replicates.box_plots(result._view, result.replicates, metric, cell)


def estimate_against_se(result: Result, /, **cell: Any) -> Figure:
    """Each replicate's estimate against its own standard error."""
    return _replicates.estimate_against_se(result._view, result.replicates, cell)


def method_against_method(
    result: Result, /, metric: str | None = None, reference: str | None = None, **cell: Any
) -> Figure:
    """Each method against the `reference`, replicate by replicate, of what `box_plots` draws."""
    view, replicates = result._view, result.replicates
    return _replicates.method_against_method(view, replicates, metric, reference, cell)
