"""y = Xβ + ε, as every design with one response makes it."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np

from simstudy.batches import Address, Draws, Sampler, Stream, batch_for, check_size, require
from simstudy.core.arrays import Floats

TEST_SAMPLE_ROWS = 5_000


@dataclass(frozen=True, kw_only=True)
class LinearResponse(Sampler):
    """A subclass says where the rows of X come from."""

    m: int = 3
    pattern: Literal["ones", "alternating", "decaying", "spread"] = "ones"
    sigma: float = 1.0
    df: float = math.inf

    def __post_init__(self) -> None:
        n, p = self.shape
        require(n >= 2 and p >= 1, "n ≥ 2 and p ≥ 1")
        check_size(n, p)
        require(0 <= self.m <= p, f"0 ≤ m ≤ p, but m = {self.m} and p = {p}")
        require(0 <= self.sigma < math.inf, "a finite sigma ≥ 0")
        require(self.df > 2, "df > 2, so that the errors have a variance")

    @property
    def shape(self) -> tuple[int, int]:
        raise NotImplementedError

    def population(self) -> dict[str, Any]:
        """Facts that all replicates share; `x_mean` and `covariance` are those of a new row."""
        raise NotImplementedError

    def training_rows(self, rng: np.random.Generator) -> Floats:
        return self.new_rows(rng, self.shape[0])

    def new_rows(self, rng: np.random.Generator, count: int) -> Floats:
        raise NotImplementedError

    @property
    def batch(self) -> int:
        return batch_for(math.prod(self.shape))

    @cached_property
    def beta(self) -> Floats:
        p, order = self.shape[1], np.arange(self.m)
        sizes = {"alternating": (-1.0) ** order, "decaying": 1 / (order + 1)}
        beta = np.zeros(p)
        positions = order * p // max(self.m, 1) if self.pattern == "spread" else order
        beta[positions] = sizes.get(self.pattern, 1.0)
        return beta

    def _errors(self, rng: np.random.Generator, count: int) -> Floats:
        if math.isinf(self.df):
            return self.sigma * rng.standard_normal(count)
        return self.sigma * math.sqrt(1 - 2 / self.df) * rng.standard_t(self.df, count)

    def _test_sample(self, address: Address, replicate: int) -> Floats:
        return self.new_rows(address.generator(Stream.TEST_SAMPLE, replicate), TEST_SAMPLE_ROWS)

    def draw(self, address: Address, replicates: range) -> Draws:
        n, p = self.shape
        X, y = np.empty((len(replicates), n + 1, p)), np.empty((len(replicates), n + 1))
        for index, rng in enumerate(address.generators(Stream.DATA, replicates)):
            X[index, :n], X[index, n:] = self.training_rows(rng), self.new_rows(rng, 1)
            y[index] = X[index] @ self.beta + self._errors(rng, n + 1)
        return Draws(
            replicates,
            data=(X[:, :n], y[:, :n]),
            each={"x_test": X[:, n], "y_test": y[:, n]},
            shared={
                "beta": self.beta,
                "sigma": self.sigma,
                "test_sample": partial(self._test_sample, address),
                **self.population(),
            },
        )
