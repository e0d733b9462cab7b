"""What crosses between the languages, and under which names it arrives."""

import copy
import inspect
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis.extra.numpy import array_shapes, arrays

from simstudy.errors import ImpossibleCell
from simstudy.usercode.r.rds import rds_of
from tests.usercode.r.calls import X, Y

FRAME = """data.frame(x = c(0.1, NA), n = c(NA, 2L), ok = c(TRUE, NA), s = c("é", NA),
    g = factor(c("b", NA), c("b", "a"), ordered = TRUE), day = as.Date(c("2020-02-29", NA)),
    row.names = c("u", "v"))"""


def test_doubles_cross_bit_for_bit(r_function):
    design = r_function("f <- function(x) list(0, back = x)")

    @settings(max_examples=50)
    @given(arrays(float, array_shapes(min_side=2)))
    def check(array):
        back = design(x=array).back
        assert back.shape == array.shape
        assert np.array_equal(np.isnan(back), np.isnan(array))
        assert back[back == back].tobytes() == array[array == array].tobytes()

    check()


@pytest.mark.parametrize(
    ("value", "in_r"),
    [
        (np.array([[1.0, 2, 3], [4, 5, 6]]), "rbind(c(1, 2, 3), c(4, 5, 6))"),
        (np.arange(3), "0:2"),
        (np.array([2**40, 1]), "c(2^40, 1)"),
        (np.ma.array([1, 2], mask=[0, 1]), "c(1L, NA)"),
        ([True, None], "c(TRUE, NA)"),
        ([1, 2.5], "c(1, 2.5)"),
        ({"a": None, "b": [1, "x"]}, 'list(a = NULL, b = list(1L, "x"))'),
        ('"); quit(); ("\\ é\n', r'"\"); quit(); (\"\\ é\n"'),
        (pd.Series([1.5, np.nan], ["a", "b"]), "c(a = 1.5, b = NA)"),
        (pd.Categorical(["b", None], ["b", "a"]), 'factor(c("b", NA), c("b", "a"))'),
        (
            pd.DataFrame({"n": pd.array([1, None]), "s": ["a", None], "ok": [True, False]}),
            'data.frame(n = c(1L, NA), s = c("a", NA), ok = c(TRUE, FALSE))',
        ),
    ],
)
def test_python_values_arrive_as_r_would_write_them(r_function, value, in_r):
    assert r_function(f"f <- function(x) identical(x, {in_r})")(value) is True


@pytest.mark.parametrize(
    "value",
    [
        FRAME,
        "c(a = 1L, b = NA)",
        "c(NA, NaN, -Inf)",
        "matrix(1:6 / 7, 2, dimnames = list(NULL, c('a', 'b', 'c')))",
        "ts(c(1, 2, 3), start = 2000)",
        "table(g = c(1, 1, 2), h = c(1, 2, 2))",
        "list(a = 1:2, b = list(c = 'x', d = NULL))",
        "structure(list(1, 'a'), class = 'mine')",
        "quote(y ~ x)",
    ],
)
def test_an_r_designs_data_reach_an_r_method_unchanged(r_function, value):
    (part,) = r_function(f"f <- function() list({value})")().data
    part = pickle.loads(pickle.dumps(copy.deepcopy(part)))
    assert r_function(f"f <- function(x) identical(x, {value})")(part) is True


def test_an_r_frame_is_a_pandas_frame(r_function):
    (frame,) = r_function(f"f <- function() {FRAME}")().data
    assert frame.loc["u", ["x", "ok", "s", "g"]].tolist() == [0.1, True, "é", "b"]
    assert frame.isna().sum().tolist() == [1] * 6
    assert (frame.n.dtype, frame.day["u"]) == ("Int64", pd.Timestamp("2020-02-29"))
    assert frame.g.cat.ordered


@pytest.mark.parametrize(
    "body",
    [
        "list(X, y, beta = b)",
        "list(y = y, beta = matrix(b), X = X)",
        "list(data = list(X, y), beta = b)",
    ],
)
def test_a_designs_facts_are_kept_from_its_data(r_function, body):
    draw = r_function(
        f"f <- function() {{ X <- diag(3)[, 1:2]; b <- c(2, 3); y <- X %*% b; {body} }}"
    )()
    assert [part.shape for part in draw.data] == [(3, 2), (3,)]
    assert (list(draw.facts), draw.beta.tolist()) == (["beta"], [2, 3])


def test_a_design_says_what_is_wrong(r_function):
    with pytest.raises(ValueError, match="no data among sample, truth; leave the data unnamed"):
        r_function("f <- function() list(sample = 1:3, truth = 0)")()
    with pytest.raises(ImpossibleCell, match="n is 1"):
        r_function("f <- function(n) impossible_cell('n is ', n)")(n=1)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("c(`50%` = 2)", 2.0),
        ("NULL", None),
        ("c(estimate = c(x = 1), p.value = 0.5)", {"estimate": 1, "p_value": 0.5}),
        ("c(a = 1, b = 2)", {"estimate": {"a": 1, "b": 2}, "a": 1}),
        (
            "list(estimate = c(a = 1, b = 2), note = NA_character_)",
            {"estimate": {"a": 1, "b": 2}, "note": None},
        ),
        ("list(conf.int = rbind(a = 1:2, b = 3:4), f = sum)", {"ci_high": {"a": 2, "b": 4}}),
        ("data.frame(term = c('a', 'b'), std.error = c(1, 2))", {"se": {"a": 1, "b": 2}}),
        ("data.frame(estimate = 3, df = 2L)", {"estimate": 3, "df": 2}),
    ],
)
def test_results_get_the_names_that_metrics_read(r_function, body, expected):
    result = r_function(f"f <- function(x) {body}")(Y)
    assert ({n: result[n] for n in expected} if isinstance(expected, dict) else result) == expected


def test_a_test_gives_its_estimate_interval_and_p_value(r_function):
    function = r_function("f <- function(x, y) t.test(x, y)")
    result = function(np.array([3.0, 5.0]), np.array([0.0, 2.0]))
    # Two degrees of freedom, for which the t distribution has a closed form.
    t, critical = 3 / 2**0.5, 0.95 * (2 / (1 - 0.95**2)) ** 0.5
    expected = [3, 2**0.5, 1 - t / (2 + t**2) ** 0.5, 3 + critical * 2**0.5]
    assert [result[n] for n in ("estimate", "se", "p_value", "ci_high")] == pytest.approx(expected)


@pytest.mark.parametrize(
    "body",
    [
        "coef(lm(y ~ X))",
        "as.matrix(coef(lm(y ~ X)))",
        "coef(lm(y ~ X3 + X1 + X4 + X2, data.frame(X, y)))",
        "list(coefficients = coef(lm(y ~ X)))",
        "{ b <- qr.solve(cbind(1, X), y); list(coef = matrix(b[-1]), intercept = b[1]) }",
    ],
)
def test_coefficients_in_any_usual_form(r_function, body):
    result = r_function(f"f <- function(X, y) {body}")(X, Y)
    expected = np.linalg.lstsq(np.c_[np.ones(20), X], Y)[0]
    np.testing.assert_allclose([result["intercept"], *result["coef"]], expected)


@pytest.mark.parametrize("selected", ["c(2, 4)", "c(FALSE, TRUE, FALSE, TRUE)", "c('X4', 'X2')"])
def test_selected_columns_count_from_one(r_function, selected):
    result = r_function(f"f <- function(X, y) list(coef = 1:4, selected = {selected})")(X, Y)
    assert result["selected"].tolist() == [False, True, False, True]


def test_the_signature_has_rs_names_and_defaults(r_function):
    function = r_function(
        """f <- function(x, n.folds = 5, lambda = -0.5, how = c("a", "b"), k = length(x), ...,
                         sizes = c(1, 2), none = NULL, last)
          list(double = is.double(n.folds), how = match.arg(how), k = k, more = list(...)$more)"""
    )
    defaults = {n: p.default for n, p in inspect.signature(function).parameters.items()}
    assert (defaults["n.folds"], defaults["lambda"], defaults["sizes"]) == (5, -0.5, [1, 2])
    assert (defaults["none"], defaults["last"]) == (None, inspect.Parameter.empty)
    result = function(Y, **{"n.folds": 3, "how": defaults["how"], "k": defaults["k"], "more": "x"})
    assert result == {"double": True, "how": "a", "k": 20, "more": "x"}


def test_r_reads_a_saved_draw(r_function):
    Path("draw.rds").write_bytes(rds_of({"X": X, "y": Y}, {"sigma": 1.0, "sampler": print}))
    same = "f <- function(X, y) identical(readRDS('draw.rds'), list(X = X, y = y, sigma = 1))"
    assert r_function(same)(X, Y) is True
