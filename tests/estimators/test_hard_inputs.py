"""Inputs that trip other tools, for every estimator that they can reach."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from simstudy import estimators as e
from simstudy.errors import InputError
from tests.estimators.cases import MULTI_RESPONSE, REGRESSORS, SEARCHES, close, draw

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

X = np.array([[1, 2], [2, 1], [3, 5], [4, 3], [5, 7]], float)
y = np.array([1, 3, 2, 5, 4], float)
RULES = [e.PCR(selection=rule) for rule in ("cv", "variance", "cp", "park", "association")]
MODELS = [*(kind() for kind in REGRESSORS), *RULES, e.MPCR(selection="cv")]
LINEAR = [model for model in MODELS if not isinstance(model, e.KernelPCR)]
MULTI = [*(kind() for kind in MULTI_RESPONSE), *RULES]
COUNTED = [e.PCR, e.PLS, e.CSR, e.SupervisedPCR]
CHOICES = ("n_components_", "groups_", "n_vectors_", "n_columns_", "repetitions_")


def each(models):
    return pytest.mark.parametrize("model", models, ids=repr)


def fit(model, X, y, **options):
    return clone(model).set_params(**options).fit(X, y)


def quiet_fit(model, X, y, **options):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return fit(model, X, y, **options)


def choice(model):
    return [getattr(model, name, None) for name in CHOICES]


@each(MODELS)
@pytest.mark.parametrize("scale", [False, True])
def test_a_constant_column_changes_nothing(model, scale):
    X, y = draw(0, p=2)
    padded = np.c_[X, np.full(20, 0.1)]
    with_it, without = fit(model, padded, y, scale=scale), fit(model, X, y, scale=scale)
    close(with_it.predict(padded), without.predict(X))
    if hasattr(with_it, "coef_"):
        assert with_it.coef_[2] == 0
        close(with_it.coef_[:2], without.coef_)


@each(MODELS)
def test_nothing_varies(model):
    X, y = draw(0)
    close(fit(model, np.ones_like(X), y).predict(X), np.full(20, y.mean()))
    close(fit(model, X, np.full(20, 0.1)).predict(X), np.full(20, 0.1))


@each([*(kind(3) for kind in COUNTED), e.KernelPCR(3, kernel="linear"), e.OLS()])
@pytest.mark.parametrize("shift", [0, 1e8])
def test_more_components_than_the_rank(model, shift):
    summed = np.c_[X, X.sum(axis=1)] / 3 + shift
    with pytest.warns(UserWarning, match="rank 2"):
        fitted = fit(model, summed, y)
    close(fitted.predict(summed), e.OLS().fit(X, y).predict(X), 1e-6)
    assert np.all(abs(getattr(fitted, "coef_", 0)) < 10)


@each(MODELS)
def test_a_duplicated_column(model):
    X, y = draw(1, p=3)
    doubled = np.c_[X, X[:, 0]]
    fitted = quiet_fit(model, doubled, y)
    assert np.isfinite(fitted.predict(doubled)).all()
    assert np.all(abs(getattr(fitted, "coef_", 0)) < 10)
    assert not any({0, 3} <= set(group) for group in getattr(fitted, "groups_", []))


def test_three_rows_and_five_columns():
    X, y = draw(0, 3, 5)
    for exact in (e.PCR(2), e.PLS(2), e.CSR(2), e.Ridge(0), e.OLS()):
        close(quiet_fit(exact, X, y).predict(X), y)
    for kind in set(REGRESSORS) - {e.MGR, e.OLS}:
        assert np.isfinite(kind().fit(X, y).predict(X)).all()
    for kind in SEARCHES:
        assert max(map(len, kind().fit(X, y).groups_)) <= 2
    with pytest.raises(InputError, match="3 samples"):
        e.MGR().fit(X, y)


@each([*MODELS, *(kind(1) for kind in COUNTED), e.PCR(max_components=2), e.KernelPCR(1)])
@pytest.mark.parametrize("whole_numbers", [False, True])
def test_a_shuffled_factorial(model, whole_numbers):
    rng = np.random.default_rng(0)
    X = np.array(list(product([-1.0, 1.0], repeat=4)))
    y = X @ [2, 1, 1, 0] + X.prod(axis=1) if whole_numbers else X[:, 0] + rng.normal(size=16)
    first = quiet_fit(model, X, y)
    for _ in range(3):
        order = rng.permutation(16)
        again = quiet_fit(model, X[order], y[order])
        assert choice(again) == choice(first)
        close(again.predict(X), first.predict(X))


def test_a_cut_between_equal_eigenvalues_is_moved_and_announced():
    X = np.array(list(product([-1.0, 1.0], repeat=3)))
    with pytest.warns(UserWarning, match="equal eigenvalues; using 3"):
        assert e.PCR(1).fit(X, np.arange(8)).n_components_ == 3


def test_a_row_of_leverage_one():
    X, y = draw(0, p=2)
    X, y = np.c_[X, np.eye(20)[4]], y + 50 * np.eye(20)[4]
    assert e.OLS().fit(X, y).press_ == e.Ridge(0).fit(X, y).press_ == np.inf
    assert e.Ridge([0, 1]).fit(X, y).alpha_ == 1
    for model in (
        e.PCR(),
        e.PCR(cv="loo"),
        e.PCR(cv=5),
        e.PLS(),
        e.PLS(scale=True),
        e.KernelPCR(kernel="linear"),
    ):
        assert model.fit(X, y).rmsep_[3, 0] == np.inf and model.n_components_ < 3
    for kind in (*SEARCHES, e.CSR, e.SupervisedPCR):
        model = kind().fit(X, y)
        assert np.isfinite(model.press_) and np.sum(model.n_components_) < 3
    assert e.PCR().fit(X[:, 2:], y).n_components_ == 0


@each(MODELS)
@pytest.mark.parametrize(("x_unit", "y_unit", "shift"), [(1, 1e-17, 0), (1e9, 1, 0), (1, 1, 1e8)])
def test_units_and_origin(model, x_unit, y_unit, shift):
    X, y = draw(2)
    moved = X * x_unit + shift
    first, second = fit(model, X, y), fit(model, moved, y * y_unit)
    assert choice(second) == choice(first)
    close(second.predict(moved) / y_unit, first.predict(X), 1e-6)
    if hasattr(first, "coef_"):
        close(second.coef_ * x_unit / y_unit, first.coef_, 1e-6)


@each([kind() for kind in REGRESSORS])
def test_extreme_units_work_or_are_refused(model):
    X, y = draw(2)
    for unit in (1e48, 1e-48):
        close(fit(model, X * unit, y * unit).predict(X * unit) / unit, fit(model, X, y).predict(X))
    with pytest.raises(InputError, match=r"largest value in X.*choose units"):
        fit(model, X * 1e200, y)
    with pytest.raises(InputError, match=r"largest value in y.*choose units"):
        fit(model, X, y * 1e-200)


@each(LINEAR)
def test_scaled_fits_report_in_the_units_of_the_data(model):
    X, y = draw(0, p=2)
    stretched = X * [1, 1000]
    first, second = fit(model, X, y, scale=True), fit(model, stretched, y, scale=True)
    close(second.coef_ * [1, 1000], first.coef_)
    close(second.predict(stretched), stretched @ second.coef_.T + second.intercept_)
    close(second.predict(stretched).mean(), y.mean())


@each([e.OLS(), e.Ridge(0), e.PCR(2), e.PLS(2), e.CSR(2), e.SupervisedPCR(2), e.MGPCR([[0, 1]], 2)])
def test_the_intercept_of_least_squares(model):
    assert fit(model, X, y).intercept_ == pytest.approx(0.6)


@each(MULTI)
def test_a_constant_response_beside_a_useful_one(model):
    X, y = draw(0)
    both, alone = fit(model, X, np.c_[np.full(20, 0.1), y]), fit(model, X, y)
    close(both.predict(X), np.c_[np.full(20, 0.1), alone.predict(X)])
    assert not hasattr(both, "coef_") or not both.coef_[0].any()


@each([kind() for kind in MULTI_RESPONSE if kind is not e.KernelPCR])
def test_as_many_responses_as_predictors(model):
    X, noise = draw(0, 40, 2, 2)
    coef = np.array([[1.0, 5.0], [-3.0, 2.0]])
    close(fit(model, X, X @ coef.T + 1e-4 * noise).coef_, coef, 1e-3)


@each([kind(cv=10) for kind in (*COUNTED, e.KernelPCR)])
def test_ten_folds_of_five_rows(model):
    with pytest.raises(InputError, match=r"10 folds.* 5 rows"):
        model.fit(X, y)
    with pytest.raises(InputError, match=r"10 folds.* 5 rows"):
        e.nested_validation(e.OLS(), X, y, cv=10)


def test_manova_of_a_predictor_with_no_effect():
    X = np.array(list(product([-1.0, 1.0], repeat=3)))
    Y = np.c_[X[:, 0] + X[:, 0] * X[:, 1], X[:, 1] + X.prod(axis=1)]
    test = e.OLS().fit(X, Y).manova(2)
    assert (test.wilks, test.pillai) == (1, 0)
    assert test.wilks_p == test.wilks_chi2_p == test.pillai_p == 1


@each([kind() for kind in REGRESSORS])
def test_cells_that_are_not_finite(model):
    X, y = draw(0)
    frame = pd.DataFrame(X, index=[f"r{i}" for i in range(20)], columns=list("abcd"))
    holed, spiked = frame.copy(), y.copy()
    holed.loc["r3", "c"], spiked[7] = np.nan, np.inf
    with pytest.raises(InputError, match="X has NaN in row 'r3', column 'c'"):
        fit(model, holed, y)
    with pytest.raises(InputError, match="y has infinity in row 7, column 0"):
        fit(model, X, spiked)
    dropped = fit(model, holed, spiked, missing="drop")
    assert dropped.n_dropped_ == 2
    close(
        dropped.predict(frame), fit(model, np.delete(X, [3, 7], 0), np.delete(y, [3, 7])).predict(X)
    )
    with pytest.raises(InputError, match="row 'r3', column 'c'"):
        dropped.predict(holed)


@each([e.MPCA([0, 1]), e.GPCA([[0, 1], [1, 2, 3]])])
def test_transformers_on_shuffled_or_missing_rows(model):
    X = draw(0)[0]
    close(fit(model, X[::-1], None).components_, fit(model, X, None).components_)
    X[2, 1] = np.nan
    with pytest.raises(InputError, match="row 2, column 1"):
        model.fit(X)


@each([e.PCR(3), e.PLS(3), e.CSR(3)])
@pytest.mark.parametrize("factorial", [False, True])
def test_shuffled_rows_give_the_same_loadings(model, factorial):
    X, Y = draw(0, 16, 4, 3)
    if factorial:
        X = np.array(list(product([-1.0, 1.0], repeat=4)))
    order = np.random.default_rng(1).permutation(16)
    first, second = quiet_fit(model, X, Y), quiet_fit(model, X[order], Y[order])
    close(second.diagnostics().loadings, first.diagnostics().loadings)
    close(second.phi_, first.phi_)
