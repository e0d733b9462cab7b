import numpy as np
import pytest

import simstudy
from tests.small import run

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("workdir")]


def sample(rng):
    return simstudy.Draw(rng.normal(size=6), truth=0.0)


def patchy(x):
    return {"estimate": x.mean(), "ci_high": np.nan if x[0] > 0 else 9.0}


def test_a_metric_that_compares_nan_is_not_silent():
    def below(fit, draw):
        return draw.truth <= fit.ci_high

    def careful(fit, draw):
        return None if np.isnan(fit.ci_high) else below(fit, draw)

    study = {"design": sample, "methods": [patchy], "replicates": 30}
    careless, sound = run(**study, metrics=[below]), run(**study, metrics=[careful], store="other")
    (warning,) = careless.study["warnings"]
    assert "ci_high is NaN" in warning["first_message"]
    assert warning["count"] == sound.replicates.careful.isna().sum() > 0
    assert not sound.study["warnings"]
