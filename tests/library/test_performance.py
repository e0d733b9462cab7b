"""What the performance measures read from outputs of every form."""

import numpy as np
import pandas as pd
import pytest

from simstudy.batches import Draws, Fits
from simstudy.library.performance import measures

NAN = np.nan


def recorded(function, outputs, facts, **options):
    """Of one replicate, as plain numbers."""
    fits, each = ({name: [value] for name, value in part.items()} for part in (outputs, facts))
    found = function(Fits(fits), Draws(range(1), (), each), **options)
    return {n: v[0] for n, v in found.items()} if isinstance(found, dict) else found[0]


@pytest.mark.parametrize(
    ("estimate", "truth", "errors"),
    [
        (np.array([[3.0]]), 1, 2),
        ({"mean of x": 3}, 1, 2),
        (3, {"slope": 1}, {"slope": 2}),
        (None, 1, NAN),
        (pd.NA, 1, NAN),
        (None, [1, 2], NAN),
        ([3, 5], np.array([1, 2]), {"1": 2, "2": 3}),
        (pd.Series([3, 5]), {"a": 1, "b": 2}, {"a": 2, "b": 3}),
        ({"b": 3, "a": None}, [1, 2], {"b": 2, "a": NAN}),
        ({"(Intercept)": 9, "b": 5, "a": 3}, pd.Series({"a": 1, "b": 2}), {"b": 3, "a": 2}),
        ({"a": 3, "b": 5}, 0, {"a": 3, "b": 5}),
    ],
)
def test_an_estimate_meets_its_own_truth(estimate, truth, errors):
    found = recorded(measures.error, {"estimate": estimate}, {"truth": truth}, power=1)
    assert found == pytest.approx(errors, nan_ok=True)


def test_estimates_may_be_returned_under_the_truths_names():
    found = recorded(measures.error, {"b": 5, "a": 3}, {"truth": {"a": 1, "b": 2}}, power=1)
    assert found == {"a": 2, "b": 3}


@pytest.mark.parametrize(
    ("estimate", "truth"),
    [
        ((1, 0, 2), 1),
        (1, [1, 2]),
        ([1, 2, 3], [1, 2]),
        ([1, 2, 3], {"a": 1, "b": 2}),
        ({"x": 1, "y": 2}, {"a": 1, "b": 2}),
        (np.eye(2), [1, 2]),
    ],
)
def test_shapes_that_do_not_match_are_refused(estimate, truth):
    with pytest.raises(ValueError, match="wrong shape"):
        recorded(measures.error, {"estimate": estimate}, {"truth": truth}, power=1)


@pytest.mark.parametrize(
    ("outputs", "covered"),
    [
        ({"ci_low": None, "ci_high": 3}, NAN),
        ({"ci_low": 0, "ci_high": NAN}, NAN),
        ({"ci_low": -np.inf, "ci_high": 3}, 1),
        ({"estimate": 1, "se": None}, NAN),
        ({"estimate": 3, "se": 1, "df": None}, 0),
        ({"estimate": 3, "se": 1, "df": 5}, 1),
        ({"estimate": 1, "se": 1, "ci_low": 2, "ci_high": 3}, 0),
    ],
)
def test_coverage_of_an_interval_in_any_form(outputs, covered):
    assert recorded(measures.covers, outputs, {"truth": 1}) == pytest.approx(covered, nan_ok=True)


def test_a_test_made_from_the_estimate_is_null_only_where_the_truth_is_what_it_tests():
    outputs, facts = {"estimate": [0.1, 2.1], "se": 1}, {"truth": [0, 2], "null": True}
    assert recorded(measures.is_null, outputs, facts) == {"1": 1, "2": 0}
    outputs, facts = {"estimate": 2.1, "se": 1}, {"truth": 2, "null": True}
    assert recorded(measures.rejects, outputs, facts, level=0.05, against=2) == 0
    with pytest.raises(ValueError, match="option `against`"):
        recorded(measures.rejects, outputs, facts, level=0.05)


def test_a_replicate_without_df_is_normal_whatever_the_others_give():
    fits = Fits({"estimate": [2.0, 2.0], "se": [1.0, 1.0], "df": [None, 1]})
    draws = Draws(range(2), ())
    assert measures.p_value(fits, draws) == pytest.approx([0.0455003, 0.2951672])
    assert measures.limit(fits, draws, upper=True) == pytest.approx([3.959964, 14.706205])


def test_an_interval_or_p_value_that_would_mislead_is_reported():
    with pytest.raises(ValueError, match="true or false"):
        recorded(measures.rejects, {"p_value": True}, {}, level=0.05)
    with pytest.raises(ValueError, match="open end"):
        recorded(measures.covers, {"estimate": 1, "se": 1, "ci_low": 0}, {"truth": 1})
    with pytest.warns(UserWarning, match="above ci_high"):
        assert recorded(measures.covers, {"ci_low": 2, "ci_high": 0}, {"truth": 1}) == 0
