"""No design, fit or metric disturbs another."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

import simstudy
from tests.small import computed, rows, run, write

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


STATEFUL = """
import functools
import numpy as np
from simstudy import Draw
def sample(rng, n=3): return Draw(rng.normal(size=n), truth=0.0)
TUNED, CALLS, START = {}, [], np.zeros(1)
def tuned_once(x): return x.mean() * TUNED.setdefault("weight", x.std())
def by_default(x, sizes=[]):
    sizes.append(len(x))
    return x.sum() / sizes[0]
def _enclosed():
    calls = 0
    def late(x):
        nonlocal calls
        calls += 1
        return x.mean() + (calls > 50)
    return late
late = _enclosed()
@functools.cache
def _simulated(n): return np.random.normal(size=n).max()
def simulated(x): return x.mean() + _simulated(len(x))
def warm(x):
    START[:] = (START + x.mean()) / 2
    return START[0]
@functools.cache
def _root(n): return n**0.5
def harmless(x):
    CALLS.append(1)
    return x.sum() / _root(len(x))
"""


def test_state_that_tells_in_later_fits_is_named_and_harmless_state_is_not():
    write("s.py", STATEFUL)
    names = ["tuned_once", "by_default", "late", "simulated", "warm"]
    methods = [f"s.py:{name}" for name in [*names, "harmless"]]
    keys = {"design": "s.py:sample", "n": [3, 4], "metrics": "bias", "replicates": 40}
    notes = run(**keys, methods=methods).study["notes"]
    assert [note.split()[2].rstrip(",") for note in notes] == names
    assert all("never repeats" in note and "a closure" in note for note in notes)
    again = run(**keys, methods="s.py:tuned_once")
    assert (computed(again), again.study["notes"]) == (0, notes[:1])


def test_a_design_that_keeps_its_first_draw_is_named():
    kept = {}

    def fixed_x(rng):
        return simstudy.Draw(kept.setdefault("x", rng.normal(size=3)) + rng.normal(), truth=0.0)

    result = run(design=fixed_x, methods="numpy:mean", metrics="bias", replicates=10)
    (note,) = result.study["notes"]
    assert "fixed_x never repeats" in note
