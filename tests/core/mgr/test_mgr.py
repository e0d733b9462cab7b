import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from simstudy.core import mgr
from simstudy.errors import InputError
from tests.core.mgr import plain

CASES = json.loads((Path(__file__).parents[2] / "data" / "mgr.json").read_text())


def draw(seed, n=30, k=5, p=3):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, k)) @ (np.eye(k) + rng.uniform(0, 1))
    Y = X @ rng.normal(size=(k, p)) * rng.choice([0, 0.2, 1]) + rng.normal(size=(4, n, p)) + 3
    return X * 10.0 ** rng.integers(-3, 4, k), Y


@pytest.mark.parametrize("case", CASES)
def test_known_answers(case):
    for key, expected in case["expected"].items():
        criterion, _, rule = key.partition("/")
        choice = {"repetitions": criterion, "rule": rule} if rule else {"repetitions": int(key)}
        fit = mgr.fit(np.array(case["X"]), np.array(case["Y"]), **choice)
        assert fit.repetitions == expected["repetitions"]
        assert_allclose(fit.coef, expected["coef"], atol=1e-8)
        assert_allclose(fit.intercept, expected["intercept"], atol=1e-8)


@given(
    seed=st.integers(0, 2**32),
    k=st.integers(1, 12),
    p=st.integers(1, 6),
    repetitions=st.sampled_from(["cp", "mcp", 1, 2, 7]),
    rule=st.sampled_from(mgr.RULES),
)
def test_a_batch_matches_plain_numpy(seed, k, p, repetitions, rule):
    X, Y = map(np.array, zip(draw(seed, k=k, p=p), draw(seed + 1, k=k, p=p), strict=True))
    shared = mgr.Decomposition(X, np.moveaxis(Y, 1, -1))
    chosen_repetitions, weights, chosen = shared.choose(repetitions, rule)
    coef, intercept = shared.coefficients(weights, chosen)
    for group, lane in np.ndindex(Y.shape[:2]):
        rows = X[group]
        s, plain_coef, plain_intercept = plain.Ridge(rows, Y[group, lane]).fit(repetitions, rule)
        assert chosen_repetitions[group, lane] == s
        assert_allclose(rows @ coef[group, ..., lane], rows @ plain_coef, atol=1e-9)
        assert_allclose(intercept[group, :, lane], plain_intercept, atol=1e-9)


def test_the_groups_of_a_batch_may_differ_in_rank():
    X, (Y, *_) = draw(4)
    both = np.array([X, np.column_stack([X[:, :4], np.ones(len(X))])])
    shared = mgr.Decomposition(both, np.array([Y, Y])[..., None])
    coef = shared.coefficients(*shared.choose("mcp", "published")[1:])[0][..., 0]
    assert_allclose(coef[0], plain.Ridge(X, Y).fit("mcp")[1])
    assert_allclose(coef[1], np.vstack([plain.Ridge(X[:, :4], Y).fit("mcp")[1], np.zeros(3)]))


def test_constant_and_repeated_responses_leave_the_others_alone():
    X, (Y, *_) = draw(1)
    alone = mgr.fit(X, Y)
    beside = mgr.fit(X, np.column_stack([Y, np.full(len(Y), 0.1), 2 * Y[:, 0]]))
    assert_allclose(beside.coef, np.column_stack([alone.coef, np.zeros(5), 2 * alone.coef[:, 0]]))


def test_an_exact_fit_is_not_shrunk():
    X, _ = draw(2)
    beta = 1 / X.std(axis=0)[:, None]
    assert_allclose(mgr.fit(X, X @ beta).coef, beta, rtol=1e-8)


def test_too_few_rows_for_the_criteria():
    X, (Y, *_) = draw(3, n=10)
    with pytest.raises(InputError, match="n − k − p − 2 > 0"):
        mgr.fit(X, Y)
    assert mgr.fit(X, Y, repetitions=2).repetitions == 2


@given(seed=st.integers(0, 2**32), p=st.integers(1, 9), skip=st.integers(0, 3))
def test_responses_are_numpys_normals(seed, p, skip):
    mean, root = np.split(np.random.default_rng(seed).normal(size=(20 + p, p)), [20])
    Y = np.empty((20, p, 11))
    mgr.draw_responses(np.random.default_rng(seed), skip, mean, root, Y)
    normals = np.random.default_rng(seed).standard_normal((skip + 11, 20, p))[skip:]
    assert_allclose(Y.transpose(2, 0, 1), mean + normals @ root.T, atol=1e-12)


@given(seed=st.integers(0, 2**32), k=st.integers(1, 12), p=st.integers(1, 9))
def test_the_loss_matches_plain_numpy(seed, k, p):
    normal = np.random.default_rng(seed).normal
    shapes = [(20, k), (k, p), (p, p), (k, p, 11), (p, 11)]
    X, beta, whitener, coef, intercept = (normal(size=shape) for shape in shapes)
    design, loss = np.column_stack([np.ones(20), X]), np.zeros(11)
    mgr.add_loss((design.T @ design)[None], beta, whitener, coef[None], intercept[None], loss[None])
    errors = [X @ (coef[..., s] - beta) + intercept[:, s] for s in range(11)]
    assert_allclose(loss, [np.sum((error @ whitener.T) ** 2) for error in errors], rtol=1e-10)
