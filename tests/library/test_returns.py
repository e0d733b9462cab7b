import warnings

import numpy as np
import pytest
from sklearn.utils import all_estimators

from simstudy.batches import Draws
from simstudy.library.regression.returns import RegressionReading

LINEAR = [
    kind
    for name, kind in all_estimators("regressor")
    if "linear_model" in kind.__module__ and "MultiTask" not in name
]


@pytest.mark.parametrize("kind", LINEAR)
def test_coefficients_are_given_just_where_they_reproduce_predict(kind):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(30, 3))
    y = 9 + X @ [1, 2, 0] + rng.normal(size=30)
    with warnings.catch_warnings(action="ignore"):
        model = kind().fit(X, y)
    outputs = RegressionReading().of_object(model, Draws(range(1), ([X], [y])))
    assert ("coef" in outputs) == (kind.__name__ not in ("GammaRegressor", "PoissonRegressor"))
    if outputs:
        assert np.shape(outputs["intercept"]) == ()
        np.testing.assert_allclose(X @ outputs["coef"] + outputs["intercept"], model.predict(X))
