"""The built-in methods as estimators, with the options that a user gives them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pkgutil import resolve_name
from typing import Any

from simstudy.errors import InputError
from simstudy.estimators import MGR, KernelPCR
from simstudy.files.keys import several
from simstudy.files.names import find_names
from simstudy.library import catalog

MAX_KERNEL_ROWS = 3_000
_WORDS = {"true": True, "yes": True, "false": False, "no": False, "none": None, "null": None}


@cache
def prototypes() -> dict[str, Any]:
    """Each method whose entry names an estimator, under `estimator` or as its `use`."""
    found = {}
    for method, entry in catalog.methods().items():
        reference = entry.get("estimator") or entry["use"]
        if reference.startswith("simstudy.estimators:"):
            # A paper may simulate without an intercept, but real data need one.
            options = entry.get("options", {}) | {"fit_intercept": True}
            found[method] = resolve_name(reference)(**options)
    return found


@cache
def option_names(method: str) -> list[str]:
    """Missing values are the reader's business, so that all methods see the same rows."""
    return [name for name in prototypes()[method].get_params() if name != "missing"]


def build(method: str, options: Mapping[str, Any], rows: int, predictors: Sequence[str]) -> Any:
    prototype = prototypes()[method]
    if isinstance(prototype, KernelPCR) and rows > MAX_KERNEL_ROWS:
        raise InputError(f"{method} takes at most {MAX_KERNEL_ROWS:,} rows, not {rows:,}")
    parameters = prototype.get_params()
    for name, given in options.items():
        if name == "groups" and given is not None:
            parameters[name] = [columns_in(predictors, several(group)) for group in several(given)]
        elif isinstance(given, str):
            values = [_value(piece.strip()) for piece in given.split(",")]
            parameters[name] = values if len(values) > 1 else values[0]
        else:
            parameters[name] = given
    return type(prototype)(**parameters)


def columns_in(names: Sequence[str], items: Sequence[object]) -> list[str]:
    """An item is a name, a list of names with commas, or a range."""
    return list(dict.fromkeys(name for item in items for name in find_names(names, str(item))))


def as_typed(options: Mapping[str, Any]) -> str:
    pairs = (
        (name, value)
        for name, given in options.items()
        for value in (several(given) if name == "groups" else [given])
    )
    return " ".join(
        f"{name}={','.join(map(str, value)) if isinstance(value, list | tuple) else value}"
        for name, value in pairs
    )


def _value(text: str) -> object:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return _WORDS.get(text.lower(), text.lower())


def kernels_of(estimator: Any) -> str | None:
    """The folder of compiled kernels that it needs."""
    if isinstance(estimator, MGR):
        return "mgr"
    return "gpca" if hasattr(estimator, "max_columns") else None
