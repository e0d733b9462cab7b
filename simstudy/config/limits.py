"""Limits far above real use. Past one, a study is refused before anything is allocated."""

from simstudy.errors import InputError

CELLS = 100_000
METHODS = 100
METRICS = 100
REPLICATES = 10_000_000
VALUES_PER_CELL = 100_000_000  # replicates × methods × recorded quantities
FITS = 10_000_000_000
TABLE_ROWS = 10_000_000
JOBS = 1_024
YAML_BYTES = 1_000_000
YAML_VALUES = 500_000  # with every alias written out
YAML_FILES = 50  # that one experiment builds on
YAML_DEPTH = 20
INTERPOLATIONS = 1_000  # that one value goes through


def within(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"too many {what}: {count:,} is past the limit of {limit:,}")
