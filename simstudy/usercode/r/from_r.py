"""R's values as Python's, with enough left on them to go back to R as they came."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from simstudy.usercode.r.serial import (
    CHARACTER,
    COMPLEX,
    DOUBLE,
    INTEGER,
    LIST,
    LOGICAL,
    NA_INTEGER,
    RAW,
    Vector,
)

NA_DOUBLE = np.uint64(0x7FF8_0000_0000_07A2).view(np.float64)
DATE_COLUMNS = "r_dates"  # in a frame's attrs, as pandas has no type for a day
PACKED = "simstudy_packed"  # the class of a serialised object that only R can read

_TYPES = {LOGICAL: bool, INTEGER: np.int64, DOUBLE: float, COMPLEX: complex, RAW: np.uint8}
_QUIET = np.uint64(1 << 51)


class RArray(np.ndarray):
    """An array with R's names, class or other attributes. Only a whole copy or view keeps them."""

    attributes: Mapping[str, Vector] = {}
    kind = DOUBLE

    @property
    def names(self) -> list[str]:
        return Vector(self.kind, (), self.attributes).text("names")

    def __array_finalize__(self, source: Any) -> None:
        if isinstance(source, RArray) and source.shape == self.shape:
            self.attributes, self.kind = source.attributes, source.kind

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False) -> Any:
        return array[()] if scalar else np.asarray(array)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, str):
            return dict(zip(self.names, self.tolist(), strict=False))[index]
        return np.asarray(self)[index]

    def __reduce__(self) -> Any:
        return _attributed, (np.asarray(self), self.kind, self.attributes)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self.__reduce__()


def _attributed(array: np.ndarray, kind: int, attributes: Mapping[str, Vector]) -> RArray:
    attributed = array.view(RArray)
    attributed.kind, attributed.attributes = kind, attributes
    return attributed


def from_r(value: Vector | None) -> Any:
    if value is None:
        return None
    classes = value.text("class")
    if PACKED in classes:
        return value
    if "data.frame" in classes:
        return _frame(value)
    if "factor" in classes:
        return _factor(value)
    if value.kind == LIST:
        items, names = [from_r(item) for item in value.items], value.text("names")
        if not names:
            return items
        distinct = all(names) and len(set(names)) == len(names)
        return dict(zip(names, items, strict=True)) if distinct else items
    if len(value.items) == 1 and not classes and "dim" not in value.attributes:
        return _flat(value).item()
    return as_array(value)


def fields(value: Vector | None) -> dict[str, Any]:
    """The items of a named list, still as R's values."""
    return dict(zip(value.text("names"), value.items, strict=True)) if value else {}


def as_array(value: Vector) -> np.ndarray:
    array, attributes = _flat(value), dict(value.attributes)
    if dim := attributes.pop("dim", None):
        array = np.ascontiguousarray(array.reshape(dim.items.tolist(), order="F"))
        if array.ndim == 1 and (labels := attributes.pop("dimnames", None)):  # as from tapply()
            attributes = {"names": labels.items[0]} if labels.items[0] else {}
    widened = value.kind in (LOGICAL, INTEGER) and array.dtype.kind == "f"
    return _attributed(array, value.kind, attributes) if attributes or widened else array


def _flat(value: Vector) -> np.ndarray:
    if value.kind == CHARACTER:
        return np.array(value.items, object if None in value.items else str)
    flat: np.ndarray = value.items.astype(_TYPES[value.kind])
    if value.kind == DOUBLE and (missing := np.isnan(flat)).any():
        flat.view(np.uint64)[missing] |= _QUIET  # R's NA signals, and NumPy would warn of it
    elif value.kind in (LOGICAL, INTEGER) and (missing := value.items == NA_INTEGER).any():
        return np.where(missing, NA_DOUBLE, flat)
    return flat


def _factor(value: Vector) -> Any:
    import pandas as pd

    codes = np.where(value.items == NA_INTEGER, 0, value.items).astype(int) - 1
    return pd.Categorical.from_codes(codes, value.text("levels"), "ordered" in value.text("class"))


def _frame(value: Vector) -> Any:
    import pandas as pd

    rows = value.attributes["row.names"]
    index = rows.items if rows.kind == CHARACTER else None
    frame = pd.DataFrame(dict(enumerate(map(_column, value.items))), index=index)
    frame.columns = value.text("names")
    if dates := [name for name, column in fields(value).items() if "Date" in column.text("class")]:
        frame.attrs[DATE_COLUMNS] = dates
    return frame


def _column(value: Vector) -> Any:
    import pandas as pd

    classes = value.text("class")
    if "factor" in classes:
        return _factor(value)
    flat = _flat(value)
    if "Date" in classes or "POSIXct" in classes:
        return pd.to_datetime(flat, unit="D" if "Date" in classes else "s").to_numpy()
    if value.kind in (LOGICAL, INTEGER) and flat.dtype.kind == "f":
        return pd.array(flat, "boolean" if value.kind == LOGICAL else "Int64")
    return flat
