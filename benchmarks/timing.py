"""Timing two implementations of the same work side by side."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

_SHORTEST_TURN = 0.3  # seconds


@dataclass(frozen=True)
class Comparison:
    """Median seconds. The aim is theirs / ours ≥ `goal`, or ours / theirs ≤ `limit`."""

    work: str
    against: str
    ours: float
    theirs: float
    goal: float | None = None
    limit: float | None = None


@dataclass(frozen=True)
class Measurement:
    work: str
    value: str


def in_turns(*sides: Callable[[], Any], rounds: int = 5) -> list[tuple[float, Any]]:
    """The median time and the last answer of each side, run in turns so that drift hits all.

    A quick side is repeated within its turn, as one call is too short to time on a busy machine.
    """
    times: list[list[float]] = [[] for _ in sides]
    answers: list[Any] = [None] * len(sides)
    for _ in range(rounds):
        for index, side in enumerate(sides):
            start, calls = time.perf_counter(), 0
            while (elapsed := time.perf_counter() - start) < _SHORTEST_TURN:
                answers[index] = side()
                calls += 1
            times[index].append(elapsed / calls)
    return list(zip(map(statistics.median, times), answers, strict=True))
