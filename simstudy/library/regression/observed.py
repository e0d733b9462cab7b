"""Predictors from the user's file, with a simulated response."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.library.regression.response import LinearResponse


@dataclass(frozen=True, eq=False)
class Matrix:
    """The numbers of a file. They travel to the workers, and they name the draws."""

    values: Floats
    fingerprint: str
    notes: tuple[str, ...]

    @classmethod
    def read(cls, path: Path) -> Self:
        from simstudy.files.datafile import read_data  # keeps pandas out of the workers

        frame = read_data(path)
        values = np.ascontiguousarray(frame.to_numpy(float)) + 0.0  # -0.0 becomes 0.0
        content = repr(values.shape).encode() + values.astype("<f8").tobytes()
        return cls(values, hashlib.sha256(content).hexdigest(), tuple(frame.attrs.get("notes", ())))


@dataclass(frozen=True, kw_only=True)
class Observed(LinearResponse):
    """X is every row of the file, in each replicate. A new row is one of them, at random."""

    data: Matrix
    standardize: bool = True

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.data.values.shape
        return rows, columns

    @property
    def remark(self) -> str:
        return " ".join(
            ["X is the file's {} rows and {} columns.".format(*self.shape), *self.data.notes]
        )

    @cached_property
    def X(self) -> Floats:
        values = self.data.values
        if not self.standardize:
            return values
        varies = np.ptp(values, axis=0) > 0
        spread = np.where(varies, values.std(axis=0, ddof=1), np.inf)
        standardized: Floats = (values - values.mean(axis=0)) / spread
        return standardized

    @cached_property
    def _moments(self) -> dict[str, Any]:
        centred = self.X - self.X.mean(axis=0)
        return {"x_mean": self.X.mean(axis=0), "covariance": centred.T @ centred / len(centred)}

    def population(self) -> dict[str, Any]:
        return self._moments

    def training_rows(self, rng: np.random.Generator) -> Floats:
        return self.X

    def new_rows(self, rng: np.random.Generator, count: int) -> Floats:
        return self.X[rng.integers(len(self.X), size=count)]
