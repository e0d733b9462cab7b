"""Figures that are made of other figures."""

import math
from collections.abc import Sequence

import numpy as np

from simstudy.analysis.estimates import Estimate
from simstudy.analysis.resampling import Rows
from simstudy.analysis.samples import Difference, Evidence
from simstudy.core.arrays import Floats


class Distances(Evidence):
    """How much further from a target the first of two methods is."""

    def __init__(self, pair: Difference, target: float) -> None:
        self._a, self._b, self._target = pair.a, pair.b, target
        self.size, self.unit, self.present = pair.size, pair.unit, pair.present
        self.is_mean, self.linear = False, None
        self.bootstrap = self._gap(pair.a.bootstrap, pair.b.bootstrap)
        a, b = (np.array(each.estimate.value) for each in (pair.a, pair.b))
        self.estimate = self._resampled(float(self._gap(a, b)))

    def _gap(self, a: Floats, b: Floats) -> Floats:
        gap: Floats = abs(a - self._target) - abs(b - self._target)
        return gap

    def at(self, rows: Rows) -> Floats:
        return self._gap(self._a.at(rows), self._b.at(rows))


class Average(Evidence):
    """The mean of one figure over cells whose draws are independent."""

    def __init__(self, cells: Sequence[Evidence]) -> None:
        self._cells, parts = cells, [cell.estimate for cell in cells]
        self.size, self.unit = min(cell.size for cell in cells), max(cell.unit for cell in cells)
        self.present = np.ones(self.size, bool)
        self.estimate = Estimate(
            value=sum(part.value for part in parts) / len(parts),
            se=math.hypot(*(part.se for part in parts)) / len(parts),
            count=self.size,
            freedom=min(part.freedom for part in parts),
            variance_within=sum(_within(cell) for cell in cells) / len(parts) ** 2,
            variance_between=sum(part.variance_between for part in parts) / len(parts) ** 2,
        )
        self.is_mean = all(cell.is_mean for cell in cells)
        self.linear = None
        if all(cell.linear is not None and cell.estimate.count for cell in cells):
            self.linear = np.mean([_without_gaps(cell)[: self.size] for cell in cells], axis=0)

    def at(self, rows: Rows) -> Floats:
        if self.is_mean and self.linear is not None:
            return np.asarray(self.linear[rows].mean(axis=1))
        return np.asarray(np.mean([cell.at(rows) for cell in self._cells], axis=0))


def _within(cell: Evidence) -> float:
    """For each replicate that is drawn, with a value or not."""
    return cell.estimate.variance_within * cell.size / max(cell.estimate.count, 1)


def _without_gaps(cell: Evidence) -> Floats:
    """Values with the figure's mean and error, one for every replicate."""
    assert cell.linear is not None
    centre = cell.estimate.value
    filled: Floats = centre + np.nan_to_num(cell.linear - centre) * cell.size / cell.estimate.count
    return filled
