import math

import pytest

from simstudy.tables import numbers
from simstudy.tables.table import wrap_words


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (numbers.fixed(-1e-9, 2), "0.00"),
        (numbers.fixed(0.125 + 1e-16, 2), numbers.fixed(0.125 - 1e-16, 2)),
        (numbers.fixed(2.5e12, 2), "2.500e+12"),
        (numbers.fixed(5.97741e-6, 10), "5.9774e-06"),
        (numbers.fixed(math.inf, 2), "inf"),
        (numbers.fixed(math.nan, 2), ""),
        (numbers.error(0.0004, 2), "<0.01"),
        (numbers.p_value(0.0), "<1e-300"),
        (numbers.p_value(math.nan), ""),
    ],
)
def test_numbers(text, expected):
    assert text == expected


def test_digits_follow_the_standard_error_or_else_the_estimate():
    assert numbers.digits_for([0.95], [0.0069]) == 4
    assert numbers.digits_for([123.456], [math.nan]) == 1
    assert [numbers.printed_digits(each) for each in ["1.50", "2.3e-6", "7", ""]] == [2, 7, 0, None]


def test_a_list_is_broken_only_if_it_is_longer_than_a_line():
    assert wrap_words("n = (4, 4), sd = (1, 2)", 21) == ["n = (4, 4),", "sd = (1, 2)"]
    assert wrap_words("n = (40, 40, 40)", 12) == ["n = (40, 40,", "40)"]
