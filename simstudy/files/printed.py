"""Numbers as papers print them."""

import math
import re
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from simstudy.files import numerals

_TYPOGRAPHY = str.maketrans(
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻（）％＜＞\u00a0\u2009\u202f", "0123456789-()%<>   ", "*†‡$"
)
_POWER = re.compile(r"\s*(?:[×x·]|\\times)\s*10\^?[{(]?([-−–+]?\d+)[})]?")
_FIGURE = re.compile(
    r"(?P<bound>[<>≤≥])?=?\s*(?P<value>[^()\[\]±%]+?)\s*%?\s*"
    r"(?:(?:[(\[]\s*±?|±|\+/-)\s*(?P<se>[^()\[\]±%]+?)\s*%?\s*[)\]]?\s*%?)?"
)


class Printed(NamedTuple):
    value: float
    step: float  # the size of its last digit
    se: float = math.nan
    bound: int = 0  # -1 for <0.001, and 1 for >0.999
    percent: bool = False


def printed_number(text: str) -> tuple[float, float]:
    """The value of a printed number, and the size of its last digit."""
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise ValueError(f"{text!r} is not a number") from None
    if not number.is_finite() or abs(number.adjusted()) > 100:
        raise ValueError(f"{text!r} is not a finite number")
    return float(number), 10.0 ** max(int(number.as_tuple().exponent), -100)


def is_blank(text: str) -> bool:
    """Whether the paper gives no figure here."""
    return numerals.is_missing(text) or not text.strip("-−‐‑‒–—―… ")


def _parts(text: str) -> re.Match[str] | None:
    plain = text.translate(_TYPOGRAPHY).replace("\\%", "%").strip()
    return _FIGURE.fullmatch(_POWER.sub(r"e\1", plain))


def decimal_mark(texts: list[str]) -> str:
    """That of the figures which hold more than a number; a file's reader has set the others."""
    found = (_parts(text) for text in texts if "," in text)
    numbers = [
        number for parts in found if parts for number in parts.group("value", "se") if number
    ]
    return numerals.decimal_mark(numbers, ",") or "."


def _number(text: str, mark: str) -> tuple[float, float]:
    text = re.sub(r"^(\D) ", r"\1", text)  # a space after the sign
    return printed_number(numerals.plain(text, "." if "." in text else mark) or text)


def read_printed(text: str, mark: str = ".") -> Printed:
    """Such as 3.06 (0.31), 3.06 ± 0.31, 95.2%, <0.001 or 1.2×10⁻³. Stars are passed over."""
    parts = _parts(text)
    if parts is None:
        raise ValueError(f"{text!r} is not a number")
    value, step = _number(parts["value"], mark)
    bound = 0 if not parts["bound"] else -1 if parts["bound"] in "<≤" else 1
    se = read_error(parts["se"], mark) if parts["se"] else math.nan
    if parts["se"] and parts["se"].isdigit() and se >= 1 > step:
        raise ValueError(f"the error in {text!r} could be in units of the last digit; write it out")
    return Printed(value, step, se, bound, "%" in text.translate(_TYPOGRAPHY))


def read_error(text: str, mark: str = ".") -> float:
    """A standard error. One that was rounded to 0 may be up to half its last digit."""
    se, step = _number(text.translate(_TYPOGRAPHY).strip("()[]±%< "), mark)
    if se < 0:
        raise ValueError(f"the standard error {text!r} is negative")
    return se or (step / 2 if step < 1 else 0.0)
