"""Numbers and parameter values as text. A missing number is ""."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from simstudy.files.printed import printed_number

_SMALLEST_FIXED, _LARGEST_FIXED = 1e-5, 1e7
_MOST_DECIMALS = 12


def fixed(value: float, digits: int) -> str:
    """`digits` decimals, or a power of ten where those would be too long."""
    if math.isnan(value):
        return ""
    if abs(value) >= _LARGEST_FIXED:
        return f"{value:.3e}"
    if 0 < abs(value) < _SMALLEST_FIXED and digits > 8:
        return f"{value:.{min(max(digits + math.floor(math.log10(abs(value))), 1), 6)}e}"
    # A figure half-way between two prints the same whatever noise its last digits hold.
    return f"{round(value, digits + 6):z.{min(digits, _MOST_DECIMALS)}f}"


def error(value: float, digits: int) -> str:
    """Like `fixed`, but a standard error that is not zero never looks like zero."""
    step = 10.0**-digits
    return f"<{fixed(step, digits)}" if 0 < value < step / 2 else fixed(value, digits)


def interval(low: float, high: float, digits: int) -> str:
    return "" if math.isnan(low) else f"({fixed(low, digits)}, {fixed(high, digits)})"


def p_value(value: float) -> str:
    if value < 1e-300:
        return "<1e-300"
    return f"{value:.1e}" if value < 1e-4 else fixed(value, 4)


def digits_for(estimates: Sequence[float], errors: Sequence[float]) -> int:
    """Decimals that give a typical error two significant digits, or else an estimate four."""
    size = typical(estimates) or 1.0
    error = typical(errors)
    value, significant = (error, 2) if error > 1e-9 * size else (size, 4)
    return max(0, significant - 1 - math.floor(math.log10(value)))


def printed_digits(printed: str) -> int | None:
    """The decimal place of the last digit of a printed figure, if it is a number."""
    try:
        return -round(math.log10(printed_number(printed)[1]))
    except ValueError:
        return None


def is_corrected(printed: str, judged: float) -> bool:
    """Whether the figure that was judged is another than the one printed."""
    try:
        return not math.isclose(printed_number(printed)[0], judged)
    except ValueError:
        return bool(printed)


def correction(judged: float) -> str:
    return f"Judged against {judged:.12g}."


def parameter(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"({', '.join(map(parameter, value))})"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "none" if math.isnan(value) else f"{value:.12g}"
    return "none" if value is None else str(value)


def spelt_apart(values: Iterable[Any], spell: Callable[[Any], str]) -> dict[Any, str]:
    """The text of each value. Where two would print alike, both are given exactly."""
    distinct = (value if value == value else None for value in dict.fromkeys(values))  # not NaN
    texts = {value: spell(value) for value in distinct}
    counts = Counter(texts.values())
    return {
        value: text if counts[text] == 1 else _exact(value, text) for value, text in texts.items()
    }


def _exact(value: object, text: str) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    return repr(value) if isinstance(value, float | tuple) else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def typical(values: Sequence[float]) -> float:
    """The median size of the values that are finite and not zero."""
    sizes = sorted(abs(value) for value in values if 0 < abs(value) < math.inf)
    return sizes[len(sizes) // 2] if sizes else 0.0
