"""What methods return, in the one form that metrics read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.study.copies import own_copy, shielded


class NotApplicable(AttributeError, KeyError):
    """The method does not give what a metric needs. The metric is then empty."""


class NotKept(BaseException):
    """A metric reads a part of a fit that was not stored. No metric's `except` may hide that."""


class Forgotten:
    """Stands for a returned object of which only the outputs were stored."""

    def __getattr__(self, name: str) -> Any:
        raise NotKept("")


@dataclass(frozen=True)
class Fits:
    """Named outputs, each with one entry per replicate."""

    outputs: Mapping[str, Any]
    returned: Sequence[Any] | None = None  # what the method gave for each replicate
    lost: frozenset[str] = frozenset()  # outputs that a stored fit had, but could not keep

    def has(self, name: str) -> bool:
        if name in self.lost:
            raise NotKept(name)
        return name in self.outputs

    def output(self, name: str) -> Any:
        if not self.has(name):
            raise NotApplicable(name)
        return np.asarray(self.outputs[name])

    def attribute(self, name: str) -> list[Any]:
        """Of each returned object, for a name that is no output."""
        try:
            return [getattr(each, name) for each in self.returned or [None]]
        except AttributeError:
            raise NotApplicable(name) from None

    def part(self, start: int, stop: int) -> "Fits":
        outputs = {name: values[start:stop] for name, values in self.outputs.items()}
        return replace(self, outputs=outputs, returned=self.returned and self.returned[start:stop])

    def predict(self, X: Floats) -> Floats:
        """The predictions of a single fit that has no coefficients."""
        if not (self.returned and hasattr(self.returned[0], "predict")):
            raise NotApplicable("predict")
        (model,) = self.returned
        return predictions(model, X)


class Fit:
    """One method's result on one replicate, as a metric of your own sees it.

    Its outputs, such as `coef` or `estimate`, are attributes, as are those of the object that
    the method returned, which is `returned`.
    """

    __slots__ = ("__dict__", "_fits", "_index", "_returned")

    def __init__(self, fits: Fits, index: int | slice) -> None:
        self._fits, self._index = fits, index
        self._returned = None if fits.returned is None else fits.returned[index]
        if isinstance(index, slice):
            vars(self).update({name: np.array(v)[index] for name, v in fits.outputs.items()})
        else:
            vars(self).update({name: _own(v[index]) for name, v in fits.outputs.items()})

    def __getattr__(self, name: str) -> Any:
        if name in Fit.__slots__:  # a copy that is still being made
            raise AttributeError(name)
        lost = self._fits.lost
        if name in lost or (name == "returned" and type(self._returned) is Forgotten):
            raise NotKept(name if name in lost else "")
        if name == "returned":
            return _own(self._returned)
        try:
            return getattr(self._returned, name)
        except AttributeError:
            raise NotApplicable(name) from None

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

    def predict(self, X: Floats) -> Any:
        if "coef" in vars(self) or "coef" in self._fits.lost:
            return X @ self.coef + self.intercept
        return self.__getattr__("predict")(X)


def _own(value: Any) -> Any:
    """A metric may change the arrays that it is given. A fitted model is too dear to copy."""
    if type(value) in (np.ndarray, list, tuple):
        return own_copy(value)
    if type(value) is dict:
        return {name: _own(item) for name, item in value.items()}
    return shielded(value)


def predictions(model: Any, X: Floats) -> Floats:
    values = np.asarray(model.predict(X.copy()), float)
    if not np.isfinite(values).all():
        raise ValueError("the predictions hold NaN or infinity")
    return values[:, 0] if values.shape == (len(X), 1) else values
