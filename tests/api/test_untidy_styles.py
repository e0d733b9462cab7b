"""Three ways to write a study give the same replicates however they are run, and edits are seen."""

import pytest

import simstudy
from tests.small import computed, rows, run, write

pytestmark = [pytest.mark.usefixtures("workdir"), pytest.mark.slow]

SCRIPT = """
import numpy as np
from numpy.random import normal
from simstudy import Draw
np.random.seed(1)
SHIFT, WEIGHTS = 1, np.random.rand(5)
def sample(rng):
    return Draw(normal(size=5) * WEIGHTS, truth=0.0)
def method(x):
    return np.random.choice(x, 5).mean() + SHIFT
print("loaded")
"""
PACKAGE = {
    "lab/__init__.py": "",
    "lab/data/shift.txt": "1",
    "lab/util.py": """
        from functools import cache
        from pathlib import Path
        @cache
        def shift():
            return float((Path(__file__).parent / "data" / "shift.txt").read_text())
        """,
    "lab/study.py": """
        import pandas as pd
        from scipy.stats import norm
        from simstudy import Draw
        from . import util
        def sample(rng):
            return Draw(pd.DataFrame({"x": norm.rvs(size=5)}), truth=0.0)
        def method(frame):
            return frame.sample(3).x.mean() + util.shift()
        """,
}
NOTEBOOK = """
import random
import numpy as np
from simstudy import Draw
class Shifted:
    by = 1
    def __init__(self): self.seen = []
    def __call__(self, x):
        self.seen.append(x)
        return centre(self.seen[0]) + self.by
centre = lambda x: np.median(x) + random.random()
sample = lambda rng: Draw([random.gauss(0, 1) for _ in range(5)], truth=0.0)
"""


def script(shift):
    write("script.py", SCRIPT.replace("= 1,", f"= {shift},"))
    return {"design": "script.py:sample", "methods": "script.py:method"}


def package(shift):
    for name, text in (PACKAGE | {"lab/data/shift.txt": str(shift)}).items():
        write(name, text)
    return {"design": "lab.study:sample", "methods": "lab.study:method"}


def notebook(shift):
    cells = {"__name__": "__main__"}
    exec(NOTEBOOK.replace("by = 1", f"by = {shift}"), cells)
    return {"design": {"sample": cells["sample"]}, "methods": {"method": cells["Shifted"]()}}


@pytest.mark.parametrize("style", [script, package, notebook])
def test_a_study_repeats_everywhere_and_an_edit_is_seen(style):
    study = style(1) | {"metrics": "bias", "replicates": 300}
    first = run(**study, store="one")
    expected = first.replicates
    assert (expected.bias.nunique(), first.study["notes"]) == (300, [])
    assert run(**study, jobs=2, store="two").replicates.equals(expected)
    assert run(**study, jobs=2, engine="dask", store="dask").replicates.equals(expected)
    run(**study | {"replicates": 70})
    resumed = run(**study)
    assert (computed(resumed), resumed.replicates.equals(expected)) == (230, True)
    replayed = simstudy.replay("sweep", **study, replicate=299)
    assert replayed.metrics["bias"] == rows(expected, replicate=299).bias[0]
    assert computed(run(**study | style(1))) == 0
    edited = run(**study | style(2), verify=False)
    assert computed(edited) == 300
    assert edited.summary.estimate[0] == pytest.approx(first.summary.estimate[0] + 1)
