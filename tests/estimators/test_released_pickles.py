"""One estimator of each class, fitted and pickled by version 0.1.0, with what it then gave."""

import pickle
import warnings
from pathlib import Path

import pytest
from sklearn.base import clone

from simstudy import estimators as e
from tests.estimators.cases import REGRESSORS, close

with warnings.catch_warnings(action="ignore"):  # about the version of scikit-learn
    SAVED = pickle.loads((Path(__file__).parents[1] / "data/estimators-0.1.0.pickle").read_bytes())
FITS = {type(fit["model"]): fit for fit in SAVED["fits"]}


@pytest.mark.parametrize("kind", [*REGRESSORS, e.MPCA, e.GPCA])
def test_it_predicts_as_it_did_and_as_a_new_fit_does(kind):
    old = FITS[kind]["model"]
    same_choice = {"repetitions": old.repetitions_} if kind is e.MGR else {}
    new = clone(old).set_params(**same_choice).fit(SAVED["X"], SAVED["y"])
    for model in (old, new):
        use = getattr(model, "predict", None) or model.transform
        close(use(SAVED["new"]), FITS[kind]["output"])
    for name, value in vars(old).items():
        if name.endswith("_") and name not in ("response_names_", "groups_"):
            close(getattr(new, name), value)


@pytest.mark.parametrize("kind", [e.PCR, e.PLS, e.CSR])
def test_it_transforms(kind):
    model = FITS[kind]["model"]
    close(model.transform(SAVED["X"]), FITS[kind]["scores"])
    assert len(model.get_feature_names_out()) == 2


def test_least_squares_keeps_its_inference():
    old, new = FITS[e.OLS]["model"], e.OLS().fit(SAVED["X"], SAVED["y"])
    assert old.determined_.all()
    close(old.predict_interval(SAVED["new"]), new.predict_interval(SAVED["new"]))
