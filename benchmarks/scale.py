"""How time and memory grow with the size of a study. Each run starts from an empty store."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.commands import SIMSTUDY, time_and_memory
from benchmarks.timing import Measurement

_CHEAP = ["sweep", "design=multivariate", "methods=mgr_single", "replicates=100000"]
SMALL_CELLS = (
    "10,000 cells of 20 replicates and 2 methods",
    [
        *("sweep", "n=range(20,120)", "p=5", "m=2", "sigma=range(0.1,10.1,0.1)"),
        *("methods=pcr,mpcr", "replicates=20"),
    ],
)
_RUNS = {
    "1 million replicates in 10 cells": [*_CHEAP, "delta=range(0,1,0.1)"],
    "10 million replicates in 100 cells": [*_CHEAP, "delta=range(0,10,0.1)"],
    "Every table of both papers": ["all"],
}


def from_an_empty_store(work: str, words: list[str]) -> Measurement:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seconds, peak = time_and_memory([*SIMSTUDY, "run", *words, "jobs=2"], folder)
        sizes = [path.stat().st_size for path in folder.glob("results/store/**/*.npz")]
    stored = f"a store of {sum(sizes) / 1e6:,.0f} MB, packs: {len(sizes):,}"
    return Measurement(work, f"{seconds:.1f} s, a peak of {peak:,.0f} MB, {stored}")


def measure() -> Iterator[Measurement]:
    return (from_an_empty_store(work, words) for work, words in _RUNS.items())
