"""The replicates that a paper might have had, drawn from ours by Pólya's urn.

Each one drawn goes back with a copy of itself. That is the bootstrap with Dirichlet weights, so the
figures vary by the paper's error and by our own uncertainty about their distribution.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from simstudy.analysis.resampling import CHUNK, Rows

_SEED = 1


@lru_cache(maxsize=12)  # most figures of a study have the same sizes
def _draw(balls: int, draws: int, samples: int, chunk: int) -> Rows:
    uniform = np.random.default_rng([_SEED, chunk]).random((samples, draws))
    drawn = (uniform * (balls + np.arange(draws))).astype(np.int32)
    # Ball number `balls + j` is the copy of draw j.
    row, column = np.nonzero(drawn >= balls)
    while len(row):
        drawn[row, column] = found = drawn[row, drawn[row, column] - balls]
        row, column = row[found >= balls], column[found >= balls]
    return drawn


def from_urn(balls: int, draws: int, samples: int) -> Iterator[Rows]:
    """Indices below `balls`, in chunks of shape (samples, draws). Every run gives the same."""
    step = max(CHUNK // draws, 1)
    for done in range(0, samples, step):
        yield _draw(balls, draws, min(step, samples - done), done)
