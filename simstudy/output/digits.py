"""How many digits of a figure repeat on another machine.

Processors add in different orders, which moves an estimate from about its fourteenth digit. A
number that is small beside those that it came from has lost some, so its last place is set by them.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from simstudy.core.arrays import Floats

_DIGITS, _DERIVED_DIGITS, _P_DIGITS, _Z_DIGITS = 11, 10, 9, 8
_INTERVAL = [of + name for of in ("", "distance_") for name in ("difference", "ci_low", "ci_high")]
_BAND = ["band_low", "band_high"]


def _is_float(frame: pd.DataFrame, name: str) -> bool:
    return name in frame and frame[name].dtype.kind == "f"


def _decimals(frame: pd.DataFrame, name: str) -> Floats:
    """The last decimal place to write of each number of a column."""

    def size(columns: list[str]) -> Floats:
        sizes = [abs(frame[each].to_numpy(float)) for each in columns if _is_float(frame, each)]
        largest = np.fmax.reduce([np.where(np.isfinite(each), each, 0) for each in sizes])
        return np.where(largest > 0, largest, 1.0)

    def place(digits: int | Floats, scale: Floats) -> Floats:
        # The margin keeps 0.99999999999999 and 1 on the same side of a power of ten.
        return np.asarray(digits - 1 - np.floor(np.log10(scale) + 1e-6))

    if name == "estimate":
        return place(_DIGITS, size([name, "mcse"]))
    if name in _INTERVAL or name in _BAND:
        return place(_DERIVED_DIGITS, size(_BAND if name in _BAND else _INTERVAL))
    if name == "z":
        return place(_Z_DIGITS, np.fmax(size([name]), 1))
    if name in ("p_value", "p_holm"):  # the error of a tail grows with its exponent
        p = size([name])
        return place(_P_DIGITS - np.floor(np.log10(1 + abs(np.log(p)))), p)
    return place(_DIGITS, size([name]))


def _figures(frame: pd.DataFrame, parameters: Collection[str]) -> list[str]:
    """The columns that were computed."""
    given = {*parameters, "published"}
    return [name for name in frame if _is_float(frame, name) and name not in given]


def rounded(frame: pd.DataFrame, parameters: Collection[str]) -> pd.DataFrame:
    result = frame.copy(deep=False)
    for name in _figures(frame, parameters):
        values, decimals = frame[name].to_numpy(float), _decimals(frame, name)
        # Positive powers of ten are exact, so this gives the number that the file is read as.
        power = 10.0 ** np.minimum(abs(decimals), 308)
        up, down = np.where(decimals > 0, power, 1), np.where(decimals > 0, 1, power)
        result[name] = np.round(values * up / down) / up * down + 0.0
    return result


def _as_floats(frame: pd.DataFrame, parameters: Collection[str]) -> pd.DataFrame:
    """A column of figures is read as whole numbers if they all happen to be."""
    whole = frame.select_dtypes("integer")
    return frame.astype({name: float for name in whole if name not in parameters})


def alike(ours: pd.DataFrame, theirs: pd.DataFrame, parameters: Collection[str]) -> bool:
    """Whether two frames that were read from files differ in no more than their last digits."""
    ours, theirs = (_as_floats(each, parameters) for each in (ours, theirs))
    figures = _figures(ours, parameters)
    if list(ours) != list(theirs) or figures != _figures(theirs, parameters):
        return False
    if not ours.drop(columns=figures).equals(theirs.drop(columns=figures)):
        return False
    return all(
        np.isclose(ours[name], theirs[name], 0, 9.5 * 10 ** -_decimals(ours, name), True).all()
        for name in figures
    )
