"""The GPCA kernels against plain NumPy on a few thousand seeded inputs of every kind."""

from collections.abc import Iterator
from itertools import product

from threadpoolctl import threadpool_limits

from benchmarks.timing import Measurement
from tests.core.gpca.agreement import KINDS, SEARCHES, assert_same, both_fits, draw


def measure(repeats: int = 80) -> Iterator[Measurement]:
    """Each search on `repeats` inputs of each kind, no input twice. Raises if any differs."""
    cases = list(product(range(repeats), KINDS, SEARCHES))
    differing = []
    with threadpool_limits(1):
        for seed, (_, kind, search) in enumerate(cases):
            X, y, intercept = draw(kind, seed)
            try:
                assert_same(*both_fits(search, X, y, intercept=intercept), X)
            except AssertionError:
                differing.append(f"{search} on draw({kind!r}, {seed})")
    yield Measurement(
        "Seeded inputs with the same selection and fit as plain NumPy",
        f"{len(cases) - len(differing):,} of {len(cases):,}",
    )
    if differing:
        raise AssertionError("the kernels differ from plain NumPy: " + "; ".join(differing))
