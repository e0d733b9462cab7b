"""A rough forecast of how long a search takes, from a count of its vector operations."""

from functools import lru_cache
from math import ceil

from simstudy.core.gpca.lanes import LANES
from simstudy.errors import unknown

LONG_PATH = 0.05  # seconds; a longer path returns to Python after every step
_METHODS = ("mpcr", "mpcr_cv", "gpcr", "gpcr_h", "mgpcr")
_SECONDS_PER_OPERATION = 5e-10 * LANES / 8
_USUAL_STEPS = 4  # of GPCR's first group and of MGPCR's shared block


@lru_cache(maxsize=256)
def search_cost(method: str, n: int, p: int, max_columns: int | None = None) -> float:
    """Seconds on one core, to within a factor of a few, since the data decide where searches stop.

    `method` is "mpcr", "mpcr_cv", "gpcr", "gpcr_h" or "mgpcr".
    """
    if method not in _METHODS:
        raise unknown("search", method, _METHODS)
    size = min(p, n - 1, max_columns or p)
    if method == "mpcr_cv":
        length = min(n, p + 1)
        folds = sum((p - t) * _extension(length, p, t + 1) for t in range(size))
        return _SECONDS_PER_OPERATION * ceil(n / LANES) * folds
    if method == "gpcr":
        firsts = range(1, min(_USUAL_STEPS, size) + 1)
        return sum((p - t1) * path_cost(n, p, t1, min(size, p - t1)) for t1 in firsts)
    seconds, t1 = path_cost(n, p, 0, size), min(size, ceil(p / 2))
    if method != "mpcr":
        seconds += path_cost(n, p, t1, min(size, p - t1))
    if method == "mgpcr":
        pair = t1 * _extension(n, p, t1) / 2 + _scoring(n, t1, ceil(t1 / 2))
        seconds += _SECONDS_PER_OPERATION * _USUAL_STEPS * ceil(p / LANES) * pair
    return seconds


@lru_cache(maxsize=256)
def path_cost(n: int, p: int, t1: int, length: int) -> float:
    """Seconds for `length` steps of one path after a first group of t1 columns."""
    operations = sum(
        ceil((p - t1 - t) / LANES) * (_extension(n, p, t + 1) + _scoring(n, t1, t + 1))
        for t in range(length)
    )
    return _SECONDS_PER_OPERATION * operations


def _extension(n: int, p: int, t: int) -> float:
    """Trying a column: its products with the others, and new eigenvectors."""
    return n * (2 * p + 4 * t) + p * t + _eigenvectors(t)


def _eigenvectors(t: int) -> float:
    """A secular equation and a rotation."""
    return 40 * t**2 + t**3


def _scoring(n: int, t1: int, t: int) -> float:
    """Forming t scores and regressing on them, after each count of a first group's t1."""
    r1 = t1 / 2  # the average stands for all
    count = min(t, n - r1)
    trailing = max(count - max(t - r1, 0), 0)  # these need Gram–Schmidt
    regression = n * (count * (t + 15) + 4 * trailing * (count - trailing / 2))
    return max(t1, 1) * regression + min(t1, t) * _eigenvectors(t)
