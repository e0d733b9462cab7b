"""Repeats of a sample stay in one fold."""

import numpy as np
import pytest
import sklearn
from sklearn.base import clone
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    LeaveOneGroupOut,
    cross_val_predict,
    cross_validate,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from simstudy import estimators as e
from simstudy.errors import InputError
from tests.estimators.cases import close, draw

X, y = draw(0, 24)
GROUPS = np.array(list("hcafbgde") * 3)


def press(model, cv, X=X):
    return np.square(y - cross_val_predict(model, X, y, groups=GROUPS, cv=cv)).sum()


@pytest.mark.parametrize("kind", [e.PCR, e.PLS, e.CSR, e.SupervisedPCR, e.KernelPCR])
def test_a_splitter_gets_the_groups(kind):
    folds = list(GroupKFold(4).split(X, groups=GROUPS))
    model = kind(cv=GroupKFold(4)).fit(X, y, groups=GROUPS)
    assert model.press_ == kind(cv=folds).fit(X, y).press_
    with pytest.raises(InputError, match="GroupKFold needs each row's group: pass groups="):
        kind(cv=GroupKFold(4)).fit(X, y)


@pytest.mark.parametrize(
    "model", [e.OLS(), e.Ridge(2.0), e.PCR(2), e.PLS(2, max_components=3), e.PLS(2, cv="loo")]
)
@pytest.mark.parametrize("intercept", [True, False])
def test_leaving_one_out_leaves_a_group_out(model, intercept):
    model = clone(model).set_params(fit_intercept=intercept)
    close(clone(model).fit(X, y, groups=GROUPS).press_, press(model, LeaveOneGroupOut()))


def test_mcv_leaves_groups_out_of_fixed_components():
    expected = press(LinearRegression(), LeaveOneGroupOut(), e.PCR(2).fit_transform(X, y))
    for model in (e.PCR(2, selection="mcv"), e.KernelPCR(2, kernel="linear")):
        close(model.fit(X, y, groups=GROUPS).press_, expected)


def test_a_number_of_folds_takes_the_groups_as_they_come():
    tests = [np.isin(GROUPS, list(half)) for half in ("hcaf", "bgde")]
    folds = [(np.flatnonzero(~test), np.flatnonzero(test)) for test in tests]
    assert e.PLS(cv=2).fit(X, y, groups=GROUPS).press_ == e.PLS(cv=folds).fit(X, y).press_


def test_repeats_of_noise_flatter_only_without_groups():
    rng = np.random.default_rng(0)
    groups = np.repeat(np.arange(12), 3)
    spectra = rng.normal(size=(12, 40))[groups] + rng.normal(size=(36, 40)) / 100
    noise = rng.normal(size=12)[groups]
    assert e.nested_validation(e.PLS(10), spectra, noise, cv="loo").r2 > 0.95
    assert e.nested_validation(e.PLS(10), spectra, noise, groups=groups).r2 < 0.3


def test_dropped_rows_take_their_groups_along():
    holed = np.where(np.arange(24) == 5, np.nan, y)
    kept = e.PLS().fit(*(np.delete(part, 5, 0) for part in (X, y)), groups=np.delete(GROUPS, 5))
    assert e.PLS(missing="drop").fit(X, holed, groups=GROUPS).press_ == kept.press_


TUNED = {
    "ours": e.PLS(cv=GroupKFold(3)),
    "in a pipeline": make_pipeline(StandardScaler(), e.PLS(cv=GroupKFold(3))),
    "as a step": make_pipeline(e.PLS(cv=GroupKFold(3)), LinearRegression()),
    "a grid search": GridSearchCV(Ridge(), {"alpha": [0.1, 10]}, cv=GroupKFold(3)),
}


@pytest.mark.parametrize("model", TUNED.values(), ids=TUNED)
def test_nested_validation_and_metadata_routing_reach_the_inner_folds(model):
    plain = e.nested_validation(model, X, y, GroupKFold(4), groups=GROUPS)
    with sklearn.config_context(enable_metadata_routing=True):
        routed = e.nested_validation(model, X, y, GroupKFold(4), groups=GROUPS)
        expected = cross_val_predict(model, X, y, cv=GroupKFold(4), params={"groups": GROUPS})
    close(plain.predictions, expected)
    close(routed.predictions, expected)


def test_without_a_group_splitter_routing_passes_groups_on_request():
    keys = {"cv": GroupKFold(2), "params": {"groups": GROUPS}, "return_estimator": True}
    train = next(GroupKFold(2).split(X, groups=GROUPS))[0]
    with sklearn.config_context(enable_metadata_routing=True):
        unasked = cross_validate(e.PLS(), X, y, **keys)["estimator"][0]
        asked = cross_validate(e.PLS().set_fit_request(groups=True), X, y, **keys)["estimator"][0]
    assert unasked.press_ == e.PLS().fit(X[train], y[train]).press_ != asked.press_
    assert asked.press_ == e.PLS().fit(X[train], y[train], groups=GROUPS[train]).press_


def test_a_search_says_that_it_ignores_groups():
    with pytest.warns(UserWarning, match="single rows, not groups"):
        e.MPCR().fit(X, y, groups=GROUPS)


@pytest.mark.parametrize(
    ("cv", "groups", "message"),
    [
        (KFold(3), GROUPS, "one group in different folds"),
        (9, GROUPS, "9 folds, but there are only 8 groups"),
        (None, GROUPS[:5], "each of the 24 rows"),
        (None, [1.0] * 23 + [np.nan], "no label in row 23"),
        (None, ["a"] * 24, "needs two groups"),
    ],
)
def test_bad_groups(cv, groups, message):
    with pytest.raises(InputError, match=message):
        e.PLS(cv=cv).fit(X, y, groups=groups)


def test_least_squares_needs_no_second_group_in_a_fold():
    halves = np.arange(24) % 2
    found = e.nested_validation(e.OLS(), X, y, groups=halves)
    close(found.press, e.OLS().fit(X, y, groups=halves).press_)
    assert found.models[0].press_ == np.inf
