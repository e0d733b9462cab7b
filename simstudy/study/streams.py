"""The address of a replicate, and the random numbers that belong to it.

Released draws never change, so nothing here may be edited in a way that moves them.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self

import numpy as np

from simstudy.study.seed_sequences import hashed_seeds

_FEW = 8


class Stream(IntEnum):
    DATA = 0
    METHOD = 1
    PREDICTORS = 2
    TEST_SAMPLE = 3
    METRIC = 4


def digest(*parts: Any) -> str:
    """A 128-bit name for JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Address:
    """One cell of one design at one seed."""

    entropy: int

    @classmethod
    def of(cls, seed: int, design: str, changed_parameters: Mapping[str, Any]) -> Self:
        """Parameters at their default are left out, so that adding one moves no draw."""
        return cls(int(digest(seed, design, changed_parameters), 16))

    def generator(self, stream: Stream, index: int) -> np.random.Generator:
        # The limit on replicates keeps `index` to one 32-bit word, so keys cannot collide.
        return np.random.default_rng(
            np.random.SeedSequence(self.entropy, spawn_key=(int(stream), index))
        )

    def generators(self, stream: Stream, indices: range) -> Iterator[np.random.Generator]:
        """The same as `generator` for each index, in a quarter of the time."""
        if len(indices) <= _FEW:
            return (self.generator(stream, index) for index in indices)
        seeds = hashed_seeds(self.entropy, int(stream), indices)
        return map(np.random.Generator, map(np.random.PCG64, seeds))

    def seed(self, stream: Stream, index: int) -> bytes:
        """For the generators that code reaches without being handed one."""
        return hashlib.sha256(f"{self.entropy} {stream:d} {index}".encode()).digest()


def generator_signature() -> str:
    """Changes if a NumPy release changes what the built-in designs draw."""
    rng = Address(0).generator(Stream.DATA, 0)
    draws = [
        rng.standard_normal(500),
        rng.random(5),
        rng.standard_t(3, 50),
        rng.integers(9, size=5),
    ]
    return digest([f"{values[-1]:.9g}" for values in draws])
