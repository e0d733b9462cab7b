"""How many replicates a cell needs for the precision asked."""

import math

import numpy as np

from simstudy.analysis.samples import Sample, Subject, sample
from simstudy.analysis.statistics import Quantile
from simstudy.analysis.values import estimands_of
from simstudy.study.experiment import Simulation
from simstudy.study.replicates import CellReplicates

_ROUND_TO = 100
_FEWEST_UNITS = 10
_MARGIN = 1.05
_MOST_GROWTH = 4
_FEWEST_BEYOND = 5  # values on the thinner side of a quantile
_BELIEVED_CONSTANT = 1_000  # units without any spread


def too_far_out(own: Sample) -> bool:
    """Whether it is a quantile with too few values beyond it to show its error."""
    if not isinstance(own.statistic, Quantile) or not own.estimate.count:
        return False
    return own.estimate.count * min(own.statistic.q, 1 - own.statistic.q) < _FEWEST_BEYOND


def _cautious_error(own: Sample) -> float:
    """An error that a lucky run cannot make small: it allows for outcomes not yet seen."""
    found = own.estimate
    if math.isnan(found.se) or too_far_out(own):
        return math.inf
    error, units = max(found.se, found.mcse), found.freedom + 1
    values = own.columns[0][own.present]
    low, high = min(float(values.min()), 0), float(values.max())
    if own.is_mean and np.isin(values, (low, high)).all():
        # A rate, on any scale. Agresti and Coull (1998) add two outcomes of each kind.
        step = (high - low or 1) * own.scale
        if error or units < _BELIEVED_CONSTANT or step == own.scale:
            share = (float(np.mean(values == high)) * units + 2) / (units + 4)
            return max(error, step * math.sqrt(share * (1 - share) / (units + 4)))
    if error or units >= _BELIEVED_CONSTANT:
        return error
    return max(abs(found.value), own.scale) * math.sqrt(2) / units


def largest_error(study: Simulation, replicates: CellReplicates) -> float:
    """Of the main metric; infinite if a method has values but too few for an error."""
    metric = study.metrics[0]
    samples = [
        sample(study, replicates, Subject(metric, method.name, estimand))
        for estimand in estimands_of(replicates, metric)
        for method in study.methods
        if method.name != metric.relative_to
    ]
    return max((_cautious_error(own) for own in samples if own.estimate.count), default=0.0)


def replicates_needed(study: Simulation, replicates: CellReplicates) -> int:
    """Depends only on the replicates so far, never on the workers or on what else is stored."""
    count, unit = replicates.count, replicates.cell.unit
    if study.precision is None:
        return count
    growth = (largest_error(study, replicates) / study.precision) ** 2
    wanted = count if growth <= 1 else count * min(_MARGIN * growth, _MOST_GROWTH)
    wanted = max(wanted, _FEWEST_UNITS * unit)
    step = unit if wanted == count else math.lcm(unit, _ROUND_TO)
    return min(math.ceil(wanted / step) * step, study.max_replicates)
