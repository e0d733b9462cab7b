"""What the GPCA kernels cost to compile, and how a fit grows with its rows and columns."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

from threadpoolctl import threadpool_limits

from benchmarks.gpca import LABELS, sample
from benchmarks.timing import Measurement, in_turns
from simstudy.core import gpca
from tests.core.gpca.agreement import fit_with, peak_memory

# Ten times the rows, then twice and four times the columns.
_SIZES = [(50, 25), (500, 25), (120, 25), (120, 50), (120, 100)]
_USEFUL = 5
_LONGEST = 30  # seconds; a fit that is forecast to take longer is not run
_WARM_UP = """
from time import perf_counter
from simstudy.core import gpca
start = perf_counter()
gpca.warm_up()
print(perf_counter() - start)
"""


def _warm_up_seconds(cache: str) -> float:
    environment = os.environ | {"SIMSTUDY_CACHE": cache}
    return float(subprocess.check_output([sys.executable, "-c", _WARM_UP], env=environment))


def _cost(search: str, n: int, p: int) -> str:
    """A fit's time, its peak memory, and what `search_cost` forecast."""
    fit = partial(fit_with, gpca, search, *sample(n, p, _USEFUL, seed=0))
    forecast = gpca.search_cost(search, n, p)
    if forecast > _LONGEST:
        return f"not run (forecast {forecast:.0f} s)"
    with threadpool_limits(1):
        ((seconds, _),) = in_turns(fit, rounds=5 if forecast < 0.5 else 1)
        peak = peak_memory(fit)
    return f"{seconds:.3g} s (forecast {forecast:.2g} s), {peak / 1e6:.1f} MB"


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as cache:
        for work in "First compile of the GPCA kernels", "Loading them from the cache":
            yield Measurement(work, f"{_warm_up_seconds(cache):.1f} s")
    gpca.warm_up()
    for search, label in LABELS.items():
        for n, p in _SIZES:
            yield Measurement(f"{label} at ({n}, {p})", _cost(search, n, p))
