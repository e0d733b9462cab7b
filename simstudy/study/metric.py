"""A metric: what is recorded of each fit, and how that is summarised."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simstudy.study.code import Code, key_of


@dataclass(frozen=True)
class Quantity:
    """One number that is stored for each fit. Several metrics may summarise the same one."""

    name: str
    code: Code
    options: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        return key_of(self.code, self.options)


@dataclass(frozen=True)
class Metric:
    name: str
    label: str
    quantity: Quantity
    statistic: str = "mean"  # see analysis.statistics
    companion: Quantity | None = None  # a second quantity that the statistic needs
    equals: float | None = None  # record whether the quantity has this value, in its place
    best: str | float = "low"
    symbol: str = ""
    digits: int | None = None

    @property
    def quantities(self) -> list[Quantity]:
        return [self.quantity, self.companion] if self.companion else [self.quantity]

    def of(self, recorded: Any) -> Any:
        """This metric's values, from those of its quantity."""
        if self.equals is None:
            return recorded
        return np.where(np.isnan(recorded), np.nan, recorded == self.equals)
