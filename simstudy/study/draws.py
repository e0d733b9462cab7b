"""Simulated data: one replicate, and a batch of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from simstudy.errors import unknown
from simstudy.study.copies import shielded


class Draw:
    """One replicate of a design.

    The positional arguments are the data, which each method receives in that order. The keyword
    arguments are facts that only metrics see, as attributes: `Draw(sample, truth=2.0)`.
    """

    def __init__(self, *data: Any, **facts: Any) -> None:
        self.data = data
        self.facts = facts

    def __getattr__(self, name: str) -> Any:
        facts = self.__dict__.get("facts", {})
        if name not in facts:
            raise AttributeError(str(unknown("fact of the draw", name, facts)))
        return facts[name]

    def __repr__(self) -> str:
        return f"<Draw of shapes {[np.shape(part) for part in self.data]} with {list(self.facts)}>"


@dataclass(frozen=True)
class Draws:
    """Consecutive replicates of one cell. `data` and `each` have one entry per replicate."""

    replicates: range
    data: tuple[Any, ...]
    each: Mapping[str, Any] = field(default_factory=dict)
    shared: Mapping[str, Any] = field(default_factory=dict)
    scratch: dict[str, Any] = field(default_factory=dict)  # work that methods share

    @classmethod
    def of(cls, replicates: range, draws: Sequence[Draw]) -> Self:
        """Of the first draws that have the same parts and facts."""
        parts, facts = len(draws[0].data), draws[0].facts.keys()
        unlike = (i for i, d in enumerate(draws) if len(d.data) != parts or d.facts.keys() != facts)
        draws = draws[: next(unlike, None)]
        data = tuple(zip(*[draw.data for draw in draws], strict=True))
        each = {name: [draw.facts[name] for draw in draws] for name in facts}
        return cls(replicates[: len(draws)], data, each)

    def __len__(self) -> int:
        return len(self.replicates)

    def __getitem__(self, index: int) -> Draw:
        facts = {**self.shared, **{name: values[index] for name, values in self.each.items()}}
        return Draw(
            *(shielded(part[index]) for part in self.data),
            **{name: shielded(value) for name, value in facts.items()},
        )

    def part(self, start: int, stop: int) -> "Draws":
        if stop - start == len(self):
            return self
        rows = slice(start, stop)
        each = {name: values[rows] for name, values in self.each.items()}
        return Draws(self.replicates[rows], tuple(d[rows] for d in self.data), each, self.shared)

    @property
    def facts(self) -> tuple[str, ...]:
        return (*self.shared, *self.each)

    def has(self, name: str) -> bool:
        return name in self.shared or name in self.each

    def fact(self, name: str) -> Any:
        """An array with a leading axis for the replicates, unless they all share it."""
        if not self.has(name):
            raise LookupError(f"the design gives no {name!r}; pass it as Draw(..., {name}=...)")
        return self.shared[name] if name in self.shared else np.asarray(self.each[name])
