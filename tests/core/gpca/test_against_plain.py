"""The kernels select and fit what the plain NumPy versions do."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simstudy.core import gpca
from simstudy.core.gpca import searches
from tests.core.gpca import plain
from tests.core.gpca.agreement import KINDS, SEARCHES, assert_same, both_fits, draw, fit_with

SEEDS = st.integers(0, 2**32 - 1)
FULL_RANK = st.sampled_from(["independent", "correlated", "badly scaled", "shifted"])
STEP_UPS = [search for search in SEARCHES if search != "pcr"]


@st.composite
def groups_of(pick, p):
    return tuple(pick(st.permutations(range(p)))[: pick(st.integers(1, min(p, 4)))])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("search", SEARCHES)
@settings(max_examples=6)
@given(seed=SEEDS)
def test_every_search(search, kind, seed):
    X, y, intercept = draw(kind, seed, most_columns=6 if search == "gpcr" else 10)
    assert_same(*both_fits(search, X, y, intercept=intercept), X)


@pytest.mark.parametrize("search", STEP_UPS)
@settings(max_examples=5)
@given(kind=st.sampled_from(KINDS), seed=SEEDS, limit=st.integers(1, 3))
def test_bounded_groups(search, kind, seed, limit):
    X, y, intercept = draw(kind, seed, most_columns=8)
    ours, theirs = both_fits(search, X, y, intercept=intercept, max_columns=limit)
    assert_same(ours, theirs, X)
    assert all(len(group) <= limit for group in ours.groups)


@pytest.mark.parametrize("search", STEP_UPS)
@pytest.mark.parametrize("p", [8, 9, 17])
def test_columns_that_fill_the_lanes_or_spill_over(search, p):
    rng = np.random.default_rng(p)
    X = rng.standard_normal((24, p))
    y = X[:, -3:].sum(axis=1) + rng.standard_normal(24)
    limit = 2 if search == "gpcr" else None
    assert_same(*both_fits(search, X, y, max_columns=limit), X)


@pytest.mark.parametrize("search", STEP_UPS)
def test_a_path_taken_step_by_step_is_the_same_and_reports_progress(search, monkeypatch):
    X, y, _ = draw("correlated", 1)
    whole, shares = fit_with(gpca, search, X, y), []
    monkeypatch.setattr(searches, "LONG_PATH", 0)
    assert_same(fit_with(gpca, search, X, y, progress=shares.append), whole, X, tolerance=0)
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] == 1


@settings(max_examples=60)
@given(kind=FULL_RANK, seed=SEEDS, data=st.data())
def test_a_fixed_group(kind, seed, data):
    X, y, intercept = draw(kind, seed)
    group = tuple(data.draw(st.permutations(range(X.shape[1])))[: data.draw(st.integers(1, 11))])
    rank = data.draw(st.integers(1, len(group)))
    theirs = plain.mgpcr(X, y, intercept, groups=[group], ranks=[rank])
    assert_same(gpca.fixed_group(X, y, group, rank, intercept=intercept), theirs, X)
    problem = plain.Problem(X, y, intercept)
    assert gpca.fixed_group_cv(X, y, group, rank, intercept=intercept) == pytest.approx(
        problem.cv(group, problem.folds())[rank - 1], rel=1e-6
    )


@settings(max_examples=30)
@given(kind=FULL_RANK, seed=SEEDS, data=st.data())
def test_ranks_chosen_for_given_groups(kind, seed, data):
    X, y, intercept = draw(kind, seed)
    groups = data.draw(st.lists(groups_of(X.shape[1]), min_size=1, max_size=3))
    assert_same(*both_fits("mgpcr", X, y, intercept=intercept, groups=groups), X)


@pytest.mark.parametrize("search", ["pcr", "mpcr"])
@settings(max_examples=25)
@given(kind=st.sampled_from(KINDS), seed=SEEDS)
def test_a_batch_gives_each_set_what_it_gets_alone(search, kind, seed):
    X, y, intercept = draw(kind, seed)
    rng, each = np.random.default_rng(seed), getattr(gpca, f"{search}_each")
    sets = np.array([X, X + rng.standard_normal(X.shape), 0 * X, X[::-1]])
    batch = each(sets, np.tile(y, (4, 1)), intercept=intercept)
    for at, one in enumerate(sets):
        assert_same(batch[at], fit_with(plain, search, one, y, intercept=intercept), one)
        alone = each(one[None], y[None], intercept=intercept)[0]
        assert_same(batch[at], alone, one, tolerance=0)
