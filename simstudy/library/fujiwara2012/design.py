"""The design of the paper's Tables 1 and 2."""

from dataclasses import dataclass
from typing import Any

from simstudy.batches import require
from simstudy.library.regression.linear import Linear


@dataclass(frozen=True, kw_only=True)
class FixedGroup(Linear):
    """The linear design, with a model named beforehand: r components of the first w columns."""

    w: int = 5
    r: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        require(1 <= self.r <= self.w <= self.p, "1 ≤ r ≤ w ≤ p")

    def population(self) -> dict[str, Any]:
        return {**super().population(), "w": self.w, "r": self.r}
