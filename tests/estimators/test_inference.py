"""Standard errors, intervals, MANOVA, diagnostics and varimax."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy import stats
from sklearn.cross_decomposition import PLSRegression
from sklearn.datasets import load_iris, load_linnerud

from simstudy import estimators as e
from simstudy.errors import InputError
from tests.estimators.cases import close, draw, seeds


@pytest.mark.parametrize("scale", [False, True])
def test_errors_and_intervals_follow_the_normal_equations(scale):
    X, Y = draw(0, q=2)
    model, A, new = e.OLS(scale=scale).fit(X, Y), np.c_[np.ones(20), X], X[:3] + 1
    inverse = np.linalg.inv(A.T @ A)
    B = inverse @ A.T @ Y
    covariance = (Y - A @ B).T @ (Y - A @ B) / 15
    errors, t = np.sqrt(np.outer(np.diag(covariance), np.diag(inverse))), stats.t.ppf(0.95, 15)
    close(model.residual_covariance_, covariance)
    close(np.c_[model.intercept_standard_error_, model.standard_errors_], errors)
    close(model.p_values_, 2 * stats.t.sf(abs(B.T / errors), 15)[:, 1:])
    close(model.adjusted_r2_, 1 - np.diag(covariance) / Y.var(axis=0, ddof=1))
    close(model.coef_interval(0.9)[0], (B.T - t * errors)[:, 1:])
    rows = np.c_[np.ones(3), new]
    for kind, extra in (("confidence", 0), ("prediction", 1)):
        margin = t * np.sqrt(
            np.outer(np.diag(rows @ inverse @ rows.T) + extra, np.diag(covariance))
        )
        close(model.predict_interval(new, 0.9, kind), [rows @ B - margin, rows @ B + margin])
    close(e.OLS().fit(X, Y[:, 0]).predict_interval(new)[1], model.predict_interval(new)[1][:, 0])


def test_manova_of_fishers_irises():
    Y, species = load_iris(return_X_y=True)
    test = e.OLS().fit(np.eye(3)[species][:, 1:], Y).manova()
    assert (round(test.wilks, 6), round(test.wilks_f, 2), test.wilks_df) == (
        0.023439,
        199.15,
        (8, 288),
    )
    assert (round(test.pillai, 4), round(test.pillai_f, 3), test.pillai_df) == (
        1.1919,
        53.466,
        (8, 290),
    )


@settings(max_examples=15)
@given(seeds)
def test_manova_of_some_predictors_compares_two_fits(seed):
    X, Y = draw(seed, q=3)
    frame = pd.DataFrame(X, columns=list("abcd"))
    full, reduced = e.OLS().fit(frame, Y), e.OLS().fit(X[:, [0, 2]], Y)
    E, E0 = 15 * full.residual_covariance_, 17 * reduced.residual_covariance_
    test = full.manova(["b", "d"])
    close([test.hypothesis, test.error], [E0 - E, E])
    close(test.wilks, np.linalg.det(E) / np.linalg.det(E0))
    close(test.pillai, np.trace((E0 - E) @ np.linalg.inv(E0)))
    close(test.wilks_chi2_p, stats.chi2.sf(-(15 - (3 - 2 + 1) / 2) * np.log(test.wilks), 6))
    padded = np.c_[Y * [1e-17, 1, 1e9], np.ones(20), Y.sum(axis=1)]
    close(e.OLS().fit(X * [1e6, 1, 1, 1], padded).manova([1, 3]).wilks_p, test.wilks_p)
    single = e.OLS().fit(X, Y[:, 0])
    close(
        [single.manova(1).wilks_p, single.manova().pillai_p],
        [single.p_values_[1], single.f_p_value_],
    )


def test_what_least_squares_cannot_say():
    X, Y = draw(0, 6, 3, 3)
    with pytest.raises(InputError, match=r"here 2\).*here 3"):
        e.OLS().fit(X, Y).manova()
    with pytest.raises(InputError, match="no residual"):
        e.OLS().fit(X[:4], Y[:4]).coef_interval()
    with pytest.raises(InputError, match="between 0 and 1"):
        e.OLS().fit(X, Y).predict_interval(X, 95)
    with pytest.warns(UserWarning, match="rank 3"):
        model = e.OLS().fit(np.c_[X, X[:, 0]], Y[:, 0])
    assert np.isnan(model.standard_errors_).tolist() == [True, False, False, True]
    with pytest.raises(InputError, match="nothing to test"):
        model.manova(3)


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"fit_intercept": False}])
def test_pcr_covariance_is_that_of_a_linear_map_of_y(options):
    X, y = draw(0)
    linear_map = e.PCR(2, **options).fit(X, np.eye(20)).coef_
    model = e.PCR(2, **options).fit(X, y)
    close(model.coef_covariance(3.0), 3 * linear_map.T @ linear_map)
    variance = np.square(y - model.predict(X)).sum() / (18 - model.fit_intercept)
    close(model.coef_covariance(), variance * linear_map.T @ linear_map)


def test_pls_diagnostics():
    X, y = draw(0, p=6)
    found = e.PLS(1).fit(X, y).diagnostics(3)
    theirs = PLSRegression(3, scale=False).fit(X, y)
    close(abs(np.corrcoef(found.scores.T, theirs.x_scores_.T)[:3, 3:]), np.eye(3))
    close(found.scores @ found.loadings.T, theirs.x_scores_ @ theirs.x_loadings_.T)
    close(found.x_correlations, np.corrcoef(X.T, found.scores.T)[:6, 6:])
    close(found.redundancy[-1], theirs.score(X, y))
    close(found.communality[-1], e.OLS().fit(found.scores, X).r2_.mean())


def criterion(loadings):
    return np.var(loadings**2 / np.square(loadings).sum(axis=1, keepdims=True), axis=0).sum()


@settings(max_examples=15)
@given(seeds)
def test_no_nearby_rotation_beats_varimax(seed):
    rng = np.random.default_rng(seed)
    loadings = rng.normal(size=(8, 3))
    rotated = e.varimax(loadings)
    close(rotated @ rotated.T, loadings @ loadings.T)
    for nudge in 1e-3 * rng.normal(size=(20, 3, 3)):
        assert criterion(rotated @ np.linalg.qr(np.eye(3) + nudge)[0]) <= criterion(rotated)


def test_r_stops_short_of_the_optimum_on_the_linnerud_loadings():
    Y, X = load_linnerud(return_X_y=True)
    loadings = e.PCR(2, scale=True).fit(X, Y).diagnostics().x_correlations
    angles = np.linspace(0, np.pi / 2, 2000)
    turns = np.array([[np.cos(angles), -np.sin(angles)], [np.sin(angles), np.cos(angles)]]).T
    best = max(criterion(loadings @ turn) for turn in turns)
    assert criterion(e.varimax(loadings)) == pytest.approx(best, rel=1e-5)
    assert criterion(e.varimax(loadings, like_r=True)) < 0.8 * best
