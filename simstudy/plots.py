"""Figures in one colour-blind-safe style. Each function returns a Matplotlib `Figure`.

The first five draw the `Result` of a study, by its main metric unless another is named. The rest
draw a fitted model of `simstudy.estimators`.
"""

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

__all__ = [
    "biplot",
    "coefficients",
    "comparison",
    "correlation_circle",
    "differences",
    "fitted_against_observed",
    "loadings",
    "nested_loop",
    "scree",
    "sweep_curves",
    "validation_curve",
    "winner_map",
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
