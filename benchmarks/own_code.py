"""Whole commands on a user's quick code, from an empty store, against the loop they would write."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import simstudy
from benchmarks.commands import SIMSTUDY, call
from benchmarks.timing import Comparison, in_turns

_INTERVALS = ["design=design.py:normals", "methods=own.py:t_interval", "metrics=bias,coverage"]
_BATCHED = ["design=in_batches.py:normals", "methods=in_batches.py:t_interval", _INTERVALS[2]]
_RIDGE = ["m=3", "metrics=risk"]
# By the name of the bare loop: the work, the fits, and our commands with their limits.
_STUDIES = {
    "intervals": (400_000, [("A t interval", _INTERVALS, 1.5), ("The same, batched", _BATCHED, 1)]),
    "ridge": (400_000, [("A ridge function", [*_RIDGE, "methods=own.py:ridge"], 1.5)]),
    "estimator": (
        30_000,
        [("scikit-learn's Ridge", [*_RIDGE, "methods=sklearn.linear_model:Ridge"], 1.3)],
    ),
}


def _ours(folder: Path, words: list[str], fits: int) -> Path:
    out = Path(tempfile.mkdtemp(dir=folder))
    keys = [f"replicates={fits}", "jobs=2", f"out={out}/out", f"store={out}/store"]
    call([*SIMSTUDY, "run", "sweep", *words, *keys], folder)
    return out / "out"


def _against_loops(folder: Path) -> Iterator[Comparison]:
    for loop, (fits, rows) in _STUDIES.items():
        (theirs, _), *ours = in_turns(
            partial(call, [sys.executable, "bare.py", loop, str(fits)], folder),
            *(partial(_ours, folder, words, fits) for _, words, _ in rows),
            rounds=1,
        )
        for (work, _, limit), (seconds, out) in zip(rows, ours, strict=True):
            summary = simstudy.load(out).summary  # the draws differ, so they agree within error
            assert (abs(summary.estimate - np.load(folder / "bare.npy")) < 6 * summary.mcse).all()
            yield Comparison(f"{work}, {fits:,} fits", "a bare loop", seconds, theirs, limit=limit)


def _start(folder: Path) -> Comparison:
    small, pandas = partial(_ours, folder, _INTERVALS, 200), [sys.executable, "-c", "import pandas"]
    small()  # leaves the bytecode
    (ours, _), (theirs, _) = in_turns(small, partial(call, pandas, folder), rounds=5)
    return Comparison("A t interval, 200 fits", "importing pandas", ours, theirs, limit=3.5)


def measure() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(Path(__file__).with_name("own_study"), Path(name, "study")))
        yield _start(folder)
        yield from _against_loops(folder)
