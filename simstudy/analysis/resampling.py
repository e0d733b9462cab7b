"""Bootstrap resamples of a cell's replicates. They are seeded, so every run gives the same."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.integer]

_SEED = 0
_MOST, _FEWEST = 999, 199  # resamples
_WORK = 20_000_000  # resamples × replicates, past which there are fewer
CHUNK = 1_000_000  # values that are held at once


def _draw(units: int, unit: int, resamples: int, chunk: int) -> Rows:
    drawn = np.random.default_rng([_SEED, chunk]).integers(units, size=(resamples, units, 1))
    return (drawn * unit + np.arange(unit)).reshape(resamples, -1)


_first = lru_cache(maxsize=4)(_draw)  # most cells of a study have the same size


def resamples(units: int, unit: int) -> Iterator[Rows]:
    """Whole units, drawn with replacement, in chunks of shape (resamples, units × unit)."""
    size = units * unit
    count, step = min(max(_WORK // size, _FEWEST), _MOST), max(CHUNK // size, 1)
    for done in range(0, count, step):
        yield (_draw if done else _first)(units, unit, min(step, count - done), done)
