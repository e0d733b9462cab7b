"""What commands cost that have few fits to make, or very many small cells."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import simstudy
from benchmarks.commands import SIMSTUDY, call
from benchmarks.scale import SMALL_CELLS, from_an_empty_store
from benchmarks.timing import Comparison, Measurement, in_turns


def _start(folder: Path) -> Iterator[Comparison]:
    stored = [*SIMSTUDY, "run", "table8"]
    call(stored, folder)
    commands = [[*SIMSTUDY, "list"], stored, [sys.executable, "-c", "import pandas"]]
    (listing, _), (run, _), (pandas, _) = in_turns(
        *(partial(call, command, folder) for command in commands), rounds=3
    )
    assert simstudy.load(folder / "results/table8").manifest["fits_computed"] == 0
    yield Comparison("simstudy list", "importing pandas", listing, pandas, limit=1)
    yield Comparison("simstudy run table8, all stored", "importing pandas", run, pandas, limit=4)


def measure() -> Iterator[Comparison | Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _start(Path(folder))
    yield from_an_empty_store(*SMALL_CELLS)
