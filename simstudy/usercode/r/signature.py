"""An R function's formals as a Python signature."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

_EMPTY = inspect.Parameter.empty


class Computed(str):
    """The text of a default that R works out, such as `ncol(X)`. It is never sent to R."""


class _Formal(inspect.Parameter):
    """R's names may hold dots, or be words that Python keeps, such as `lambda`."""

    def __init__(self, name: str, kind: Any, *, default: Any = _EMPTY, **rest: Any) -> None:
        super().__init__("formal", kind, default=default, **rest)
        self._name = name


class Formals:
    """From `described_formals` in server/statements.R."""

    def __init__(self, described: Sequence[Mapping[str, Any]]) -> None:
        self._defaults = {formal["name"]: _default(formal) for formal in described}
        self._doubles = {formal["name"] for formal in described if formal.get("double")}

    def signature(self) -> inspect.Signature:
        kind: Any = inspect.Parameter.POSITIONAL_OR_KEYWORD
        formals = []
        for name, default in self._defaults.items():
            if name == "...":
                kind = inspect.Parameter.KEYWORD_ONLY
            else:
                formals.append(_Formal(name, kind, default=default))
        if "..." in self._defaults:
            formals.append(_Formal("...", inspect.Parameter.VAR_KEYWORD))
        # In R, an argument without a default may follow one that has one.
        return inspect.Signature(formals, __validate_parameters__=False)

    def keywords(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """A whole number is a double if the default is, as R's integers overflow at 2³¹."""
        return {
            name: _as_double(value) if name in self._doubles else value
            for name, value in given.items()
            if not self._is_computed(name, value)
        }

    def _is_computed(self, name: str, value: Any) -> bool:
        default = self._defaults.get(name)
        return isinstance(default, Computed) and isinstance(value, str) and value == default


def _default(formal: Mapping[str, Any]) -> Any:
    if "computed" in formal:
        return Computed(formal["computed"])
    default = formal.get("default", _EMPTY)
    if isinstance(default, np.ndarray):
        return [_whole(item) for item in default.tolist()]
    return _whole(default)


def _whole(value: Any) -> Any:
    """R writes a count as 30, and that is a double."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _as_double(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_as_double(item) for item in value]
    return float(value) if type(value) is int else value
