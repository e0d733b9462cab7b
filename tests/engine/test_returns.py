"""What a metric sees of the things that methods return."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import simstudy
from tests.small import rows, run

pytestmark = pytest.mark.usefixtures("workdir")


def sample(rng):
    return simstudy.Draw(rng.normal(0.5, size=(6, 2)), truth={"a": 0.5, "b": 0.5})


def test_a_metric_sees_the_interval_and_p_value_that_the_measures_use():
    def parts(x):
        return x.mean(axis=0), x.std(axis=0, ddof=1) / np.sqrt(6)

    def arrays(x):
        return dict(zip(["estimate", "se"], parts(x), strict=True), df=5)

    def series(x):
        estimate, se = (pd.Series(part, ["a", "b"]) for part in parts(x))
        return {"estimate": estimate, "se": se[::-1]}

    def covers_b(fit, draw):
        b = "b" if hasattr(fit.estimate, "keys") else 1
        return {"b": fit.ci_low[b] <= 0.5 <= fit.ci_high[b]}

    def rejects_b(fit, draw):
        return {"b": np.asarray(fit.p_value)[1] <= 0.05}

    metrics = ["coverage", "rejection_rate", covers_b, rejects_b]
    result = run(design=sample, methods=[arrays, series], metrics=metrics, replicates=60)
    found = rows(result.replicates, estimand="b")
    assert found.covers_b.equals(found.coverage)
    assert found.rejects_b.equals(found.rejection_rate)
    assert found.covers_b.nunique() == found.rejects_b.nunique() == 2


def test_an_interval_that_is_a_property_counts_and_a_missing_error_is_no_miss():
    @dataclass
    class Wide:
        estimate: float
        se: float
        ci_low = property(lambda self: -99.0)
        ci_high = property(lambda self: 99.0)

    def one(rng):
        return simstudy.Draw(rng.normal(), truth=50.0)

    def below(fit, draw):
        return fit.ci_high < draw.truth

    methods = {
        "wide": lambda x: Wide(x, 1.0),
        "patchy": lambda x: {"estimate": x, "se": 1.0 if x > 0 else np.nan},
    }
    found = run(design=one, methods=methods, metrics=["coverage", below], replicates=20).summary
    assert found.estimate.tolist() == [1, 0, 0, 1]
