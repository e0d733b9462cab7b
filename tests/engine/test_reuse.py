"""Stored fits are used as far as they hold, and a run says why where they do not."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import simstudy
from simstudy.engine.fitting.kept import Keeper, restored
from simstudy.engine.results import Results
from simstudy.study.fits import Fits
from tests.small import computed, row, run, write

pytestmark = pytest.mark.usefixtures("workdir")

STUDY = """
design: m.py:sample
methods: [m.py:shifted, m.py:mean]
metrics: [bias, m.py:scaled]
replicates: 30
"""
# What another program reads cannot be observed.
UNSEEN = """
import subprocess
from functools import cache
from simstudy import Draw
def unseen(name): return float(subprocess.check_output(["sh", "-c", f"cat {name[:-1]}?"]))
def sample(rng): return Draw(rng.normal(size=3) + unseen("design"), truth=0.0)
def shifted(x): return x.mean() + unseen("method")
def mean(x): return x.mean()
def scaled(fit, draw): return fit.estimate * unseen("metric")
"""


def test_a_spot_check_finds_what_observing_cannot(cli):
    def after(changed, value, words=""):
        write(changed, str(value))
        said = cli(f"run s.yaml jobs=1 out=out {words}").err
        return simstudy.load("out"), said

    write("m.py", UNSEEN), write("s.yaml", STUDY), write("design", "0"), write("metric", "1")
    first, _ = after("method", 0)
    unchecked, _ = after("method", 5, "verify=false")
    assert (computed(unchecked), unchecked.manifest["fits_checked"]) == (0, 0)
    moved, said = after("method", 5)
    assert computed(moved) == 30
    assert 0 < moved.manifest["fits_checked"] < 20
    assert said.count("shifted: a spot check found that its results have changed") == 1
    assert row(moved.tests, metric="bias").difference == pytest.approx(5)
    measured, said = after("metric", 2)
    assert (computed(measured), "a metric has changed" in said) == (0, True)
    assert measured.summary.estimate[3] == pytest.approx(2 * first.summary.estimate[3])
    drawn, said = after("design", 9)
    assert (computed(drawn), said.count("drew other data")) == (60, 1)
    assert computed(after("design", 9)[0]) == 0


def test_a_method_that_never_repeats_is_reused_and_named():
    write(
        "m.py",
        """
        import time
        import numpy as np
        def fresh(X, y): return X[0] + np.random.default_rng().normal()
        def timed(X, y): return {"coef": X[0], "took": time.perf_counter()}
        """,
    )
    for expected in (80, 0):
        result = run(methods=["m.py:fresh", "m.py:timed"], metrics=["risk", "seconds"])
        assert computed(result) == expected
        (note,) = [note for note in result.study["notes"] if "never repeats" in note]
        assert "fresh" in note


def test_a_slow_method_is_checked_once_or_not_at_all(monkeypatch, cli):
    write("m.py", "import time\ndef f(X, y):\n    time.sleep(0.02)\n    return X[0]")
    line = "run sweep m=3 methods=m.py:f replicates=10 jobs=1 out=out"
    monkeypatch.setattr("simstudy.engine.checks._EASY_SECONDS", 0.01)
    cli(line), cli(line)
    assert simstudy.load("out").manifest["fits_checked"] == 1
    monkeypatch.setattr("simstudy.engine.checks._MOST_SECONDS", 0.01)
    assert "too slow to spot-check" in cli(line).err
    assert simstudy.load("out").manifest["fits_checked"] == 0


@pytest.mark.slow
def test_a_new_metric_refits_only_what_could_not_be_kept(cli):
    write(
        "m.py",
        """
        import numpy as np
        class Model:
            def __init__(self, coef): self.coef = coef
            def predict(self, X): return X @ self.coef
        def vector(X, y): return X[0]
        def named(X, y):
            assert y[0] < 2
            return {"coef": X[0], "picked": np.flatnonzero(X[0] > 0), "big": np.ones(5000)}
        def model(X, y): return Model(X[0])
        def size(fit, draw): return abs(fit.coef).sum() + draw.sigma
        def big(fit, draw): return fit.big.sum()
        """,
    )
    line = "run sweep n=14 p=4 m=2 replicates=40 jobs=1 out=out"
    line += " methods=pcr,m.py:vector,m.py:named,m.py:model"
    cli(line)
    cli(f"{line} metrics=m.py:size")
    measured = simstudy.load("out")
    assert computed(measured) == 0
    found = measured.replicates
    cli(f"{line} metrics=m.py:size store=fresh")
    assert simstudy.load("out").replicates.equals(found)
    said = cli(f"{line} metrics=risk,m.py:big").err
    assert "named: a metric needs its big, which is an object or past keep=8192 bytes" in said
    assert "model: a metric needs the object that it returned" in said
    assert 70 < computed(simstudy.load("out")) <= 80
    cli(f"{line} keep=0 store=none")
    assert "keep=0" in cli(f"{line} store=none metrics=m.py:size").err


LEAVES = st.one_of(
    st.floats(),
    st.integers(),
    st.booleans(),
    st.none(),
    st.text(max_size=3),
    st.floats(width=32).map(np.float32),
    arrays.arrays(
        st.sampled_from([float, np.int16, bool]), arrays.array_shapes(min_dims=0, max_side=2)
    ),
)
VALUES = st.recursive(
    LEAVES,
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.tuples(inner)
        | st.dictionaries(st.integers(), inner, max_size=2)
    ),
    max_leaves=4,
)


@given(
    st.lists(
        st.tuples(st.dictionaries(st.sampled_from(["a", "b/c"]), VALUES), st.integers(1, 2)),
        min_size=1,
        max_size=3,
    )
)
def test_kept_values_come_back_with_their_types(groups):
    keeper, returned = Keeper(10_000), []
    for value, count in groups:
        keeper.add(Fits({}, [value] * count), range(len(returned), len(returned) + count))
        returned += [value] * count
    results = Results(range(len(returned)))
    keeper.store_in(results)
    for back, value in zip(restored(results), returned, strict=True):
        assert repr(sorted(back.items())) == repr(sorted(value.items()))


@pytest.mark.parametrize(
    "needs", ['open("f.txt").read()', '__import__("later").__name__ and 1', "short_of_memory()"]
)
def test_a_failure_of_the_surroundings_is_tried_again(needs):
    write(
        "m.py",
        f"""
        import subprocess
        def short_of_memory():
            if subprocess.call(["test", "-e", "f.txt"]):
                raise ValueError("wrapped") from MemoryError()
            return 1
        def f(X, y):
            return X[0] * (float({needs}) if y[0] > 2 else 1)
        """,
    )
    keys = {"methods": "m.py:f", "metrics": "risk", "verify": False}
    assert run(**keys).summary.failed[0] > 0
    write("f.txt", "1"), write("later.py", "")
    assert run(**keys).summary.failed[0] == 0


def test_shares_merge_into_the_whole_study(cli):
    line = "run sweep n=14 p=4 m=1,2 methods=pcr,mpcr replicates=20 jobs=1"
    for share in (1, 2, 3):
        assert cli(f"{line} share={share}/3 store=s{share}").status == 0
    assert not Path("results/runs").exists()
    added = cli("store merge s1 s2 s3").out
    assert sum(int(line.split()[2]) for line in added.splitlines()) == 80
    merged = run(m=[1, 2], replicates=20)
    assert computed(merged) == 0
    assert merged.replicates.equals(run(m=[1, 2], replicates=20, store="whole").replicates)
