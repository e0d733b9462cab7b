"""Stored fits of what ships are trusted by its revision, so what one revision gives must not move.

After raising a `revision` in conf/, or adding an entry there, record what it gives:

    SIMSTUDY_RECORD=1 pytest tests/store/test_revisions.py

That adds to tests/data/revisions.json, and changes nothing that is there.
"""

import json
import os

import numpy as np
import pytest

from simstudy.config.experiment import load_experiment
from simstudy.library import catalog
from tests.small import run, write
from tests.store.samples import DATA

REFERENCE = DATA / "revisions.json"
OWN = """
import numpy as np
from simstudy import Draw

def sample(rng):
    return Draw(rng.normal(0.5, size=8), truth=0.5)

def mean(x):
    se = x.std(ddof=1) / np.sqrt(len(x))
    return {"estimate": x.mean(), "se": se, "df": 7}

def stated(x):
    low = None if x[0] > 1.5 else np.median(x) - 0.5
    p_value = None if low is None else np.exp(-x.sum() ** 2 / 8)
    return {"estimate": np.median(x), "se": 0.4, "ci_low": low, "ci_high": 1, "p_value": p_value}
"""
METHODS, METRICS = catalog.methods(), catalog.metrics()
RIDGE = [name for name in METHODS if name.startswith("mgr_")]
ONE_RESPONSE = [name for name in METHODS if name not in (*RIDGE, "mpcr_fixed")]
SMALL = {"n": 16, "p": 5, "replicates": 12}
STUDIES = {
    "methods": {"design": "linear", "m": 2, "rho": 0.5, **SMALL, "methods": ONE_RESPONSE},
    "linear": {
        "design": "linear",
        **SMALL,
        "rho": 0.4,
        "correlation": ["ar1", "equicorrelated", "factors"],
        "pattern": ["ones", "alternating", "decaying", "spread"],
        "df": [4, float("inf")],
        "methods": "pcr",
    },
    "fixed_group": {"design": "fixed_group", **SMALL, "w": 4, "r": 2, "methods": "mpcr_fixed"},
    "csv": {"design": "csv", "data": "x.csv", "standardize": [True, False], "methods": "pcr"},
    "ridge": {
        "design": "multivariate",
        "fixed_x": [True, False],
        "delta": [0, 1],
        "methods": RIDGE,
    },
    "performance": {"design": "own.py:sample", "methods": ["own.py:mean", "own.py:stated"]},
}


def metrics_of(design):
    """Those that are for this design, but not the time of a fit, which never repeats."""
    if ":" in design:
        return [
            *(n for n, entry in METRICS.items() if entry.get("designs") == []),
            "rejection_rate",
        ]
    others = ["pc1", "pc2"]
    if design == "multivariate":
        others = [name for name in METRICS if name.startswith(("repetitions", "picks_"))]
    return [n for n, entry in METRICS.items() if design in entry.get("designs", ())] + others


def outputs(keys):
    """For each method and metric, named with all revisions: a weighted sum, and the NaNs."""
    keys = {"replicates": 200, "metrics": metrics_of(keys["design"])} | keys
    study, frame = load_experiment("sweep", keys), run(**keys).replicates
    assert not frame["error"].fillna("").any()
    for method in study.methods:
        for metric in study.metrics:
            values = frame.loc[frame["method"] == method.name, metric.name].to_numpy(float)
            parts = [(study.design.name, study.design), (method.name, method)]
            parts += [(each.name, each) for each in (metric.quantity, *metric.companions)]
            name = " ".join(f"{n}@{getattr(part.code, 'revision', 1)}" for n, part in parts)
            weights = 2 + np.cos(np.arange(len(values)))
            yield name, [float(np.nansum(weights * values)), int(np.isnan(values).sum())]


def record(reference):
    lines = (f"{json.dumps(name)}: {json.dumps(reference[name])}" for name in sorted(reference))
    REFERENCE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


@pytest.mark.parametrize("study", STUDIES)
def test_outputs_move_only_with_a_revision(study, workdir):
    write("own.py", OWN)
    rows = np.sin(np.arange(80.0) ** 2).reshape(16, 5) * [1, 2, 3, 4, 5]
    np.savetxt("x.csv", rows, "%.4f", ",", header="a,b,c,d,e", comments="")
    now = {f"{study}: {name}": value for name, value in outputs(STUDIES[study])}
    reference = json.loads(REFERENCE.read_text())
    if os.environ.get("SIMSTUDY_RECORD"):
        record(reference := now | reference)
    assert not now.keys() - reference.keys(), "record these revisions: see the top of this file"
    # Rounding differs between processors by far less.
    moved = [name for name in now if now[name] != pytest.approx(reference[name], rel=1e-7)]
    assert not moved, "raise the revision of what has changed, or stored fits will pass for new"


def test_all_that_ships_has_reference_outputs():
    designs = {keys["design"] for keys in STUDIES.values()}
    assert designs >= catalog.designs().keys()
    assert {name for design in designs for name in metrics_of(design)} == {*METRICS} - {"seconds"}
