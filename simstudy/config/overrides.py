"""key=value words, in Hydra's grammar, as Python values. A list holds the values to sweep."""

import math
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import ChoiceSweep, QuotedString, RangeSweep
from hydra.errors import HydraException

from simstudy.config import limits
from simstudy.errors import InputError
from simstudy.study.invocation import TEXT_KEYS

# Hydra's grammar refuses many characters that paths hold, so these are taken as typed.
_ONE_TEXT = ("out", "store", "save", "method", "engine.address")


def parse_overrides(words: Iterable[str]) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    for word in words:
        key, _, text = word.partition("=")
        key = key.strip().lstrip("+")
        if not text.strip():
            raise InputError(f"{key}= needs a value")
        value = _unquoted(text) if key in _ONE_TEXT else _parse(key, text)
        if key == "add":
            value = [*overrides.get(key, []), *value]
        elif key in overrides and overrides[key] != value:
            raise InputError(f"{key} is given twice; list its values as {key}=a,b")
        overrides[key] = value
    return overrides


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _parse(key: str, text: str) -> Any:
    if key in TEXT_KEYS:
        inner = text[1:-1] if text.startswith("[") and text.endswith("]") else text
        return [_unquoted(item) for item in inner.split(",") if item.strip()]
    value = parse_value(key, text)
    # For a method's option, [1,2] is one value and 1,2 is two.
    return [value] if "." in key and text.startswith("[") and _is_one_list(text) else value


def _is_one_list(text: str) -> bool:
    return not OverridesParser.create().parse_override(f"key={text}").is_sweep_override()


def parse_value(key: str, text: str) -> Any:
    try:
        value = OverridesParser.create().parse_override(f"key={text}").value()
    except (HydraException, RecursionError, ValueError):
        raise InputError(
            f"cannot read {key}={text[:80]}; write a value, a list such as 30,60, or "
            "range(start,stop,step), and put quotes round text with other characters"
        ) from None
    if isinstance(value, RangeSweep):
        return _expand(value, f"{key}={text}")
    return _plain(value.list if isinstance(value, ChoiceSweep) else value, key)


def _plain(value: Any, key: str) -> Any:
    if isinstance(value, QuotedString):
        return value.text
    if isinstance(value, list):
        return [_plain(item, key) for item in value]
    if isinstance(value, dict):
        return {name: _plain(item, key) for name, item in value.items()}
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(f"{key} takes values, lists and ranges, but no other function of Hydra's")


def _expand(sweep: RangeSweep, word: str) -> list[Any]:
    """In decimals, since in floating point range(0,0.4,0.1) would reach 0.4."""
    bounds = (sweep.start, sweep.stop, sweep.step)
    start, stop, step = (Decimal(str(bound)) for bound in bounds)
    if not (step and all(bound.is_finite() for bound in (start, stop, step))):
        raise InputError(f"{word} needs finite bounds, and a step that is not 0")
    count = math.ceil((stop - start) / step)
    if count <= 0:
        raise InputError(f"{word} is an empty range; it runs from start up to, but without, stop")
    limits.within(count, limits.CELLS, f"values in {word}")
    kind = int if all(isinstance(bound, int) for bound in bounds) else float
    return [kind(start + index * step) for index in range(count)]


def normalised(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Overrides from Python or the command line in one form, with NumPy's types made plain."""
    return {key: _python_value(value, key) for key, value in sorted(overrides.items())}


def _python_value(value: Any, key: str) -> Any:
    if isinstance(value, tuple) and "." in key:
        return value  # an option's own value, such as the sizes of layers
    if isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim):
        limits.within(len(value), limits.CELLS, f"values of {key}")
        items = [item if isinstance(item, list) else _python_value(item, key) for item in value]
        return items if len(items) != 1 or isinstance(items[0], list) else items[0]
    if isinstance(value, np.generic):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
