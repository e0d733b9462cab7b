"""No design, fit or metric disturbs another."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

import simstudy
from tests.small import rows, run

pytestmark = pytest.mark.usefixtures("workdir")


def nested(rng):
    groups = [5 + rng.normal(size=size) for size in (2, 3)]
    frame = pd.DataFrame({"cells": [group.copy() for group in groups]})
    return simstudy.Draw(np.array(groups, object), {"a": [groups[0].copy()]}, frame, truth=0.0)


def test_ragged_and_nested_data_are_each_methods_and_metrics_own():
    def pieces(ragged, mapping, frame):
        return [*ragged, *mapping["a"], *frame.cells]

    def total(*data):
        return sum(piece.sum() for piece in pieces(*data))

    def vandal(*data):
        for piece in pieces(*data):
            piece *= 0
        return np.ones(1)

    def careless(fit, draw):
        fit.estimate *= 0
        draw.data[0][0] *= 0
        draw.data[1]["a"].clear()
        return 0

    keys = {"design": nested, "replicates": 12}
    beside = run(**keys, methods=[vandal, total], metrics=[careless, "bias"]).replicates
    alone = run(**keys, methods=total, metrics="bias", store="alone").replicates
    assert rows(beside, method="total").bias.equals(alone.bias)
    assert rows(beside, method="vandal").bias.eq(1).all()


def test_state_and_buffers_do_not_carry_over():
    data, answer = np.empty(3), np.empty(1)

    def refilled(rng):
        data[:] = rng.normal(size=3)
        return simstudy.Draw(data, truth=0.0)

    class Counter:
        calls = 0

        def __call__(self, x):
            self.calls += 1
            return x[0] + self.calls - 1

    def remembering(x, seen):
        seen.append(1)
        return x[0] + len(seen) - 1

    def buffered(x):
        answer[0] = x[0]
        return {"estimate": answer}

    def strict(x):
        overflowed = np.exp(np.float64(1000))
        np.seterr(all="raise")
        warnings.simplefilter("error")
        return x[0] + 1 / overflowed

    methods = {
        "plain": lambda x: x[0],
        "object": Counter(),
        "bound": Counter().__call__,
        "partial": partial(remembering, seen=[]),
        "buffered": buffered,
        "strict": strict,
    }
    result = run(design=refilled, methods=methods, metrics="bias", replicates=50)
    found = result.replicates.pivot(index="replicate", columns="method", values="bias")
    assert found.plain.nunique() == 50
    np.testing.assert_allclose(found, found[["plain"] * 6], atol=1e-15)
    assert not result.study["notes"]
