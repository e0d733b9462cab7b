import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, ShuffleSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from simstudy import estimators as e
from simstudy.errors import InputError
from tests.estimators.cases import REGRESSORS, close, draw

X, y = draw(0)
FRAME = pd.DataFrame(X, columns=list("abcd"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", [*REGRESSORS, e.MPCA, e.GPCA])
def test_scikit_learns_checks(kind):
    too_few_rows = {"check_regressor_multioutput": "11 rows, where MGR needs k + p + 1 = 16"}
    check_estimator(kind(), expected_failed_checks=too_few_rows if kind is e.MGR else None)


def test_numba_waits_until_a_kernel_is_needed():
    code = (
        "import sys, simstudy.estimators as e;"
        "e.PLS().fit([[1, 2], [2, 1], [3, 5], [4, 3]], [1, 3, 2, 5]);"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("kind", REGRESSORS)
def test_names_progress_and_pickling(kind):
    fractions = []
    model = kind().fit(FRAME, pd.Series(y, name="yield"), progress=fractions.append)
    assert list(model.feature_names_in_) == list("abcd")
    assert model.response_names_ == ["yield"]
    assert fractions == sorted(fractions) and fractions[0] >= 0 and fractions[-1] == 1
    close(pickle.loads(pickle.dumps(model)).predict(FRAME), model.predict(FRAME))
    with pytest.raises(InputError, match="feature names"):
        model.predict(FRAME[list("dcba")])


def test_pipeline_in_a_grid_search():
    pipeline = make_pipeline(e.GPCA([["a", "b"], ["c", "d"]]), e.PLS())
    search = GridSearchCV(pipeline, {"pls__n_components": [1, 4]}, cv=4, error_score="raise")
    scores = search.fit(FRAME, y).cv_results_["mean_test_score"]
    reference = GridSearchCV(LinearRegression(), {}, cv=4).fit(X, y).best_score_
    assert scores[1] == pytest.approx(reference) and scores[0] != pytest.approx(reference)


def test_a_new_fit_forgets_the_last():
    model = e.PLS().fit(X, y)
    assert not hasattr(model.set_params(n_components=2).fit(X, y), "rmsep_")


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (e.PCR(1.5), "n_components must be a whole number"),
        (e.PLS(max_components=0), "max_components must be"),
        (e.PCR(selection="mvc"), "did you mean 'mcv'"),
        (e.PCR(selection="park", cv=5), "cv sets the folds"),
        (e.PCR(selection="variance", variance=95), "from 0 to 1"),
        (e.PLS(cv=1), "at least 2"),
        (e.PLS(cv="lo"), "did you mean 'loo'"),
        (e.PLS(cv=ShuffleSplit(random_state=0)), "every row exactly once"),
        (e.Ridge(-1), "alpha must be a number"),
        (e.Ridge([]), "alpha is empty"),
        (e.CSR(3, n_vectors=2), "more than n_vectors"),
        (e.KernelPCR(kernel="rfb"), "did you mean 'rbf'"),
        (e.KernelPCR(kernel=lambda A, B: A), "for each pair of rows"),
        (e.OLS(scale="no"), "True or False"),
        (e.OLS(missing="omit"), "value of missing"),
        (e.MGR("cq"), "criterion"),
        (e.MPCR(max_columns=0), "max_columns must be"),
        (e.MGPCR([["a", "e"]]), "unknown column 'e'"),
        (e.MGPCR([[0, 4]]), "0 to 3"),
        (e.MGPCR([[0, "a"]]), "none twice"),
        (e.MGPCR([0, 1]), "lists of columns"),
        (e.MGPCR([[0], [1]], [1]), "1 numbers for 2 groups"),
        (e.MGPCR(ranks=2), "give groups too"),
    ],
    ids=lambda value: repr(value).partition(" at 0x")[0],
)
def test_a_bad_parameter_is_named(model, message):
    with pytest.raises(InputError, match=message):
        model.fit(FRAME, y)


def test_a_search_takes_one_response():
    with pytest.raises(InputError, match="GPCRh takes one response, not 2"):
        e.GPCRh().fit(X, X[:, :2])


@pytest.mark.filterwarnings("error")
def test_a_very_long_search_says_so_first():
    with pytest.raises(UserWarning, match="minutes; max_columns bounds it"):
        e.GPCR().fit(*draw(0, 200, 1000))


@pytest.mark.parametrize("kind", REGRESSORS)
def test_nested_validation_refits_everything(kind):
    model = kind()
    found = e.nested_validation(model, FRAME, y, cv=4)
    expected = cross_val_predict(clone(model), X, y, cv=4)
    close(found.predictions, expected)
    assert found.rmsep == pytest.approx(np.mean((y - expected) ** 2) ** 0.5)
    assert len(found.models) == 4 and not hasattr(model, "intercept_")


def test_nested_validation_of_several_responses_named_groups_and_given_folds():
    X, Y = draw(1, q=2)
    found, model = e.nested_validation(LinearRegression(), X, Y, "loo"), e.OLS().fit(X, Y)
    close(found.press, model.press_)
    close(found.r2, model.r2_cv_)
    folds = list(GroupKFold(4).split(X, groups=np.arange(20) % 4))
    named = e.nested_validation(e.MGPCR([["a", "b"], ["b", "c"]]), FRAME, y, folds)
    close(named.predictions, cross_val_predict(e.MGPCR([[0, 1], [1, 2]]), FRAME, y, cv=folds))


def test_nested_validation_shows_progress_within_a_fold():
    fractions = []
    e.nested_validation(e.PLS(cv=5), X, y, cv=2, progress=fractions.append)
    assert fractions == sorted(fractions)
    close(np.unique(fractions), np.arange(1, 11) / 10)


def test_the_press_of_a_search_is_optimistic_and_nested_validation_is_not():
    rng = np.random.default_rng(0)
    X, noise = rng.normal(size=(30, 40)), rng.normal(size=30)
    model = e.MPCR(max_columns=6)
    total = 30 * noise.var()
    assert (
        model.fit(X, noise).press_
        < 0.7 * total
        < total
        < e.nested_validation(model, X, noise).press
    )


@pytest.mark.parametrize("kind", [e.PCR, e.PLS, e.CSR])
@pytest.mark.parametrize("scale", [False, True])
def test_scores_are_a_step_of_a_pipeline(kind, scale):
    new = pd.DataFrame(draw(1)[0], columns=FRAME.columns, index=range(100, 120))
    pipeline = make_pipeline(kind(2, scale=scale), e.OLS()).set_output(transform="pandas")
    step = pipeline.fit(FRAME, y)[0]
    close(pipeline.predict(new), step.predict(new))
    close(step.transform(FRAME), step.diagnostics().scores)
    names = [f"{kind.__name__.lower()}{component}" for component in range(2)]
    assert list(step.transform(new)) == list(step.get_feature_names_out()) == names
    assert list(step.transform(new).index) == list(new.index)
    assert kind(0).fit_transform(X, y).shape == (20, 0)


@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize("model", [e.PLS(2), e.MPCR(), e.MPCA()], ids=repr)
@pytest.mark.parametrize("names", [[1100, 1102, 1104, 1106], ["1100", "1102", "1104", "1106"]])
def test_names_that_are_numbers_are_checked(model, names):
    model = clone(model).fit(pd.DataFrame(X, columns=names), y)
    use = getattr(model, "predict", None) or model.transform
    floats = pd.DataFrame(X, columns=np.arange(1100.0, 1108, 2))
    close(use(floats), use(X))
    with pytest.raises(InputError, match=r"another order.* 1106\.0, 1104\.0"):
        use(floats.iloc[:, ::-1])
    with pytest.raises(InputError, match=r"X has 1108\.0 in place of 1106"):
        use(floats.rename(columns={1106: 1108}))


def test_columns_that_pandas_counted_are_checked_too():
    model = e.OLS().fit(pd.DataFrame(X), y)
    with pytest.raises(InputError, match="another order"):
        model.predict(pd.DataFrame(X)[[1, 0, 2, 3]])
    with pytest.warns(UserWarning, match="taken by position"):
        close(model.predict(pd.DataFrame(X, columns=range(1, 5))), model.predict(X))
    model.fit(X, y).predict(pd.DataFrame(X)[[1, 0, 2, 3]])  # the new fit has no names


@pytest.mark.parametrize("kind", REGRESSORS)
def test_plain_arrays_give_what_checked_input_does(kind):
    given, target = X.copy(), y.copy()
    quick, checked = kind().fit(FRAME, y).fit(given, target), kind().fit(X.tolist(), y.tolist())
    given[:], target[:] = 0, 0  # the model has no part in them
    assert vars(quick).keys() == vars(checked).keys()
    assert np.array_equal(quick.predict(X), checked.predict(X.tolist()))
    with pytest.raises(InputError, match="3 features"):
        quick.predict(X[:, :3])


def test_what_is_computed_on_first_use_is_of_the_last_fit():
    model = e.OLS()
    assert not hasattr(model, "r2_") and not hasattr(model, "phi_")
    assert model.fit(X, y).r2_ != model.fit(X[:10], y[:10]).r2_ == e.OLS().fit(X[:10], y[:10]).r2_
