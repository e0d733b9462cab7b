"""What the fits of one cell came to. The engine makes these, and the analysis reads them."""

from dataclasses import dataclass, field

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.study.design import Cell
from simstudy.study.metric import Quantity


@dataclass
class Scores:
    """One method's results. Messages are keyed by replicate.

    `values` has an array for each quantity's key and estimand, which is "" for a single number.
    NaN is no result. A fit in `errors` has no value at all, and one in `metric_errors` lacks
    only that quantity.
    """

    values: dict[str, dict[str, Floats]] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)
    metric_errors: dict[str, dict[int, str]] = field(default_factory=dict)


@dataclass
class CellReplicates:
    """The first `count` replicates of a cell, with one `Scores` for each method of the study."""

    cell: Cell
    count: int
    scores: list[Scores]

    def values(self, method: int, quantity: Quantity, estimand: str = "") -> Floats:
        found = self.scores[method].values.get(quantity.key, {}).get(estimand)
        return np.full(self.count, np.nan) if found is None else found

    def estimands(self, quantity: Quantity) -> list[str]:
        """Those that any method has a value for, in the order that they were returned."""
        names = (name for each in self.scores for name in each.values.get(quantity.key, {}))
        return list(dict.fromkeys(names)) or [""]
