"""An entry for each replicate, laid out for kernels that give each replicate a vector lane."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simstudy.core.arrays import Floats


@dataclass(frozen=True)
class Grouped:
    """`lanes` is (groups, *entry, sets). It reads like an array of shape (groups·sets, *entry)."""

    lanes: Floats

    def __len__(self) -> int:
        return len(self.lanes) * int(self.lanes.shape[-1])

    def __getitem__(self, index: int | slice) -> Floats:
        if isinstance(index, slice):
            return np.array([self[each] for each in range(len(self))[index]])
        group, lane = divmod(range(len(self))[index], self.lanes.shape[-1])
        return self.lanes[group, ..., lane]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        entries = np.moveaxis(self.lanes, -1, 1)
        return np.array(entries, dtype).reshape(len(self), *entries.shape[2:])


def in_lanes(*parts: Any) -> list[Floats]:
    """Each part as (groups, *entry, sets). Unless all are grouped, every group is one replicate."""
    if all(isinstance(part, Grouped) for part in parts):
        return [part.lanes for part in parts]
    return [np.asarray(part, float)[..., None] for part in parts]
