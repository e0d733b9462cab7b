"""A user's metric sees the interval and the p-value that the performance measures would use."""

from typing import Any

import numpy as np

from simstudy.batches import Draws, Fit, Named
from simstudy.library.performance.reading import Reading

_IMPLIED = ("ci_low", "ci_high", "p_value")
_LEVEL = 0.95


class CompletedFit(Fit):
    """Where the method gave only `estimate` and `se`, they take the form of its estimate."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        if name in _IMPLIED and self._fits.has("estimate") and self._fits.has("se"):
            return vars(self).setdefault(name, self._implied(name))
        return super().__getattr__(name)

    def _implied(self, name: str) -> Any:
        fits, index = self._fits, self._index
        if isinstance(index, int):
            fits = fits.part(index, index + 1)
        read = Reading(fits, Draws(range(len(fits.outputs["se"])), ()))
        found = (
            read.p_values(0.0) if name == "p_value" else read.interval(_LEVEL)[name == "ci_high"]
        )
        if isinstance(index, int):
            return _shaped_like(self.estimate, found)
        return np.column_stack([*found.values()]).reshape(np.shape(self.estimate))


def _shaped_like(estimate: Any, found: Named) -> Any:
    """Where there is no result it is None, as NaN would make a comparison a miss."""
    values = {name: float(each[0]) for name, each in found.items()}
    numbers = np.array([*values.values()])
    if np.isnan(numbers).all():
        return None
    if not hasattr(estimate, "keys"):
        return numbers.reshape(np.shape(estimate))[()]
    names = list(estimate.keys())
    if len(values) < len(names):
        numbers = np.array([values.get(str(name), np.nan) for name in names])
    if isinstance(estimate, dict):
        return dict(zip(names, numbers.tolist(), strict=True))
    return type(estimate)(numbers, estimate.index)
