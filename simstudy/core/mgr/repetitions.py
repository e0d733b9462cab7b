"""The plug-in recursion, and the rules that say where to stop. It runs only as far as they read."""

from collections.abc import Iterator

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.core.mgr import kernels

_ENOUGH_GAIN = 0.98
_TIE = 1e-9


class Path:
    """The recursion from w = 1, with a step at each of the rising `repetitions`."""

    def __init__(self, t: Floats, p: int, repetitions: Ints) -> None:
        self._t, self._p, self._repetitions = t, float(p), [0, *repetitions.tolist()]
        self._weights, self._slope = np.empty((len(repetitions), *t.shape)), np.zeros_like(t)
        self._terms: list[Floats] = []

    def _reach(self, last: int) -> None:
        for step in range(len(self._terms), last + 1):
            w, terms = self._weights[step], np.zeros((2, *self._t[:, 0].shape))
            w[:] = self._weights[step - 1] if step else 1
            times = self._repetitions[step + 1] - self._repetitions[step]
            kernels.plug_in(self._t, self._p, times, w, self._slope, terms)
            self._terms.append(terms)

    def terms(self, step: int) -> Floats:
        """The criteria's lack of fit and penalty: (2, groups, sets)."""
        self._reach(step)
        return self._terms[step]

    def weights(self, last: int) -> Floats:
        """Up to this step: (steps, groups, k, sets)."""
        self._reach(last)
        return self._weights[: last + 1]


def first_small_gain(before: Floats, values: Iterator[Floats]) -> Ints:
    """The first of `values` that gains under 2% on the one before it, or else the last."""
    value = next(values)
    chosen, going = np.zeros(value.shape, np.int64), ~(value > _ENOUGH_GAIN * before)
    while going.any() and (following := next(values, None)) is not None:
        chosen += going
        going &= ~(following > _ENOUGH_GAIN * value)
        value = following
    return chosen


def better_of_pair(values: Iterator[Floats]) -> Ints:
    """The better of the first pair of candidates that gains under 2%, or else of the last."""
    value = next(values)
    chosen, going = np.zeros(value.shape, np.int64), np.ones(value.shape, bool)
    while going.any() and (following := next(values, None)) is not None:
        chosen += going & (following < value)
        going &= ~(following > _ENOUGH_GAIN * value)
        value = following
    return chosen


def lowest(values: Iterator[Floats]) -> Ints:
    best = next(values)
    chosen = np.zeros(best.shape, np.int64)
    for index, value in enumerate(values, 1):
        wins = value < best * (1 - _TIE)
        best[wins], chosen[wins] = value[wins], index
    return chosen
