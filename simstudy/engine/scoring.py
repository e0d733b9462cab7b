"""Scores of format 1."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from simstudy.core.arrays import Floats


@dataclass
class Scores:
    """One method on consecutive replicates. The mappings are keyed by replicate."""

    start: int
    values: Floats  # (replicates, quantities); NaN where a fit failed or a metric does not apply
    errors: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)
    timeouts: dict[int, float] = field(default_factory=dict)  # the limit that ended the fit

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    @classmethod
    def failure(cls, replicate: int, quantities: int, message: str) -> Self:
        return cls(replicate, np.full((1, quantities), np.nan), {replicate: message})

    @classmethod
    def join(cls, parts: Sequence["Scores"]) -> Self:
        joined = cls(parts[0].start, np.concatenate([part.values for part in parts]))
        for part in parts:
            joined.errors |= part.errors
            joined.warnings |= part.warnings
            joined.timeouts |= part.timeouts
        return joined
