import pytest

from simstudy.tables import latex_text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Cp# 50%_a & <b>", r"Cp\# 50\%\_a \& $<$b$>$"),
        ("$x$", r"$\$$x$\$$"),
        ("[bold]", "{[}bold{]}"),
        (r"\input{x}", r"$\backslash$input\{x\}"),
        ("Erdős λ", r"Erd\H{o}s $\lambda$"),
        ("ρ_y", r"$\rho_y$"),
        ("Bias-eliminated", "Bias-eliminated"),
        ("a--b", "a-{}-b"),
    ],
)
def test_text_stays_text(text, expected):
    assert latex_text.escape(text) == expected


def test_numbers_get_minus_signs_and_powers_of_ten():
    assert latex_text.number("(-0.5, 2.3e-06)") == r"($-$0.5, 2.3${}\times10^{-6}$)"


def test_only_a_letter_is_taken_for_mathematics():
    names = ["n", "rho_y", "x_1", "sizes", "input", "n_obs", "$"]
    assert list(map(latex_text.as_symbol, names)) == ["n", r"\rho_y", "x_1", "", "", "", ""]
