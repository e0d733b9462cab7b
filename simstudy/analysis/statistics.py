"""The statistics that make a figure from a metric's replicates.

Each reads `columns`: one or two arrays with the replicates on their last axis, and NaN in all of
them where a replicate has no value.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.errors import InputError, describe
from simstudy.study.code import Code
from simstudy.study.metric import PLAIN_STATISTICS, Metric

ROUNDING = 1e-12  # two routes to one model differ by less, which is a tie and not a finding

Columns = Sequence[Floats]
Count = Floats | int


class Statistic(ABC):
    @abstractmethod
    def of(self, columns: Columns) -> Floats:
        """The figure of each row of two-dimensional columns."""


@dataclass(frozen=True)
class Mean(Statistic):
    binomial: bool = False  # its error is √(p(1 − p)/n), which divides by n and not by n − 1

    def of(self, columns: Columns) -> Floats:
        present = ~np.isnan(columns[0])
        means: Floats = columns[0].sum(axis=-1, where=present) / present.sum(axis=-1)
        return means


@dataclass(frozen=True)
class OfMeans(Statistic):
    """A smooth function of the means of some terms, so that the jackknife costs one pass."""

    terms: Callable[..., Columns]
    combine: Callable[..., Floats]  # of the count and those means
    normal_se: Callable[..., float] | None = None  # of the figure and the complete columns
    paired: bool = False  # its second column is the reference method's

    def of(self, columns: Columns) -> Floats:
        present = ~np.isnan(columns[0])
        count = present.sum(axis=-1)
        sums = (term.sum(axis=-1, where=present) for term in self.terms(*columns))
        return self.combine(count, *(total / count for total in sums))

    def jackknife(self, complete: Columns) -> tuple[float, Floats]:
        """The figure, and the figure without each replicate in turn."""
        terms, count = np.array(self.terms(*complete)), len(complete[0])
        sums = terms.sum(axis=1)
        whole = float(self.combine(count, *(sums / count)))
        return whole, self.combine(count - 1, *((sums[:, None] - terms) / (count - 1)))


@dataclass(frozen=True)
class Quantile(Statistic):
    """Interpolated as in NumPy and R by default."""

    q: float

    def of(self, columns: Columns) -> Floats:
        ordered = np.sort(columns[0])  # NaN comes last
        last = ordered.shape[1] - 1
        if np.isnan(ordered[:, -1]).any():
            last = np.maximum(last - np.isnan(ordered).sum(axis=1), 0)
        position, rows = last * self.q, np.arange(len(ordered))
        low, high = (ordered[rows, to(position).astype(int)] for to in (np.floor, np.ceil))
        found: Floats = low + (position % 1) * (high - low)
        return found


@dataclass(frozen=True)
class Custom(Statistic):
    """A user's function of the values that are there."""

    name: str
    code: Code

    def of(self, columns: Columns) -> Floats:
        function, kept = self.code.load(), (row[~np.isnan(row)] for row in columns[0])
        try:
            with self.code.active():
                found = np.array([float(function(row)) if len(row) else np.nan for row in kept])
        except Exception as problem:
            raise InputError(
                f"the statistic {self.name} must make one number from an array of values, "
                f"but gave {describe(problem)}"
            ) from problem
        return np.where(np.isfinite(found), found, np.nan)


def _moments(x: Floats) -> Columns:
    """Variances from sums of squares keep their digits only near zero, so the values move there."""
    moved = x - np.fmax.reduce(x, axis=-1, keepdims=True)
    return moved, moved * moved


def _variance(count: Count, first: Floats, second: Floats) -> Floats:
    return np.maximum(second - first * first, 0) * count / (count - 1)


def _beyond_rounding(share: Floats) -> Floats:
    return np.where(abs(share) < ROUNDING, 0.0, share)


def _gap_terms(x: Floats, y: Floats) -> Columns:
    return *_moments(x), y - x


# The errors of Morris, White and Crowther (2019, table 6), which take the estimates as normal.


def _sd_error(sd: float, x: Floats) -> float:
    return sd / math.sqrt(2 * (len(x) - 1))


def _model_se_error(model_se: float, se: Floats) -> float:
    return float(np.sqrt(np.var(se**2, ddof=1) / (4 * len(se) * model_se**2)))


def _relative_error_error(per_cent: float, se: Floats, x: Floats) -> float:
    of_model = np.var(se**2, ddof=1) / (4 * len(se) * np.mean(se**2) ** 2)
    return (100 + per_cent) * float(np.sqrt(of_model + 1 / (2 * (len(x) - 1))))


def _precision_error(per_cent: float, x: Floats, reference: Floats) -> float:
    unexplained = _beyond_rounding(1 - np.corrcoef(x, reference)[0, 1] ** 2)
    return 2 * (100 + per_cent) * math.sqrt(unexplained / (len(x) - 1))


_SD = _moments, lambda n, *x: np.sqrt(_variance(n, *x))
_RMS = (lambda x: [x * x]), lambda n, square: np.sqrt(np.maximum(square, 0))
STATISTICS: dict[str, Statistic] = {
    "mean": Mean(),
    "proportion": Mean(binomial=True),
    "median": Quantile(0.5),
    "sd": OfMeans(*_SD),
    "rms": OfMeans(*_RMS),
    # The mean of (mean(y) − x)².
    "squared_gap": OfMeans(_gap_terms, lambda n, x, xx, gap: xx - x * x + gap * gap),
    "empirical_se": OfMeans(*_SD, _sd_error),
    "model_se": OfMeans(*_RMS, _model_se_error),
    "model_se_error": OfMeans(
        lambda se, x: (se * se, *_moments(x)),
        lambda n, model, *x: 100 * (np.sqrt(model / _variance(n, *x)) - 1),
        _relative_error_error,
    ),
    "relative_precision": OfMeans(
        lambda x, reference: (*_moments(x), *_moments(reference)),
        lambda n, x, xx, r, rr: (
            100 * _beyond_rounding(_variance(n, r, rr) / _variance(n, x, xx) - 1)
        ),
        _precision_error,
        paired=True,
    ),
}


def plain_name(metric: Metric) -> str:
    """Empty for a measure that has a name of its own, such as the empirical standard error."""
    if metric.function or (metric.statistic in PLAIN_STATISTICS and not metric.own_statistic):
        return metric.statistic
    return "mean" if isinstance(statistic_of(metric), Mean) else ""


@lru_cache(maxsize=256)
def statistic_of(metric: Metric) -> Statistic:
    if metric.function:
        return Custom(metric.statistic, metric.function)
    return STATISTICS[metric.statistic] if metric.q is None else Quantile(metric.q)
