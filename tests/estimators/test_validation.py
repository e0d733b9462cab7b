"""Cross-validation, and every other way of choosing a model."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.linear_model import RidgeCV

from simstudy import estimators as e
from simstudy.core.classics import leave_one_out
from simstudy.core.classics.downdate import downdated_eigenpairs
from simstudy.errors import InputError
from tests.estimators import plain
from tests.estimators.cases import close, draw, seeds

METHODS = [(e.PCR, plain.pcr_weights), (e.PLS, plain.pls_weights)]


def agrees_with_refitting(kind, weights, X, Y, folds, intercept=True, scale=False, tolerance=1e-8):
    model = kind(max_components=3, cv=folds, fit_intercept=intercept, scale=scale).fit(X, Y)
    tests = np.array_split(np.arange(len(X)), folds)
    for k in range(4):
        cv, adjusted = plain.rmsep(weights, X, Y, k, tests, intercept=intercept, scale=scale)
        close(model.rmsep_[k], cv, tolerance)
        close(model.rmsep_adjusted_[k], adjusted, tolerance)
    unexplained = model.rmsep_[1:] ** 2 / np.square(Y - intercept * Y.mean(axis=0)).sum(axis=0)
    assert model.n_components_ == 1 + unexplained.mean(axis=1).argmin()


@pytest.mark.parametrize(("kind", "weights"), METHODS)
@settings(max_examples=40)
@given(
    seeds,
    st.sampled_from([3, 6, 40]),
    st.integers(1, 3),
    st.sampled_from([12, 5]),
    st.booleans(),
    st.booleans(),
)
def test_validation_is_refitting(kind, weights, seed, p, q, folds, intercept, scale):
    agrees_with_refitting(kind, weights, *draw(seed, 12, p, q), folds, intercept, scale)


@pytest.mark.parametrize(("kind", "weights"), METHODS)
@settings(max_examples=30)
@given(seeds, st.sampled_from([4, 30]), st.integers(0, 6), st.booleans())
def test_leave_one_out_with_one_huge_column_or_row(kind, weights, seed, p, power, row):
    X, Y = draw(seed, 12, p, 1)
    (X if row else X.T)[1] *= 10.0**power
    agrees_with_refitting(kind, weights, X, Y, 12, tolerance=1e-7)


@pytest.mark.parametrize("kind", [e.PCR, e.PLS])
def test_leave_one_out_in_batches_and_up_to_the_rank(kind, monkeypatch):
    X, Y = draw(0, 10, 25, 2)
    fast = kind(cv="loo").fit(X, Y).rmsep_
    assert np.isfinite(fast[:9]).all() and np.isinf(fast[9]).all()
    monkeypatch.setattr(leave_one_out, "_BATCH_ENTRIES", 600)
    close(kind(cv="loo").fit(X, Y).rmsep_, fast)
    monkeypatch.setattr(leave_one_out, "is_accurate", lambda *_: False)
    close(kind(cv="loo").fit(X, Y).rmsep_, fast)


@given(seeds, st.integers(2, 12), st.integers(0, 6))
def test_downdated_eigenpairs_are_lapacks(seed, size, decades):
    rng = np.random.default_rng(seed)
    values = np.sort(rng.uniform(0.1, 1, size) * 10 ** -rng.uniform(0, decades, size))[::-1]
    u = rng.normal(size=(20, size))
    z = u / np.linalg.norm(u, axis=1, keepdims=True) * rng.uniform(0.2, 1, (20, 1)) * values**0.5
    z[0, 0] = 0
    roots, vectors, solved = downdated_eigenpairs(values, z, size - 1)
    assert not solved[0] and solved.sum() >= 15
    theirs, their_vectors = np.linalg.eigh(np.diag(values) - z[:, :, None] * z[:, None])
    close(roots[solved], theirs[solved, :0:-1], 1e-13)
    cosines = np.vecdot(vectors[solved], their_vectors.mT[solved, :0:-1])
    close(abs(cosines), np.ones_like(cosines), 1e-12)


@pytest.mark.parametrize("kind", [e.PCR, e.PLS])
@pytest.mark.parametrize("spread", [[1, 1, 1], [1, 2, 2], [1, 2, 3]])
def test_leave_one_out_of_a_design_with_ties_and_zeros(kind, spread, monkeypatch):
    X, y = np.array(list(product([-1, 0, 1], repeat=3))) * spread, draw(0, 27)[1]
    fast = kind(cv="loo").fit(X, y)
    monkeypatch.setattr(leave_one_out, "is_accurate", lambda *_: False)
    slow = kind(cv="loo").fit(X, y)
    close([fast.rmsep_, fast.rmsep_adjusted_], [slow.rmsep_, slow.rmsep_adjusted_])


def test_many_rows_are_refitted_in_ten_folds_by_default():
    X, y = draw(0, 1001)
    model = e.PLS(scale=True).fit(X, y)
    close(model.press_, e.nested_validation(e.PLS(model.n_components_, scale=True), X, y).press)
    close(e.PLS().fit(X, y).rmsep_[4, 0] ** 2 * 1001, e.OLS().fit(X, y).press_)


@settings(max_examples=20)
@given(seeds, st.sampled_from([4, 40]), st.booleans())
def test_ridge_chooses_as_scikit_learn_does(seed, p, intercept):
    X, y = draw(seed, p=p)
    alphas = [300, 30, 3, 0.3]
    ours = e.Ridge(alphas, fit_intercept=intercept).fit(X, y)
    theirs = RidgeCV(alphas, fit_intercept=intercept, store_cv_results=True).fit(X, y)
    close(ours.rmsep_[:, 0] ** 2, theirs.cv_results_.mean(axis=0))
    close(ours.coef_, theirs.coef_)
    assert e.Ridge(fit_intercept=intercept).fit(X, y).press_ <= ours.press_ * 1.001


@pytest.mark.parametrize("p", [4, 30])
@pytest.mark.parametrize(
    ("model", "tuned"),
    [
        (e.Ridge(), ["alpha"]),
        (e.CSR(cv="loo"), ["n_components", "n_vectors"]),
        (e.SupervisedPCR(cv="loo", scale=True), ["n_components", "n_columns"]),
        (e.KernelPCR(cv="loo"), ["n_components"]),
    ],
    ids=repr,
)
def test_press_redoes_everything_in_every_fold(model, tuned, p):
    X, Y = draw(3, 14, p, 2)
    model = clone(model).fit(X, Y)
    fixed = type(model)(scale=model.scale, **{name: getattr(model, f"{name}_") for name in tuned})
    close(model.press_, e.nested_validation(fixed, X, Y, "loo").press)
    close(model.predict(X), fixed.fit(X, Y).predict(X))


@pytest.mark.parametrize(("kind", "size"), [(e.CSR, "n_vectors"), (e.SupervisedPCR, "n_columns")])
def test_two_numbers_are_chosen_together(kind, size):
    X, y = draw(5)
    tried = [
        kind(k, **{size: m}, cv=5).fit(X, y).press_ for m in range(1, 5) for k in range(1, m + 1)
    ]
    close(kind(cv=5).fit(X, y).press_, min(tried))


def test_supervised_pcr_keeps_the_most_correlated_columns():
    X, y = draw(0, p=30)
    best = np.sort(np.argsort(-abs(np.corrcoef(y, X.T)[0, 1:]))[:6])
    model = e.SupervisedPCR(2, n_columns=6).fit(X, y)
    assert np.flatnonzero(model.support_).tolist() == best.tolist()
    close(model.predict(X), e.PCR(2).fit(X[:, best], y).predict(X[:, best]))


@settings(max_examples=25)
@given(seeds)
def test_the_rules_for_choosing_components(seed):
    X, y = draw(seed, p=6)
    U, d, _ = np.linalg.svd(X - X.mean(axis=0), full_matrices=False)
    effects, least = U.T @ y, e.OLS().fit(X, y)
    variance, rss = least.residual_sd_**2, 20 * y.var() - np.cumsum(effects**2)
    expected = {
        "variance": 1 + np.argmax(np.cumsum(d**2) >= 0.8 * np.sum(d**2)),
        "cp": 1 + np.argmin(rss / variance + 2 * np.arange(1, 7)),
        "park": np.sum(d**2 >= 6 * variance / (least.coef_ @ least.coef_)),
    }
    for rule, count in expected.items():
        assert e.PCR(selection=rule, variance=0.8).fit(X, y).n_components_ == count
        assert e.PCR(selection=rule, variance=0.8, max_components=2).fit(X, y).n_components_ <= 2
    order = np.argsort(-abs(effects))
    presses = [e.OLS().fit(U[:, order[:k]], y).press_ for k in range(1, 7)]
    used = order[: 1 + np.argmin(presses)]
    model = e.PCR(selection="association").fit(X, y)
    assert set(np.flatnonzero(model.shrinkage_)) == set(used)
    close(model.predict(X), y.mean() + U[:, used] @ effects[used])


@pytest.mark.parametrize("rule", ["cp", "park"])
def test_rules_that_need_an_error_variance(rule):
    with pytest.raises(InputError, match="leave no residual"):
        e.PCR(selection=rule).fit(*draw(0, 5, 8))
