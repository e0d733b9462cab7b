import math

import pytest

from simstudy.files.printed import Printed, decimal_mark, is_blank, read_printed


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3.06 (0.31)", Printed(3.06, 0.01, 0.31)),
        ("3.06(.31)", Printed(3.06, 0.01, 0.31)),
        ("3.06\u00a0±\u00a00.31", Printed(3.06, 0.01, 0.31)),
        ("3.06* [0.31]", Printed(3.06, 0.01, 0.31)),
        ("1.00 (0.00)", Printed(1, 0.01, 0.005)),
        ("1,234.5 (12.0)", Printed(1234.5, 0.1, 12)),
        ("95.2%", Printed(95.2, 0.1, percent=True)),
        ("95.2 % (0.7 %)", Printed(95.2, 0.1, 0.7, percent=True)),
        ("<0.001", Printed(0.001, 0.001, bound=-1)),
        ("< .001", Printed(0.001, 0.001, bound=-1)),
        ("≥99.9%", Printed(99.9, 0.1, bound=1, percent=True)),
        ("−0.50", Printed(-0.5, 0.01)),
        ("– 0.50†", Printed(-0.5, 0.01)),
        ("2.20e-6", Printed(2.2e-6, 1e-8)),
        ("1.2 × 10⁻³", Printed(0.0012, 1e-4)),
        (r"$1.2\times 10^{-3}$", Printed(0.0012, 1e-4)),
    ],
)
def test_figures_as_papers_print_them(text, expected):
    assert tuple(read_printed(text)) == pytest.approx(tuple(expected), nan_ok=True)


def test_a_decimal_comma_is_told_from_the_column():
    mark = decimal_mark(["3,061 (0,310)", "12,5%"])
    assert read_printed("3,061 (0,310)", mark)[:3] == pytest.approx((3.061, 0.001, 0.31))
    assert math.isnan(read_printed("12,5%", mark).se)


@pytest.mark.parametrize("text", ["", "-", "–", "—", "−", "---", "NA"])
def test_a_dash_is_no_figure(text):
    assert is_blank(text)


@pytest.mark.parametrize(
    "text", ["about 3", "3.06 (0.2, 0.4)", "3.06 (-0.3)", "3.06(31)", "inf", "1e999", "1 2", "<"]
)
def test_what_is_no_figure_or_has_two_readings_is_refused(text):
    with pytest.raises(ValueError, match=r"number|negative|last digit"):
        read_printed(text)
