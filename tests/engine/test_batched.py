"""Code that takes a whole batch, and methods that ask for more than the data."""

from dataclasses import dataclass

import numpy as np
import pytest

import simstudy
from simstudy import Draw, batched
from simstudy.batches import Draws, Fits, Sampler, Stream, raw
from tests.small import rows, run

pytestmark = pytest.mark.usefixtures("workdir")


def test_batched_code_gives_what_its_plain_twin_gives():
    def plain(rng, n=5):
        return Draw(rng.normal(size=n), truth=0.0, shift=rng.normal())

    @batched
    def whole(rng, n=5):
        x = np.array([each.normal(size=n) for each in rng])
        return Draw(x, truth=0.0, shift=np.array([each.normal() for each in rng]))

    def method(x, shift):
        if (x[..., 0] > 2).any():
            raise ValueError("too high")
        return {"estimate": x.mean(axis=-1) + shift, "top": x.max(axis=-1)}

    def metric(fit, draw):
        return fit.top - draw.data[0].min(axis=-1)

    def study(design, mark):
        methods = [
            {"use": mark(lambda x, shift: method(x, shift)), "name": "m", "needs": ["shift"]}
        ]
        metrics = ["bias", {"range": mark(lambda fit, draw: metric(fit, draw))}]
        return run(
            design={"d": design}, methods=methods, metrics=metrics, replicates=300
        ).replicates

    expected = study(plain, lambda function: function)
    assert 0 < expected.error.notna().sum() < 20
    assert study(whole, batched).equals(expected)
    assert study(plain, batched).equals(expected)


@pytest.mark.parametrize(
    "method", [lambda x: x.mean(axis=1) - x.mean(), lambda x: np.random.rand(len(x))]
)
def test_a_result_that_depends_on_the_batch_is_refused(method):
    def design(rng):
        return Draw(rng.normal(size=4), truth=0.0)

    with pytest.raises(simstudy.InputError, match="depends on the size of its batch"):
        run(design=design, methods={"m": batched(method)}, metrics="bias", replicates=50)


def test_a_user_can_write_what_the_library_does():
    @dataclass(frozen=True)
    class Normal(Sampler):
        n: int = 4
        batch = 100

        def draw(self, address, replicates):
            x = [rng.normal(size=self.n) for rng in address.generators(Stream.DATA, replicates)]
            return Draws(replicates, (np.array(x),), shared={"truth": 0.0})

    @raw
    def mean(draws):
        return Fits({"estimate": draws.data[0].mean(axis=1)})

    found = run(
        design=Normal, methods=[mean, "numpy:median"], metrics="empirical_se", replicates=2000
    )
    assert rows(found.summary, method="mean").estimate[0] == pytest.approx(0.5, rel=0.06)


@pytest.mark.parametrize("returned", [(1.0, 2.0), "text", {"mean": 1.0}])
def test_a_result_that_no_metric_can_read_is_an_error(returned):
    def design(rng):
        return Draw(rng.normal(size=4), truth=0.0)

    with pytest.raises(simstudy.SimstudyError, match=r"no metric can read.*estimate") as error:
        run(design=design, methods={"m": lambda x: returned}, metrics="bias")
    assert repr(returned) in str(error.value)
