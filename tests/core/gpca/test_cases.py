"""Inputs whose right answers were worked out apart from this package."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simstudy.core import gpca
from tests.core.gpca import plain
from tests.core.gpca.agreement import fit_with

CASES = json.loads((Path(__file__).parents[2] / "data" / "gpca.json").read_text())
ENTRIES = [
    pytest.param(side, case, key, id=f"{name}-{number}-{key}")
    for name, side in [("tuned", gpca), ("plain", plain)]
    for number, case in enumerate(CASES)
    for key in case["expected"]
    # Plain GPCR takes seconds on the widest cases.
    if not (side is plain and key.split("/")[0] == "gpcr" and len(case["X"][0]) > 8)
]


@pytest.mark.parametrize(("side", "case", "key"), ENTRIES)
def test_the_known_answer(side, case, key):
    search, _, intercept = key.partition("/")
    expected = case["expected"][key]
    given = {name: expected[name] for name in ("groups", "ranks")} if search == "mgpcr" else {}
    X, y = np.array(case["X"]), np.array(case["y"])
    fit = fit_with(side, search, X, y, intercept=bool(intercept), **given)
    assert [list(group) for group in fit.groups] == expected["groups"]
    assert list(fit.ranks) == expected["ranks"]
    assert fit.press == pytest.approx(expected["press"], rel=1e-8)
    assert fit.intercept == pytest.approx(expected.get("intercept", 0), abs=1e-8)
    assert_allclose(fit.coef, expected["coef"], rtol=0, atol=1e-8)
