"""The units of the columns decide neither the rank nor what the data determine."""

import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simstudy import estimators as e
from simstudy.errors import InputError
from tests.estimators.cases import close, draw, seeds

powers = st.lists(st.integers(-20, 20), min_size=6, max_size=6).map(lambda p: 10.0 ** np.array(p))


@settings(max_examples=30)
@given(seeds, powers)
def test_least_squares_in_any_units(seed, units):
    X, y = draw(seed, p=6)
    plain, model = e.OLS().fit(X, y), e.OLS().fit(X * units, y)
    close(model.coef_ * units, plain.coef_)
    close(model.standard_errors_ * units, plain.standard_errors_)
    for full in (e.PCR(6), e.PLS(6), e.CSR(6, n_vectors=6), e.Ridge(0)):
        close(full.fit(X * units, y).coef_ * units, plain.coef_, 1e-7)


@settings(max_examples=30)
@given(seeds, powers)
def test_dependent_columns_in_any_units(seed, units):
    X, y = draw(seed)
    more = np.c_[X, X[:, 0] - 2 * X[:, 1], X[:, 0]] * units
    with pytest.warns(UserWarning, match="rank 4 but 6 columns"):
        plain, model = e.OLS().fit(X, y), e.OLS().fit(more, y)
    close(model.predict(more), plain.predict(X))
    assert model.determined_.tolist() == [False, False, True, True, False, False]
    assert np.isnan(model.standard_errors_[~model.determined_]).all()
    close(model.standard_errors_[2:4] * units[2:4], plain.standard_errors_[2:])
    close(model.predict_interval(more), plain.predict_interval(X))


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_answer_of_lm(tmp_path):
    X, y = draw(3)
    X = np.c_[X[:, :3] * [1e9, 1e-9, 1], X[:, 3] ** 3 * 1e15]
    np.savetxt(tmp_path / "data", np.c_[y, X])
    script = 'cat(sprintf("%.17g", coef(summary(lm(V1 ~ ., read.table("data"))))[, 1:2]))'
    printed = subprocess.check_output(["Rscript", "--vanilla", "-e", script], cwd=tmp_path)
    model = e.OLS().fit(X, y)
    ours = np.r_[
        model.intercept_, model.coef_, model.intercept_standard_error_, model.standard_errors_
    ]
    np.testing.assert_allclose(ours, np.array(printed.split(), float), rtol=1e-9)


def test_generalized_ridge_keeps_a_small_column():
    X, y = draw(0, p=2)
    near, far = (e.MGR(scale=False).fit(X * [1 / unit, unit], y) for unit in (1e-2, 1e-9))
    close(far.coef_ * [1e9, 1e-9], near.coef_ * [1e2, 1e-2], 1e-6)


def test_dummies_for_every_level_leave_the_intercept_open():
    X, y = draw(0, p=1)
    X = np.c_[X, np.eye(2)[np.arange(20) % 2]]
    with pytest.warns(UserWarning, match="rank 2 but 3 columns"):
        model = e.OLS().fit(X, y)
    assert np.isnan(model.intercept_standard_error_)
    with pytest.warns(UserWarning, match="do not determine the prediction for 1 of these"):
        low, _ = model.predict_interval([[0, 1, 0], [0, 1, 1]])
    assert np.isfinite(low).tolist() == [True, False]


def test_messages_count_the_columns_that_were_given():
    X, Y = draw(0, 10, 30, 2)
    with pytest.raises(InputError, match=r"35 rows for 30 predictors and 2 responses.* 10 samples"):
        e.MGR().fit(X, Y)
    with pytest.raises(InputError, match=r"for 7 predictors and 2 responses.*a fixed number"):
        e.MGR().fit(X[:, :7], Y)
    with pytest.warns(UserWarning, match="rank 2 but 4 columns"):
        e.OLS().fit(np.c_[X[:, :2], X[:, 0], np.ones(10)], Y)
    with pytest.warns(UserWarning, match="kept, 2 of 30 columns, has rank 2"):
        e.SupervisedPCR(3, n_columns=2).fit(X, Y)
    with pytest.warns(UserWarning, match="kernel matrix has rank 9"):
        e.KernelPCR(12).fit(X, Y)
