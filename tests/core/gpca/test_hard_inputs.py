"""Degenerate, extreme and wrong inputs, given straight to the kernels."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from simstudy.core import gpca
from simstudy.errors import InputError
from tests.core.gpca import plain
from tests.core.gpca.agreement import SEARCHES, assert_same, fit_with, peak_memory

pytestmark = pytest.mark.filterwarnings("error")

FACTORIAL = np.array(list(product([-1.0, 1.0], repeat=4)))


@pytest.fixture(params=SEARCHES)
def search(request):
    return request.param


@pytest.fixture(params=[False, True], ids=["through 0", "intercept"])
def fit(request, search):
    return partial(fit_with, gpca, search, intercept=request.param)


def sample(n=20, p=5):
    rng = np.random.default_rng(3)
    X = rng.standard_normal((n, p))
    return X, X[:, :2].sum(axis=1) + rng.standard_normal(n)


def test_a_constant_column_gets_no_coefficient(fit):
    X, y = sample()
    wider = fit(np.column_stack([X, np.full(len(y), 0.1)]), y)
    assert wider.coef[-1] == 0
    assert_allclose(wider.coef[:-1], fit(X, y).coef, atol=1e-10)


def test_nothing_varies(fit):
    found = fit(np.full((6, 3), 0.1), np.arange(6.0))
    assert (found.groups, found.ranks, found.coef.tolist()) == ((), (), [0, 0, 0])
    assert found.intercept == (2.5 if fit.keywords["intercept"] else 0)


def test_a_response_of_zeros(fit):
    X, y = sample()
    found = fit(X, 0 * y)
    assert found.press == 0
    assert not found.coef.any()


def test_an_exact_fit_takes_no_column_for_its_rounding():
    X, _ = sample()
    found = gpca.mpcr(X, 3 * X[:, 2])
    assert found.groups == ((2,),)
    assert_allclose(found.coef, [0, 0, 3, 0, 0], atol=1e-12)


def test_one_column_is_least_squares(fit):
    X, y = sample(p=1)
    x = X[:, 0] - fit.keywords["intercept"] * X.mean()
    assert fit(X, y).coef == pytest.approx([x @ y / (x @ x)], rel=1e-12)


@pytest.mark.parametrize("search", [search for search in SEARCHES if search != "pcr"])
def test_a_copy_of_a_column_never_joins_its_group(fit):
    X, y = sample()
    found = fit(np.column_stack([X, X[:, 0]]), y)
    assert found.groups
    assert not any({0, 5} <= set(group) for group in found.groups)
    assert abs(found.coef).max() < 10


def test_more_components_than_the_rank():
    X, y = sample(p=2)
    summed = np.column_stack([X, X.sum(axis=1)])
    with pytest.warns(UserWarning, match="has rank 2"):
        found = gpca.fixed_group(summed, y, [0, 1, 2], 3)
    assert_allclose(summed @ found.coef, X @ np.linalg.lstsq(X, y)[0], atol=1e-12)


def test_three_rows_and_five_columns(fit, search):
    X, y = sample(n=3)
    found = fit(X, y)
    assert 0 < sum(found.ranks) <= 2
    assert_same(found, fit_with(plain, search, X, y, **fit.keywords), X)


def test_a_shuffled_factorial(fit):
    rng = np.random.default_rng(0)
    y = FACTORIAL @ [3, 2, 0, 0] + rng.standard_normal(16)
    for order in (rng.permutation(16) for _ in range(5)):
        assert_same(fit(FACTORIAL[order], y[order]), fit(FACTORIAL, y), FACTORIAL, tolerance=1e-10)


def test_no_cut_between_equal_eigenvalues():
    with pytest.warns(UserWarning, match="equal eigenvalues"):
        assert gpca.fixed_group(FACTORIAL, np.arange(16.0), [0, 1, 2], 1).ranks == (3,)


def test_a_model_with_a_leverage_of_one_is_not_chosen(fit):
    X, y = sample(p=1)
    lone = np.eye(len(y))[:, :1]
    assert gpca.fixed_group(lone, y, [0], 1, **fit.keywords).press == np.inf
    assert gpca.fixed_group_cv(lone, y, [0], 1, **fit.keywords) == np.inf
    assert fit(lone, y).groups == ()
    assert fit(np.column_stack([X, lone]), y).ranks == (1,)


@pytest.mark.parametrize(("x_unit", "y_unit"), [(1, 1e-17), (1e9, 1), (1e-170, 1), (1e170, 1e100)])
def test_units(fit, x_unit, y_unit):
    X, y = sample()
    before, after = fit(X, y), fit(X * x_unit, y * y_unit)
    assert (after.groups, after.ranks) == (before.groups, before.ranks)
    assert after.press / y_unit**2 == pytest.approx(before.press, rel=1e-10)
    assert_allclose(after.coef * x_unit / y_unit, before.coef, atol=1e-10)


def test_a_distant_origin(search):
    X, y = sample()
    X = (X + 1e8) - 1e8  # so that the shift itself rounds nothing
    before, after = (fit_with(gpca, search, X + shift, y, intercept=True) for shift in (0, 1e8))
    assert (after.groups, after.ranks) == (before.groups, before.ranks)
    assert_allclose(after.coef, before.coef, atol=1e-10)


def test_any_layout_of_whole_numbers_is_read_and_left_unchanged(fit):
    X, y = (np.round(10 * part) for part in sample())
    kept = X.copy(), y.copy()
    strided = np.asfortranarray(np.repeat(X, 2, axis=0).astype(np.int32))[::2]
    assert_same(fit(strided, y.astype(np.float32)), fit(X, y), X, tolerance=0)
    assert_array_equal(X, kept[0])
    assert_array_equal(y, kept[1])


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_value_that_is_not_finite_is_located(fit, value):
    X, y = sample()
    y[7] = value
    with pytest.raises(InputError, match=r"y is .* row 7"):
        fit(X, y)
    X[4, 2] = value
    with pytest.raises(InputError, match=r"column 2 of X .* row 4"):
        fit(X, y)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda X, y: gpca.mpcr(X, y[1:]), r"\(20, 5\) and \(19,\)"),
        (lambda X, y: gpca.gpcr(X[:1], y[:1]), "at least 2 rows"),
        (lambda X, y: gpca.gpcr_h(X, y, max_columns=0), "max_columns"),
        (lambda X, y: gpca.mpcr(X, y, selection="mvc"), "mcv"),
        (lambda X, y: gpca.mgpcr(X, y, ranks=[1]), "together with their groups"),
        (lambda X, y: gpca.mgpcr(X, y, groups=[[0], [1]], ranks=[1]), "each of the 2 group"),
        (lambda X, y: gpca.fixed_group(X, y, [0, 5], 1), "columns 0 to 4"),
        (lambda X, y: gpca.fixed_group_cv(X, y, [1, 1], 1), "twice"),
        (lambda X, y: gpca.search_cost("gpcrh", *X.shape), "gpcr_h"),
    ],
)
def test_wrong_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call(*sample())


def test_memory_is_linear_in_the_rows(search):
    gpca.warm_up()
    few, many = (peak_memory(partial(fit_with, gpca, search, *sample(n))) for n in (300, 3000))
    assert many < 11 * few
    assert many < 3000 * 3000 * 8 / 4  # a quarter of one hat matrix


@pytest.mark.parametrize("method", ["mpcr", "mpcr_cv", "gpcr", "gpcr_h", "mgpcr"])
def test_the_forecast_for_wide_data_falls_with_the_bound_on_a_group(method):
    seconds = [gpca.search_cost(method, 60, 401, bound) for bound in (1, 10, 50, 59, None)]
    assert 0 < seconds[0] < seconds[1] < seconds[2] < seconds[3] == seconds[4]


@pytest.mark.parametrize("shift", [1e3, 1e6])
def test_pcr_without_an_intercept_loses_no_digits_to_large_means(shift):
    rng = np.random.default_rng(0)
    X, beta = np.round(rng.standard_normal((20, 4)) * 64) / 64 + shift, np.array([1.0, -2, 3, -2])
    fit = gpca.pcr(X, X @ beta)
    assert fit.ranks == (4,)
    np.testing.assert_allclose(fit.coef, beta, rtol=1e-12)
