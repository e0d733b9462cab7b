import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from simstudy.core import mgr
from simstudy.core.mgr import kernels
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


@pytest.mark.parametrize(("repetitions", "needed"), [(1, 1), (2, 2), (7, 7), ("mcp", 1)])
def test_the_recursion_runs_only_as_far_as_it_is_read(repetitions, needed, monkeypatch):
    X, (Y, *_) = draw(5)
    strong, done, plug_in = Y + 1000 * X / X.std(axis=0) @ np.tri(5, 3), [], kernels.plug_in
    monkeypatch.setattr(kernels, "plug_in", lambda *a: done.append(a[2]) or plug_in(*a))
    assert mgr.fit(X, strong, repetitions=repetitions).repetitions == sum(done) == needed


@given(seed=st.integers(0, 2**32), p=st.integers(1, 9), skip=st.integers(0, 3))
def test_responses_have_their_mean_and_root(seed, p, skip):
    normal, seeds = np.random.default_rng(seed).normal, [seed, seed + 1]
    mean, root, Y = normal(size=(2, 20, p)), normal(size=(p, p)), np.empty((2, 20, p, 17))
    mgr.draw_responses(mgr.states_of(map(np.random.default_rng, seeds)), skip, mean, root, Y)
    for group, rng in enumerate(map(np.random.default_rng, seeds)):
        normals = rng.standard_normal((skip + 17, 20, p))[skip:]
        assert_allclose(Y[group].transpose(2, 0, 1), mean[group] + normals @ root.T, atol=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_the_normals_are_numpys_to_the_bit(seed):
    states, Y = mgr.states_of([np.random.default_rng(seed)]), np.empty((1, 10_000, 1, 100))
    mgr.draw_responses(states, 2, np.zeros((1, 10_000, 1)), np.ones((1, 1)), Y)
    expected = np.random.default_rng(seed).standard_normal((102, 10_000))[2:]
    assert (np.abs(expected) > 3.66).sum() > 100  # the ziggurat's tail
    assert_array_equal(Y[0, :, 0].T, expected)


def test_another_kind_of_generator_is_refused():
    with pytest.raises(TypeError, match="draws from PCG64"):
        mgr.states_of([np.random.Generator(np.random.PCG64DXSM(0))])


@given(
    seed=st.integers(0, 2**32), k=st.integers(1, 9), p=st.integers(1, 7), sets=st.integers(2, 30)
)
def test_a_set_has_the_same_bits_alone_as_in_a_batch(seed, k, p, sets):
    rng = np.random.default_rng(seed)
    X, Y = rng.normal(size=(2, 21 + seed % 4, k)), rng.normal(size=(2, 21 + seed % 4, p, sets))
    beta, whitener = rng.normal(size=(k, p)), rng.normal(size=(p, p))
    gram = rng.normal(size=(2, k + 1, k + 1))

    def results(groups, lanes):
        shared = mgr.Decomposition(X[groups], Y[groups, ..., lanes])
        repetitions, weights, chosen = shared.choose("mcp", "published")
        model, loss = shared.coefficients(weights, chosen), np.zeros(chosen.shape)
        mgr.add_loss(gram[groups], beta, whitener, *model, loss)
        return repetitions, *model, loss

    together = results(slice(None), slice(None))
    for lane in 0, sets // 2, sets - 1:
        for whole, alone in zip(together, results(slice(1, 2), slice(lane, lane + 1)), strict=True):
            assert_array_equal(whole[1, ..., lane], alone[0, ..., 0])


@given(seed=st.integers(0, 2**32), k=st.integers(1, 12), p=st.integers(1, 9))
def test_the_loss_matches_plain_numpy(seed, k, p):
    normal = np.random.default_rng(seed).normal
    shapes = [(20, k), (k, p), (p, p), (k, p, 17), (p, 17)]
    X, beta, whitener, coef, intercept = (normal(size=shape) for shape in shapes)
    design, loss = np.column_stack([np.ones(20), X]), np.zeros(17)
    mgr.add_loss((design.T @ design)[None], beta, whitener, coef[None], intercept[None], loss[None])
    errors = [X @ (coef[..., s] - beta) + intercept[:, s] for s in range(17)]
    assert_allclose(loss, [np.sum((error @ whitener.T) ** 2) for error in errors], rtol=1e-10)
