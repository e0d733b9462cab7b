"""Bootstrap resamples of a cell's replicates. They are seeded, so every run gives the same."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.integer]

CHUNK = 15_000  # values that are worked on at once: larger arrays cost fresh pages of memory
_SEED = 0
_MOST, _FEWEST = 999, 199  # resamples
_WORK = 20_000_000  # resamples × replicates, past which there are fewer
_LARGEST_KEPT = 2_000  # replicates


def _draw(units: int, unit: int) -> Iterator[Rows]:
    size, rng = units * unit, np.random.default_rng(_SEED)
    count, step = min(max(_WORK // size, _FEWEST), _MOST), max(CHUNK // size, 1)
    for done in range(0, count, step):
        drawn = rng.integers(units, size=(min(step, count - done), units, 1))
        yield (drawn * unit + np.arange(unit) if unit > 1 else drawn).reshape(-1, size)


@lru_cache(maxsize=2)  # most cells of a study have the same size
def _kept(units: int, unit: int) -> list[Rows]:
    return list(_draw(units, unit))


def resamples(units: int, unit: int) -> Iterable[Rows]:
    """Whole units, drawn with replacement, in chunks of shape (resamples, units × unit)."""
    return _kept(units, unit) if units * unit <= _LARGEST_KEPT else _draw(units, unit)
