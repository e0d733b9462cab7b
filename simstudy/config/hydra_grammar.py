"""Values that take Hydra's own parser: ranges, quoted text, lists and mappings."""

import math
from decimal import Decimal
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import ChoiceSweep, QuotedString, RangeSweep
from hydra.errors import HydraException

from simstudy.config import limits
from simstudy.errors import InputError


def parse(key: str, text: str) -> Any:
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
