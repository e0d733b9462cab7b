"""Numbers and parameter values as text. A missing number is ""."""

import math
from collections.abc import Sequence

from simstudy.study.published import printed_number

_LARGEST_FIXED = 1e7
_MOST_DECIMALS = 8


def fixed(value: float, digits: int) -> str:
    """`digits` decimals, or a power of ten where those would be too long."""
    if math.isnan(value):
        return ""
    if value and (abs(value) >= _LARGEST_FIXED or digits > _MOST_DECIMALS):
        return f"{value:.3e}"
    return f"{value:z.{min(digits, _MOST_DECIMALS)}f}"


def error(value: float, digits: int) -> str:
    """Like `fixed`, but a standard error that is not zero never looks like zero."""
    return f"{value:.1g}" if 0 < value < 0.5 * 10**-digits else fixed(value, digits)


def interval(low: float, high: float, digits: int) -> str:
    return "" if math.isnan(low) else f"({fixed(low, digits)}, {fixed(high, digits)})"


def p_value(value: float) -> str:
    if value < 1e-300:
        return "<1e-300"
    return f"{value:.1e}" if value < 1e-4 else fixed(value, 4)


def digits_for(estimates: Sequence[float], errors: Sequence[float]) -> int:
    """Decimals that give a typical error two significant digits, or else an estimate four."""
    size = _typical(estimates) or 1.0
    error = _typical(errors)
    value, significant = (error, 2) if error > 1e-9 * size else (size, 4)
    return max(0, significant - 1 - math.floor(math.log10(value)))


def printed_digits(printed: str) -> int | None:
    """The decimal place of the last digit of a printed figure, if it is a number."""
    try:
        return -round(math.log10(printed_number(printed)[1]))
    except ValueError:
        return None


def parameter(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "none" if math.isnan(value) else f"{value:.12g}"
    return "none" if value is None else str(value)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _typical(values: Sequence[float]) -> float:
    sizes = sorted(abs(value) for value in values if 0 < abs(value) < math.inf)
    return sizes[len(sizes) // 2] if sizes else 0.0
