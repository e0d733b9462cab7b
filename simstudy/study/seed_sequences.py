"""NumPy's SeedSequence for many spawn keys at once. It follows O'Neill's seed_seq_fe (2015)."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import SeedSequence
from numpy.random.bit_generator import ISpawnableSeedSequence


def _powers(first: int, factor: int, start: int, count: int) -> np.ndarray:
    return np.array([first * factor**k % 2**32 for k in range(start, start + count)], np.uint32)


# Four words of entropy and one of the key take twenty steps of the first hash.
_ABSORBING = _powers(0x43B0D7E5, 0x931E8875, 20, 5)
_EMITTING = _powers(0x8B51F9DD, 0x58F38DED, 0, 9)
_MIX_POOL, _MIX_WORD = np.uint32(0xCA01F9DD), np.uint32(0x4973F715)


def _folded(words: np.ndarray) -> np.ndarray:
    return np.asarray(words ^ (words >> 16))


def hashed_seeds(entropy: int, stream: int, indices: range) -> Iterator[Any]:
    """Stand-ins for `SeedSequence(entropy, spawn_key=(stream, index))`; entropy is below 2¹²⁸."""
    pool = np.asarray(SeedSequence(entropy, spawn_key=(stream,)).pool)
    last_word = np.arange(indices.start, indices.stop, dtype=np.uint32)[:, None]
    absorbed = _folded((last_word ^ _ABSORBING[:-1]) * _ABSORBING[1:])
    pools = _folded(_MIX_POOL * pool - _MIX_WORD * absorbed)
    emitted = _folded((np.tile(pools, 2) ^ _EMITTING[:-1]) * _EMITTING[1:])
    states = emitted.astype("<u4").view("<u8").astype(np.uint64)
    return (_Hashed(state, entropy, stream, i) for state, i in zip(states, indices, strict=True))


class _Hashed(ISpawnableSeedSequence):
    """Has PCG64's seed ready, and leaves anything else to the real sequence."""

    def __init__(self, state: np.ndarray, *address: int) -> None:
        self._state, self._address = state, address

    @cached_property
    def _real(self) -> SeedSequence:
        return SeedSequence(self._address[0], spawn_key=self._address[1:])

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        if n_words == 4 and dtype is np.uint64:
            return self._state.copy()
        return self._real.generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> Any:
        return self._real.spawn(n_children)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def __reduce__(self) -> Any:
        return self._real.__reduce__()
