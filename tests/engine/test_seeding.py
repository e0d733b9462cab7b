"""Every replicate is its own, and comes out the same again."""

import random
from functools import partial

import numpy as np
import pytest

import simstudy
from tests.small import rows, run, write

pytestmark = pytest.mark.usefixtures("workdir")

DESIGN = """
from simstudy import Draw
def sample(rng):
    return Draw(rng.normal(size=3), truth=0.0)
"""
GLOBALS = """
import random
from random import gauss
import numpy as np
from numpy.random import normal
def imported(x): return normal() + gauss(0, 1)
def seldom(x): return np.random.rand() if x[0] > 2.5 else x[1]
def tidy(x):
    state = random.getstate()
    value = random.random()
    random.setstate(state)
    return value
def handed(x, rng): return rng.spawn(1)[0].random()
def metric(fit, draw): return np.random.rand()
"""
POOLS = """
import multiprocessing, random
from concurrent.futures import ProcessPoolExecutor
import numpy as np
def one(_): return np.random.rand() + random.random()
def distinct(values):
    assert len(set(values)) == len(values)
    return sum(values)
def joblibs(x):
    from joblib import Parallel, delayed
    return distinct(Parallel(n_jobs=2, backend="loky")(map(delayed(one), range(4))))
def mapped(x):
    with multiprocessing.get_context(METHOD).Pool(2) as pool:
        return distinct([*pool.map(one, range(4)), pool.apply(one, (0,))])
def submitted(x):
    with ProcessPoolExecutor(2, multiprocessing.get_context(METHOD)) as pool:
        return distinct(list(pool.map(one, range(4))))
"""
COMPILED = """
import numpy as np
def late(x):
    import jitted
    return jitted.noise()
def scipys(x):
    from scipy.stats import norm
    return norm.rvs()
"""


def study(text, names, **keys):
    write("d.py", DESIGN)
    write("m.py", text)
    methods = [f"m.py:{name}" for name in names]
    return {"design": "d.py:sample", "methods": methods, "metrics": ["bias"]} | keys


def assert_repeatable(keys, first_part):
    whole = run(**keys, store="whole")
    found = whole.replicates
    assert not whole.study["notes"]
    assert found.groupby("method").bias.nunique().eq(keys["replicates"]).all()
    run(**keys | {"replicates": first_part}, verify=False)
    assert run(**keys, jobs=2, verify=False).replicates.equals(found)
    return found


def test_global_generators_are_seeded_though_quick_code_goes_unseeded():
    names = ["imported", "seldom", "tidy", "handed"]
    keys = study(GLOBALS, names, replicates=1500, metrics=["bias", "m.py:metric"])
    found = assert_repeatable(keys, first_part=150)
    state = np.random.get_state()[1].copy()
    for name in names:
        stored = rows(found, method=name, replicate=1499)
        replayed = simstudy.replay("sweep", **keys, method=name, replicate=1499).metrics
        assert replayed == {"bias": stored.bias[0], "metric": stored.metric[0]}
    assert (np.random.get_state()[1] == state).all()


@pytest.mark.parametrize("start", ["fork", pytest.param("spawn", marks=pytest.mark.slow)])
def test_a_methods_own_processes_are_seeded(start, capfd):
    names = ["joblibs", "mapped", "submitted"]
    assert_repeatable(study(f"METHOD = {start!r}{POOLS}", names, replicates=2), first_part=1)
    assert "leak" not in capfd.readouterr().err


@pytest.mark.slow
def test_libraries_imported_inside_a_fit_are_seeded():
    noise = "import numba, numpy as np, random\n@numba.njit\ndef noise():\n"
    write("jitted.py", noise + "    return np.random.rand() + random.random()\n")
    assert_repeatable(study(COMPILED, ["late", "scipys"], replicates=400), first_part=3)


def test_a_generator_in_the_designs_file_is_named_and_its_repeats_are_refused():
    text = (
        DESIGN.replace("rng.normal", "OWN.normal")
        + "import numpy\nOWN = numpy.random.default_rng(7)"
    )
    write("d.py", text)
    keys = {"design": "d.py:sample", "methods": "numpy:mean", "metrics": "bias"}
    (note,) = run(**keys, replicates=20).study["notes"]
    assert "never repeats" in note
    assert "`rng`" in note
    with pytest.raises(simstudy.InputError, match=r"repeat another's data.*rng\.normal"):
        run(**keys, replicates=60)


@pytest.mark.parametrize(
    ("data", "is_noted"),
    [
        ("np.random.RandomState(42).normal(size=5)", True),
        ("np.random.default_rng(rng.integers(30)).poisson(9, size=40)", True),
        ("rng.binomial(1, 0.3, size=4)", False),
    ],
)
def test_repeated_replicates_are_noted_unless_there_are_few_outcomes(data, is_noted):
    write("d.py", DESIGN.replace("rng.normal(size=3)", data) + "import numpy as np")
    notes = run(design="d.py:sample", methods="numpy:mean", metrics="bias", replicates=60).study[
        "notes"
    ]
    assert any("repeat another's data" in note for note in notes) == is_noted


def test_methods_that_saw_other_data_are_fitted_again_together():
    write(
        "d.py", DESIGN.replace("rng.normal", "numpy.random.default_rng().normal") + "import numpy"
    )
    write("m.py", "def a(x): return x.mean()\ndef b(x): return x.sum() / 3")
    keys = {"design": "d.py:sample", "metrics": "bias", "replicates": 50, "verify": False}
    run(**keys, methods="m.py:a")
    assert run(**keys, methods=["m.py:a", "m.py:b"]).tests.difference[0] == 0


@pytest.mark.slow
@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState, random.Random])
def test_a_generator_that_a_method_holds_is_seeded_for_each_fit(make):
    def noisy(x, generator):
        return generator.random()

    class Holder:
        def __init__(self):
            self.generator = make(1)

        def __call__(self, x):
            return self.generator.random()

    methods = {"object": Holder(), "partial": partial(noisy, generator=make(1)), "option": noisy}
    study = {"design": write("d.py", DESIGN) + ":sample", "methods": methods, "metrics": "bias"}
    study |= {"option.generator": make(1), "replicates": 300}
    one, two = run(**study), run(**study | {"jobs": 2, "store": "other"})
    assert one.replicates.equals(two.replicates)
    assert (one.replicates.groupby("method").bias.nunique() == 300).all()
    assert not one.study["notes"]
