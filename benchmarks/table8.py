"""What a long command costs beyond its fits: the engine, the store and the reports."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import simstudy
from benchmarks import table8_loop
from benchmarks.commands import SIMSTUDY, call
from benchmarks.timing import Comparison, in_turns

_REPLICATES = 10_000


def _table8(folder: Path, jobs: int) -> None:
    """From an empty store and output folder."""
    shutil.rmtree(folder / "results", ignore_errors=True)
    words = [f"replicates={_REPLICATES}", f"jobs={jobs}", "out=results/out"]
    call([*SIMSTUDY, "run", "table8", *words], folder)


def _whole_run(folder: Path) -> Iterator[Comparison]:
    bare = [sys.executable, table8_loop.__file__, str(_REPLICATES), "2"]
    (one, _), (two, _), (loop, _) = in_turns(
        partial(_table8, folder, 1),
        partial(_table8, folder, 2),
        partial(call, bare, folder),
        rounds=3,
    )
    summary = simstudy.load(folder / "results/out").summary
    ours = summary[summary.metric == "pmse"].estimate
    np.testing.assert_allclose(ours, np.load(folder / "bare.npy").ravel(), rtol=1e-9)
    work = f"Table 8 at {_REPLICATES:,} replicates on two cores"
    yield Comparison(work, "a bare joblib loop on two", two, loop, limit=1.2)
    yield Comparison(work, "one core", two, one, goal=1.8)


def measure() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        call([*SIMSTUDY, "run", "table8", "replicates=1"], Path(folder))  # compiles the kernels
        yield from _whole_run(Path(folder))
