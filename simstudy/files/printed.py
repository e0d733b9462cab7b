"""Numbers as papers print them."""

from decimal import Decimal, InvalidOperation


def printed_number(text: str) -> tuple[float, float]:
    """The value of a printed number, and the size of its last digit."""
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise ValueError(f"{text!r} is not a number") from None
    if not number.is_finite() or abs(number.adjusted()) > 300:
        raise ValueError(f"{text!r} is not a finite number")
    return float(number), 10.0 ** int(number.as_tuple().exponent)
