"""Where a paper's figure falls if it is right, and how far out the printed one is."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from simstudy.analysis.findings import Z_LIMIT
from simstudy.core.arrays import Floats
from simstudy.study.published import Figure

_STEPS = 60
SCORES = np.linspace(-Z_LIMIT, Z_LIMIT, 2 * _STEPS + 1)  # at which a curve holds its quantiles
_KNOWN_VARIANCE = 100  # degrees of freedom from which Student's t is taken as normal
_FEWEST_IN_TAIL = 5  # simulated figures beyond a quantile, for it to be read off them
_SMALLEST_TAIL = 1e-300


class Spread(ABC):
    """z is positive where ours is the higher, and |z| ≤ 3 exactly inside the band."""

    rough: bool = False  # it rests on too few replicates to show the tails

    @abstractmethod
    def _z(self, figure: Figure) -> float: ...

    @abstractmethod
    def _band(self, figure: Figure) -> tuple[float, float]: ...

    def z(self, figure: Figure) -> float:
        """A bound, such as <0.001, can be wrong on one side only."""
        z = self._z(figure)
        return 0.0 if z * figure.bound > 0 else z

    def band(self, figure: Figure) -> tuple[float, float]:
        low, high = self._band(figure)
        return -math.inf if figure.bound > 0 else low, math.inf if figure.bound < 0 else high


def _ratio(gap: float, scale: float) -> float:
    return gap / scale if scale else math.copysign(math.inf, gap) if gap else 0.0


@dataclass
class Normal(Spread):
    centre: float
    variance: float  # ours and the paper's; rounding is added to it
    freedom: int

    def _z(self, figure: Figure) -> float:
        t = _ratio(self.centre - figure.value, math.sqrt(self.variance + figure.rounding))
        if self._known:
            return t
        tail = max(float(stdtr(self.freedom, -abs(t))), _SMALLEST_TAIL)
        return math.copysign(float(ndtri(tail)), t)

    def _band(self, figure: Figure) -> tuple[float, float]:
        limit = Z_LIMIT if self._known else float(stdtrit(self.freedom, ndtr(Z_LIMIT)))
        margin = limit * math.sqrt(self.variance + figure.rounding)
        return self.centre - margin, self.centre + margin

    @property
    def _known(self) -> bool:
        return self.freedom >= _KNOWN_VARIANCE or not self.variance


@dataclass
class Curve(Spread):
    """Any distribution, ties included. A figure is the nearest value that rounds to it."""

    quantiles: Floats  # at SCORES
    rough: bool = False

    def _z(self, figure: Figure) -> float:
        middle = float(self.quantiles[_STEPS])
        gap = abs(figure.value - middle) - figure.slack
        if gap <= 0:
            return 0.0
        side = 1 if figure.value > middle else -1
        distances = abs(self.quantiles[_STEPS::side] - middle)
        step = int(np.searchsorted(distances, gap))
        if step <= _STEPS:
            pair = slice(step - 1, step + 1)
            return -side * float(np.interp(gap, distances[pair], SCORES[_STEPS:][pair]))
        # No tail this thin is known, so z goes on at its mean pace within the band.
        width = float(distances[-1] or np.ptp(self.quantiles)) or figure.slack
        return -side * Z_LIMIT * (1 + _ratio(gap - float(distances[-1]), width))

    def _band(self, figure: Figure) -> tuple[float, float]:
        return float(self.quantiles[0]) - figure.slack, float(self.quantiles[-1]) + figure.slack


def quantiles_of(simulated: Floats) -> Floats:
    """At SCORES. Where the simulated figures run out, the last stretch is continued."""
    ordered = np.sort(simulated[~np.isnan(simulated)])
    if len(ordered) < 4 * _FEWEST_IN_TAIL:
        return np.full(len(SCORES), np.nan)

    def at(scores: Floats) -> Floats:
        return np.asarray(ordered[np.rint(ndtr(scores) * (len(ordered) - 1)).astype(int)])

    reach = -float(ndtri(_FEWEST_IN_TAIL / len(ordered)))
    inside = np.clip(SCORES, -reach, reach)
    lowest, low, high, highest = at(np.array([-reach, 1 - reach, reach - 1, reach]))
    pace = np.where(SCORES < 0, low - lowest, highest - high)
    quantiles: Floats = at(inside) + (SCORES - inside) * pace
    return quantiles
