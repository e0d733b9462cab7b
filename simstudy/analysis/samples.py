"""The replicates behind one figure: its value and error, and its value on any choice of them."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from simstudy.analysis.estimates import Estimate, mean
from simstudy.analysis.resampling import CHUNK, Rows, resamples
from simstudy.analysis.statistics import ROUNDING, Columns, Mean, OfMeans, Statistic, statistic_of
from simstudy.analysis.values import columns_of, position
from simstudy.core.arrays import Floats
from simstudy.study.experiment import Simulation
from simstudy.study.metric import Metric
from simstudy.study.replicates import CellReplicates


class Subject(NamedTuple):
    """A figure of a cell: that of `method`, less that of `versus` if there is one."""

    metric: Metric
    method: str
    estimand: str = ""
    versus: str = ""

    @property
    def methods(self) -> list[str]:
        """Those whose replicates it needs."""
        names = (self.method, self.versus, self.metric.relative_to)
        return [name for name in dict.fromkeys(names) if name]


class Evidence(ABC):
    """Each `unit` consecutive replicates share a draw, and count as one observation."""

    size: int  # replicates, with those that have no value
    unit: int
    is_mean: bool
    present: NDArray[np.bool_]
    estimate: Estimate
    # Values whose mean is the figure: the jackknife's, unless it `is_mean`. A quantile has none.
    linear: Floats | None
    bootstrap: Floats  # the figure on each resample

    @abstractmethod
    def at(self, rows: Rows) -> Floats:
        """The figure on each row of indices. Replicates without a value are passed over."""

    def _resampled(self, value: float) -> Estimate:
        kept = np.flatnonzero(self.present)
        count, units = len(kept), len(np.unique(kept // self.unit))
        if units < 2 or math.isnan(value):
            return Estimate(value, count=count)
        spread = mean(self.bootstrap)
        variance = spread.variance_within * units / (units - 1)
        within, between = self._parts(variance, count, units)
        se = math.sqrt(variance)
        return Estimate(value, se, count, units - 1, within, between, spread.unsteadiness)

    def _parts(self, variance: float, count: int, units: int) -> tuple[float, float]:
        """The variance is within / count + between / units."""
        if self.unit == 1:
            return variance * count, 0.0
        kept = np.flatnonzero(self.present)
        singly = np.concatenate([self.at(kept[rows]) for rows in resamples(count, 1)])
        total = mean(singly).variance_within * count
        between = max(variance * count - total, 0) / max(count / units - 1, 1)
        return max(total - between, 0), between


class Sample(Evidence):
    """One method's values of one metric."""

    def __init__(
        self, statistic: Statistic, columns: Columns, unit: int = 1, scale: float = 1.0
    ) -> None:
        self.statistic, self.columns, self.unit, self.scale = statistic, columns, unit, scale
        self.size, self.is_mean = len(columns[0]), isinstance(statistic, Mean)

    def where(self, kept: NDArray[np.bool_]) -> "Sample":
        if not (self.present & ~kept).any():
            return self
        columns = [np.where(kept, column, np.nan) for column in self.columns]
        return Sample(self.statistic, columns, self.unit, self.scale)

    def at(self, rows: Rows) -> Floats:
        step = max(CHUNK // max(rows.shape[1], 1), 1)
        chunks = (rows[start : start + step] for start in range(0, len(rows), step))
        with np.errstate(all="ignore"):
            found = [self.statistic.of([c[chunk] for c in self.columns]) for chunk in chunks]
        figures = np.concatenate(found) * self.scale
        return np.where(np.isfinite(figures), figures, np.nan)

    @cached_property
    def present(self) -> NDArray[np.bool_]:  # type: ignore[override]
        return ~np.isnan(self.columns[0])

    @cached_property
    def linear(self) -> Floats | None:  # type: ignore[override]
        if isinstance(self.statistic, OfMeans):
            return self._jackknifed[1]
        if not self.is_mean:
            return None
        return self.columns[0] if self.scale == 1 else self.columns[0] * self.scale

    @cached_property
    def _jackknifed(self) -> tuple[Estimate, Floats]:
        """The estimate, and the pseudo-values that give its error."""
        statistic = cast(OfMeans, self.statistic)
        complete = [column[self.present] for column in self.columns]
        count, pseudo = len(complete[0]), np.full(self.size, np.nan)
        if not count:
            return Estimate(), pseudo
        with np.errstate(all="ignore"):
            value, left_out = statistic.jackknife(complete)
            if not math.isfinite(value):
                return Estimate(count=count), pseudo
            if math.isfinite(total := left_out.sum()):
                pseudo[self.present] = value + (count - 1) * (total / count - left_out)
            found = mean(pseudo, self.unit)
            found.value, found.count = value, count
            if statistic.normal_se and self.unit == 1 and count > 1:
                se = statistic.normal_se(value, *complete)
                found.normal_se = se if math.isfinite(se) else None
        return found.times(self.scale), pseudo * self.scale

    @cached_property
    def bootstrap(self) -> Floats:  # type: ignore[override]
        units = np.unique(np.flatnonzero(self.present) // self.unit)
        if len(units) * self.unit == self.size:
            return np.concatenate([self.at(rows) for rows in resamples(len(units), self.unit)])
        # Only the units that have values, and the last of them at full length.
        rows = np.minimum(units[:, None] * self.unit + np.arange(self.unit), self.size).ravel()
        columns = [np.append(column, np.nan)[rows] for column in self.columns]
        return Sample(self.statistic, columns, self.unit, self.scale).bootstrap

    @cached_property
    def estimate(self) -> Estimate:  # type: ignore[override]
        statistic = self.statistic
        if isinstance(statistic, Mean):
            found = mean(self.columns[0], self.unit).times(self.scale)
            return _binomial(found, self.unit) if statistic.binomial else found
        if isinstance(statistic, OfMeans):
            return self._jackknifed[0]
        kept = np.flatnonzero(self.present)
        return self._resampled(float(self.at(kept[None])[0])) if len(kept) else Estimate()


def _binomial(found: Estimate, unit: int) -> Estimate:
    found.unsteadiness = 0.0
    if unit == 1 and found.count > 1:
        found.se *= math.sqrt(1 - 1 / found.count)
    return found


class Difference(Evidence):
    """a − b on the replicates that both have; or a + b, if `sign` is 1."""

    def __init__(self, a: Sample, b: Sample, sign: int = -1) -> None:
        if min(a.estimate.count, b.estimate.count) < a.size:
            a, b = a.where(b.present), b.where(a.present)
        self.a, self.b, self._sign = a, b, sign
        self.size, self.unit, self.is_mean = a.size, a.unit, a.is_mean

    def _joined(self, a: Floats, b: Floats) -> Floats:
        joined = a - b if self._sign < 0 else a + b
        if abs(joined[0]) > ROUNDING * (abs(a[0]) + abs(b[0])):
            return joined
        return joined if (abs(joined) > ROUNDING * (abs(a) + abs(b))).any() else abs(joined * 0.0)

    def at(self, rows: Rows) -> Floats:
        return self._joined(self.a.at(rows), self.b.at(rows))

    @cached_property
    def present(self) -> NDArray[np.bool_]:  # type: ignore[override]
        return self.a.present

    @cached_property
    def linear(self) -> Floats | None:  # type: ignore[override]
        if self.a.linear is None or self.b.linear is None:
            return None
        return self._joined(self.a.linear, self.b.linear)

    @cached_property
    def bootstrap(self) -> Floats:  # type: ignore[override]
        return self._joined(self.a.bootstrap, self.b.bootstrap)

    @cached_property
    def estimate(self) -> Estimate:  # type: ignore[override]
        if self.is_mean and self.linear is not None:
            return mean(self.linear, self.unit)
        first, second = self.a.estimate, self.b.estimate
        value = float(self._joined(np.array([first.value]), np.array([second.value]))[0])
        if self.linear is None:
            return self._resampled(value)
        return replace(mean(self.linear, self.unit), value=value, count=first.count)


def sample(study: Simulation, replicates: CellReplicates, subject: Subject) -> Sample:
    """Of the subject's `method` alone."""
    metric, method = subject.metric, position(study, subject.method)
    columns = columns_of(study, replicates, method, metric, subject.estimand)
    return Sample(statistic_of(metric), columns, replicates.cell.unit, metric.scale)


def sample_of(study: Simulation, replicates: CellReplicates, subject: Subject) -> Evidence:
    first = sample(study, replicates, subject)
    if not subject.versus:
        return first
    return Difference(first, sample(study, replicates, subject._replace(method=subject.versus)))
