"""A metric: what is recorded of each fit, and how that is summarised."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simstudy.study.code import Code, key_of

SECONDS = "seconds"  # the key under which the time of each fit is always recorded
PLAIN_STATISTICS = ("mean", "median", "sd", "rms", "quantile")  # those that suit any metric


@dataclass(frozen=True)
class Quantity:
    """What is stored for each fit: a number, or one for each estimand.

    One that is `incidental` serves plots and messages alone. It is not worth fitting again for,
    and its having a value does not show that a method's result could be read.
    """

    name: str
    code: Code
    options: dict[str, Any] = field(default_factory=dict)
    incidental: bool = False
    timed: bool = False  # it is the time of the fit, which the engine records with no code

    @cached_property
    def key(self) -> str:
        return SECONDS if self.timed else key_of(self.code, self.options)


@dataclass(frozen=True)
class NullTarget:
    """Where the quantity says that the null hypothesis holds, the best figure is `level`."""

    quantity: Quantity
    level: float


@dataclass(frozen=True, eq=False)
class Metric:
    name: str
    label: str
    quantity: Quantity
    statistic: str = "mean"  # a name in analysis.statistics, or that of `function`
    own_statistic: bool = False  # it is part of a built-in measure's definition
    q: float | None = None  # of a quantile
    function: Code | None = None  # a user's statistic
    companions: tuple[Quantity, ...] = ()  # further quantities that the figure is made from
    derive: str = ""  # how they make each replicate's value; see analysis.values
    equals: float | None = None  # record whether the quantity has this value, in its place
    relative_to: str = ""  # the reference method
    scale: float = 1.0  # multiplies the figure
    percent: bool = False  # the figure is in per cent
    best: str | float = "low"  # a target is on that scale
    under_null: NullTarget | None = None
    symbol: str = ""
    digits: int | None = None
    extras: tuple[Quantity, ...] = ()  # incidental columns of the table of replicates
    # For a method's own output: a quantity of that name, which lists the names of all outputs.
    returned: Quantity | None = None

    @property
    def quantities(self) -> list[Quantity]:
        null = self.under_null.quantity if self.under_null else None
        found = (self.quantity, *self.companions, null, *self.extras, self.returned)
        return [quantity for quantity in found if quantity]

    def of(self, recorded: Any) -> Any:
        """This metric's values, from those of its quantity."""
        if self.equals is None:
            return recorded
        return np.where(np.isnan(recorded), np.nan, recorded == self.equals)
