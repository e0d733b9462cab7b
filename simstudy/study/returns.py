"""From whatever a method returned to named outputs."""

import dataclasses
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from simstudy.study.draws import Draws
from simstudy.study.fits import Fits

_NUMBERS = (Real, np.bool_, np.ndarray)
_SIGNS_OF_OUTPUTS = {"estimate", "ci_low", "p_value", "coef"}
_INFERENCE = ("estimate", "se", "df", "ci_low", "ci_high", "p_value")


class Read(NamedTuple):
    """An object with its outputs, which were taken while it was fresh."""

    returned: Any
    outputs: dict[str, Any]
    lost: frozenset[str] = frozenset()


class Reading:
    """A number or a vector is the estimate, and anything with names gives an output for each.

    A kind of design whose methods return something else has a subclass.
    """

    def name_of_bare(self, returned: Any) -> str:
        """The output that a plain value without names is, or ""."""
        return "estimate" if isinstance(returned, (*_NUMBERS, list)) else ""

    def of_object(self, returned: Any, draw: Draws) -> dict[str, Any]:
        """The outputs of something that is not plain, for the one replicate in `draw`."""
        if named := self.named(returned):
            return named | _properties(returned)
        if _is_labelled_vector(returned):
            labelled = {name: value for name, value in returned.items() if isinstance(name, str)}
            return {"estimate": returned} | labelled
        if isinstance(returned, _NUMBERS):
            return {"estimate": returned}
        attributes = getattr(returned, "__dict__", {}).items()
        return {
            name: value
            for name, value in attributes
            if (isinstance(value, _NUMBERS) and not name.startswith("_"))
            or (
                name in _INFERENCE
                and (isinstance(value, dict | list) or _is_labelled_vector(value))
            )
        } | _properties(returned)

    def checked(self, outputs: dict[str, Any], draws: Draws) -> dict[str, Any]:
        """A batch's outputs, completed. It raises if those of any replicate are unusable."""
        return outputs

    @staticmethod
    def named(returned: Any) -> dict[str, Any]:
        if isinstance(returned, Mapping):
            entries = returned
        elif hasattr(returned, "_asdict"):
            entries = returned._asdict()
        elif dataclasses.is_dataclass(returned):
            entries = {f.name: getattr(returned, f.name) for f in dataclasses.fields(returned)}
        elif _is_labelled_vector(returned) and _SIGNS_OF_OUTPUTS & set(returned.keys()):
            entries = dict(returned)
        else:
            entries = {}
        return {str(name): value for name, value in entries.items()}

    def fits(self, results: Sequence[Any], draws: Draws) -> Fits:
        """Of plain values or `Read`s. It raises if they are not alike, or if one is no result."""
        first = results[0]
        if len(set(map(type, results))) > 1:
            raise ValueError("unlike results")
        if type(first) is Read:
            if any(each.lost != first.lost for each in results):
                raise ValueError("unlike results")
            outputs = _columns([each.outputs for each in results])
            returned, lost = [each.returned for each in results], first.lost
        else:
            returned, lost = list(results), frozenset()
            bare = "" if type(first) is dict else self.name_of_bare(first)
            outputs = _columns(results) if type(first) is dict else {bare: returned} if bare else {}
        if lost:
            return Fits(self.checked(outputs, draws), returned, lost)
        return Fits(self.of_outputs(outputs, draws).outputs, returned)

    def of_outputs(self, outputs: dict[str, Any], draws: Draws) -> Fits:
        outputs = self.checked(outputs, draws)
        if outputs:
            _require_a_result(outputs, len(draws))
        return Fits(outputs)


def _properties(returned: Any) -> dict[str, Any]:
    """Results that a class works out when asked, or holds in slots."""
    declared = [name for name in _INFERENCE if hasattr(type(returned), name)]
    found = {name: getattr(returned, name, None) for name in declared}
    return {name: value for name, value in found.items() if not (value is None or callable(value))}


def _is_labelled_vector(value: Any) -> bool:
    return hasattr(value, "keys") and getattr(value, "ndim", 0) == 1


def _columns(rows: Sequence[Mapping[Any, Any]]) -> dict[str, Any]:
    if len(set(map(len, rows))) > 1:
        raise ValueError("unlike results")
    return {str(name): [row[name] for row in rows] for name in rows[0]}


def _require_a_result(outputs: Mapping[str, Any], count: int) -> None:
    empty = np.ones(count, bool)
    for values in outputs.values():
        try:
            numbers = np.asarray(values, float).reshape(count, -1)
        except (TypeError, ValueError):
            if count > 1 and any(value is None or type(value) is float for value in values):
                raise
            return
        empty &= np.isnan(numbers).all(axis=1) & bool(numbers.size)
        if not empty.any():
            return
    raise ValueError(f"the method returned NaN as its {' and '.join(outputs)}")
