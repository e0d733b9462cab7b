"""What the shortcuts stand for, worked out the long way."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simstudy.core import gpca
from tests.core.gpca.agreement import SEARCHES, assert_same, draw, fit_with

KINDS = ["correlated", "badly scaled", "shifted"]


def left_out_error(scores, y, row, intercept):
    design = np.column_stack([scores, np.ones(len(y))]) if intercept else scores
    weights = np.linalg.lstsq(np.delete(design, row, axis=0), np.delete(y, row))[0]
    return y[row] - design[row] @ weights


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("search", [search for search in SEARCHES if search != "mpcr_cv"])
def test_mcv_is_refitting_without_each_row_on_fixed_loadings(search, kind, intercept):
    X, y, _ = draw(kind, 1)
    fit = fit_with(gpca, search, X, y, intercept=intercept)
    scores = X @ gpca.group_loadings(X, fit.groups, fit.ranks)
    errors = [left_out_error(scores, y, row, intercept) for row in range(len(y))]
    assert fit.press == pytest.approx(np.sum(np.square(errors)), rel=1e-8)


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_cv_is_refitting_without_each_row_loadings_and_all(kind, intercept):
    X, y, _ = draw(kind, 1)
    fit = gpca.mpcr(X, y, intercept=intercept, selection="cv")
    errors = []
    for row in range(len(y)):
        loadings = gpca.group_loadings(np.delete(X, row, axis=0), fit.groups, fit.ranks)
        errors.append(left_out_error(X @ loadings, y, row, intercept))
    assert fit.press == pytest.approx(np.sum(np.square(errors)), rel=1e-8)


def test_one_group_of_every_column_is_pcr():
    X, y, _ = draw("correlated", 1)
    assert_same(gpca.mgpcr(X, y, groups=[range(X.shape[1])]), gpca.pcr(X, y), X, tolerance=1e-9)


def test_components_that_meet_the_constraints_are_uncorrelated():
    X = np.random.default_rng(0).standard_normal((20, 7))
    scores = X @ gpca.group_loadings(X, [[0, 1, 2], [3, 4, 5, 6]], [2, 2])
    assert_allclose(np.cov(scores.T), np.eye(4), atol=1e-12)
