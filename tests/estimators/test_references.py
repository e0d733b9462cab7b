"""Against R's pls 2.8-1 and the recorded selections of the two simulation papers."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import load_linnerud

from simstudy import estimators as e
from tests.estimators.cases import close

DATA = Path(__file__).parents[1] / "data"
RESPONSE = {"fearn_wheat": "protein", "gasoline": "octane"}


@pytest.mark.parametrize(
    ("dataset", "method", "scale"),
    list(product([*RESPONSE, "linnerud"], ["pcr", "plsr"], [False, True])),
)
def test_r_pls(outside_data, dataset, method, scale):
    def from_r(name):
        table = pd.read_csv(outside_data(f"r_pls/{name}.csv"))
        return table[(table.dataset == dataset) & (table.method == method) & (table.scale == scale)]

    def by_count(table, value):
        return table.pivot(index="ncomp", columns="response", values=value)[Y.columns]

    if dataset == "linnerud":
        X, Y = load_linnerud(return_X_y=True, as_frame=True)
    else:
        X = pd.read_csv(outside_data(f"{dataset}.csv"))
        Y = X.pop(RESPONSE[dataset]).to_frame()
    kind, errors, shares = {"pcr": e.PCR, "plsr": e.PLS}[method], from_r("rmsep"), from_r("explvar")
    model = kind(max_components=errors.ncomp.max(), cv="loo", scale=scale).fit(X, Y)
    assert_allclose(model.rmsep_, by_count(errors, "CV"), rtol=1e-8)
    assert_allclose(model.rmsep_adjusted_, by_count(errors, "adjCV"), rtol=1e-8)
    found = model.diagnostics(shares.ncomp.max())
    assert_allclose(100 * found.x_explained, by_count(shares, "x_pct").iloc[:, 0], rtol=1e-8)
    assert_allclose(100 * found.y_explained.cumsum(1).T, by_count(shares, "y_cum_pct"), rtol=1e-8)
    for count, rows in from_r("coef").groupby("ncomp"):
        expected = rows.pivot(index="response", columns="term", values="coef_raw").loc[Y.columns]
        model = kind(count, scale=scale).fit(X, Y)
        assert_allclose(model.coef_, expected[X.columns], rtol=1e-8)
        assert_allclose(model.intercept_, expected["(Intercept)"], rtol=1e-8)


@pytest.mark.parametrize("case", json.loads((DATA / "gpca.json").read_text()))
def test_the_gpca_family(case):
    for key, expected in case["expected"].items():
        name, _, intercept = key.partition("/")
        model = {
            "pcr": e.PCR(selection="mcv"),
            "mpcr": e.MPCR(),
            "mpcr_cv": e.MPCR(selection="cv"),
            "gpcr": e.GPCR(),
            "gpcr_h": e.GPCRh(),
            "gpcr_h_optional": e.GPCRh(optional=True),
            "mgpcr": e.MGPCR(expected["groups"], expected["ranks"]),
        }[name]
        model.set_params(fit_intercept=bool(intercept)).fit(case["X"], case["y"])
        assert np.ravel(model.n_components_).tolist() == expected["ranks"], key
        assert model.press_ == pytest.approx(expected["press"], rel=1e-8)
        assert model.intercept_ == pytest.approx(expected.get("intercept", 0), abs=1e-8)
        close(model.coef_, expected["coef"])
        if name != "pcr":
            assert model.groups_ == expected["groups"]
            assert set(np.flatnonzero(model.support_)) == set().union(*expected["groups"])


@pytest.mark.parametrize("case", json.loads((DATA / "mgr.json").read_text()))
def test_generalized_ridge(case):
    for key, expected in case["expected"].items():
        criterion, _, rule = key.partition("/")
        model = e.MGR(criterion, rule=rule) if rule else e.MGR(int(criterion))
        model.fit(case["X"], case["Y"])
        assert model.repetitions_ == expected["repetitions"]
        assert_allclose(model.coef_.T, expected["coef"], rtol=0, atol=1e-9)  # ten decimals
        close(model.intercept_, expected["intercept"])
