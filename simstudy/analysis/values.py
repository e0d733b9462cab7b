"""Each replicate's value of a metric, from the quantities that were recorded."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from simstudy.analysis.estimates import mean
from simstudy.analysis.statistics import Columns, OfMeans, statistic_of
from simstudy.core.arrays import Floats
from simstudy.study.experiment import Simulation
from simstudy.study.metric import Metric, Quantity
from simstudy.study.replicates import CellReplicates


def _if_ever(values: Floats, flag: Floats) -> Floats:
    """Empty for a method whose flag is 1 in no replicate."""
    return values if (flag == 1).any() else np.full_like(values, np.nan)


def _covers_own_mean(low: Floats, high: Floats, estimate: Floats, truth: Floats) -> Floats:
    """Whether the interval holds the truth plus the bias. A fixed truth cancels, if it is given."""
    truth = np.zeros_like(truth) if np.isnan(truth).all() else truth
    centre = truth + mean(estimate - truth).value
    missing = np.isnan(low) | np.isnan(high) | np.isnan(centre)
    return np.where(missing, np.nan, (low <= centre) & (centre <= high))


_DERIVED: dict[str, Callable[..., Floats]] = {
    "if_ever": _if_ever,
    "covers_own_mean": _covers_own_mean,
}


def position(study: Simulation, method: str) -> int:
    return next(index for index, each in enumerate(study.methods) if each.name == method)


def estimands_of(replicates: CellReplicates, metric: Metric) -> list[str]:
    """A replicate that gave None for a vector does not make an estimand without a name."""
    names = replicates.estimands(metric.quantity)
    if len(names) > 1 and "" in names:
        unnamed = [replicates.values(m, metric.quantity) for m in range(len(replicates.scores))]
        if np.isnan(unnamed).all():
            return [name for name in names if name]
    return names


def own_columns(replicates: CellReplicates, method: int, metric: Metric, estimand: str) -> Columns:
    columns = [
        replicates.values(method, quantity, estimand)
        for quantity in (metric.quantity, *metric.companions)
    ]
    columns[0] = metric.of(columns[0])
    return [_DERIVED[metric.derive](*columns)] if metric.derive else columns


def _ratios(values: Floats, reference: Floats) -> Floats:
    with np.errstate(all="ignore"):
        ratios = values / reference
    return np.where(np.isfinite(ratios), ratios, np.nan)


def columns_of(
    study: Simulation, replicates: CellReplicates, method: int, metric: Metric, estimand: str
) -> Columns:
    """What the metric's statistic reads. The first column is the replicate's value."""
    columns = own_columns(replicates, method, metric, estimand)
    if metric.relative_to:
        reference, statistic = position(study, metric.relative_to), statistic_of(metric)
        theirs = own_columns(replicates, reference, metric, estimand)[0]
        if isinstance(statistic, OfMeans) and statistic.paired:
            columns = [columns[0], theirs]
        elif reference == method:
            columns = [np.where(np.isnan(theirs), np.nan, 1.0)]
        else:
            columns = [_ratios(columns[0], theirs)]
    if len(columns) == 1:
        return columns
    missing = np.isnan(columns).any(axis=0)
    return [np.where(missing, np.nan, column) for column in columns]


def best_in(replicates: CellReplicates, metric: Metric, estimand: str) -> str | float:
    """What the metric aims for in this cell."""
    if null := metric.under_null:
        methods = range(len(replicates.scores))
        said = np.concatenate([replicates.values(m, null.quantity, estimand) for m in methods])
        if (said == 1).any() and not (said == 0).any():
            return null.level
    return metric.best


def shortfall(best: str | float, figures: Any) -> Any:
    """Lower is better. It is NaN if nothing is best."""
    if isinstance(best, str):
        return figures * {"low": 1.0, "high": -1.0}.get(best, np.nan)
    return abs(figures - best)


def extra_columns(study: Simulation) -> dict[str, Quantity]:
    """Those of estimate, se, truth, ci_low, ci_high and p_value that the study records."""
    taken = {*study.grid, *(metric.name for metric in study.metrics)}
    extras = (quantity for metric in study.metrics for quantity in metric.extras)
    return {quantity.name: quantity for quantity in extras if quantity.name not in taken}


def replicate_columns(
    study: Simulation, replicates: CellReplicates
) -> Iterator[tuple[int, str, dict[str, Floats]]]:
    """For each method and estimand: a column for each metric, and then the `extra_columns`."""
    extras = extra_columns(study)
    estimands = (name for each in study.metrics for name in estimands_of(replicates, each))
    for method, estimand in product(range(len(study.methods)), dict.fromkeys(estimands)):
        columns = {
            metric.name: columns_of(study, replicates, method, metric, estimand)[0] * metric.scale
            for metric in study.metrics
        }
        columns |= {name: replicates.values(method, q, estimand) for name, q in extras.items()}
        yield method, estimand, columns
