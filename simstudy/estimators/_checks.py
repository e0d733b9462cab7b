"""From what a user passes to what the core takes, or to one clear error."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.errors import InputError, unknown

# Finiteness is checked here, where the row and the column can be named.
AS_NUMBERS = {"dtype": np.float64, "ensure_all_finite": False}
_EXTREME = 1e50  # PLS forms sixth powers of the data, which must neither overflow nor vanish


@contextmanager
def as_input_error() -> Iterator[None]:
    """scikit-learn's complaints about data are the user's to act on."""
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None


def warn(message: str) -> None:
    warnings.warn(message, UserWarning, stacklevel=2)


def require_finite(values: Floats, given: Any, name: str, remedy: str = "") -> None:
    """`given` is the user's object, whose labels are used if it has any."""
    bad = np.argwhere(~np.isfinite(values.reshape(len(values), -1)))
    if not len(bad):
        return
    row, column = bad[0]
    kind = "NaN" if np.isnan(values.reshape(len(values), -1)[row, column]) else "infinity"
    if hasattr(given, "iloc"):
        label = given.columns.tolist()[column] if given.ndim == 2 else given.name or 0
        place = f"row {given.index.tolist()[row]!r}, column {label!r}"
    else:
        place = f"row {row}, column {column} (counting from 0)"
    more = f", and {len(bad) - 1} more cells are not finite" if len(bad) > 1 else ""
    raise InputError(f"{name} has {kind} in {place}{more}{remedy}")


def is_moderate(values: Floats) -> bool:
    """False also if a value is not finite."""
    largest = float(np.abs(values).max())
    return not largest or 1 / _EXTREME <= largest <= _EXTREME


def require_moderate(values: Floats, name: str) -> None:
    if not is_moderate(values):
        largest = np.abs(values).max()
        raise InputError(
            f"the largest value in {name} has size {largest:.3g}; choose units that bring it "
            f"between {1 / _EXTREME:g} and {_EXTREME:g}"
        )


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def whole_number(name: str, value: Any, least: int = 1) -> int:
    if not _is_whole(value) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def optional_count(name: str, value: Any, least: int = 1) -> int | None:
    return None if value is None else whole_number(name, value, least)


def number(name: str, value: Any, least: float = 0, most: float = np.inf) -> float:
    given = float(value) if isinstance(value, Real) else np.nan
    if not (least <= given <= most and np.isfinite(given)):
        span = f"from {least:g} to {most:g}" if most < np.inf else f"of at least {least:g}"
        raise InputError(f"{name} must be a number {span}, not {value!r}")
    return given


def one_of(name: str, value: Any, valid: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in valid:
        raise unknown(name, value, valid)
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def within_rank(name: str, asked: int, ends: Ints, rank: int, of: str = "X") -> int:
    """The count that can be had for the one asked, with a warning if the data force another."""
    count = int(ends[min(asked, len(ends) - 1)])
    if asked > rank:
        warn(f"{name}={asked}, but {of} has rank {rank}; using {count}")
    elif count > asked:
        warn(f"{name}={asked} would cut between equal eigenvalues; using {count}")
    return count


def is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def column_positions(estimator: Any, columns: Any) -> list[int]:
    """Positions from one or several positions or names of the estimator's columns."""
    names = list(getattr(estimator, "feature_names_in_", []))
    width = estimator.n_features_in_
    positions = []
    for column in columns if is_list(columns) else [columns]:
        if isinstance(column, str):
            if not names:
                raise InputError(f"column {column!r} is given by name, but X has no column names")
            positions.append(names.index(one_of("column", column, names)))
        elif _is_whole(column) and 0 <= column < width:
            positions.append(int(column))
        else:
            raise InputError(f"{column!r} is no column: give a name, or 0 to {width - 1}")
    if not positions or len(set(positions)) < len(positions):
        raise InputError(f"give at least one column, and none twice, not {columns!r}")
    return positions
