"""Python's values as R's."""

import dataclasses
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from simstudy.usercode.r.from_r import DATE_COLUMNS, NA_DOUBLE, RArray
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

_SCALARS = (bool, np.bool_), (int, float, np.number), (str,)


def to_r(value: Any) -> Vector | None:
    if value is None or isinstance(value, Vector):
        return value
    if isinstance(value, str):
        return _text([value])
    if isinstance(value, np.ndarray | np.generic | int | float | complex):
        return _array(np.asanyarray(value))
    if isinstance(value, bytes):
        return Vector(RAW, np.frombuffer(value, np.uint8))
    if hasattr(value, "_asdict"):
        return to_r(value._asdict())
    if dataclasses.is_dataclass(value):
        return to_r({part.name: getattr(value, part.name) for part in dataclasses.fields(value)})
    if isinstance(value, Mapping):
        return Vector(LIST, [to_r(item) for item in value.values()], {"names": _names(value)})
    if isinstance(value, list | tuple | range):
        return _sequence(list(value))
    if hasattr(value, "toarray"):  # base R has no sparse matrix
        return _array(value.toarray())
    return _from_pandas(value)


def as_list(values: Iterable[Any]) -> Vector:
    """A list in R, even if its items would make a vector."""
    return Vector(LIST, [to_r(value) for value in values])


def named_vector(values: Mapping[Any, Any]) -> Vector:
    return _with(_sequence(list(values.values())), {"names": _names(values)})


def _text(items: list[Any]) -> Vector:
    return Vector(CHARACTER, items)


def _names(labels: Iterable[Any]) -> Vector:
    return _text([str(label) for label in labels])


def _with(vector: Vector, attributes: Mapping[str, Vector]) -> Vector:
    return vector._replace(attributes={**vector.attributes, **attributes})


def _sequence(items: list[Any]) -> Vector:
    """Scalars of one type make a vector, in which None is NA. Anything else makes a list."""
    present = [item for item in items if item is not None]
    types = {next((t for t in _SCALARS if isinstance(item, t)), None) for item in present}
    if len(types) != 1 or None in types:
        return as_list(items)
    if isinstance(present[0], str):
        return _text(items)
    filled = np.array([present[0] if item is None else item for item in items])
    return _numbers(filled, np.array([item is None for item in items]))


def _array(array: np.ndarray) -> Vector:
    flat = np.asarray(array).ravel(order="F")
    if array.dtype.kind in "OUT":
        vector = _sequence(flat.tolist())
    elif array.dtype.kind == "M":
        vector = _times(flat)
    elif isinstance(array, RArray) and array.dtype.kind == "f" and array.kind in (LOGICAL, INTEGER):
        vector = _whole_if_possible(flat, array.kind)
    else:
        missing = getattr(array, "mask", None)
        vector = _numbers(flat, None if missing is None else missing.ravel(order="F"))
    if array.ndim > 1:
        vector = _with(vector, {"dim": Vector(INTEGER, array.shape)})
    return _with(vector, array.attributes) if isinstance(array, RArray) else vector


def _whole_if_possible(flat: np.ndarray, kind: int) -> Vector:
    """R's integers and logicals are floats in Python if they hold an NA."""
    missing = np.isnan(flat)
    filled = np.where(missing, 0, flat)
    whole = filled.astype(bool if kind == LOGICAL else int)
    return _numbers(whole if (whole == filled).all() else flat, missing)


def _numbers(flat: np.ndarray, missing: np.ndarray | None = None) -> Vector:
    kind = {"b": LOGICAL, "i": INTEGER, "u": INTEGER, "f": DOUBLE, "c": COMPLEX}.get(
        flat.dtype.kind
    )
    if kind is None:
        raise TypeError(f"an array of {flat.dtype} cannot be passed to R")
    if kind == INTEGER and flat.size and max(-int(flat.min()), int(flat.max())) >= 2**31:
        kind = DOUBLE
    if missing is not None and missing.any():
        whole = kind in (LOGICAL, INTEGER)
        flat = flat.astype(np.int32 if whole else np.result_type(flat, float))
        flat[missing] = NA_INTEGER if whole else NA_DOUBLE
    return Vector(kind, flat)


def _times(flat: np.ndarray) -> Vector:
    in_days = np.datetime_data(flat.dtype)[0] == "D"
    counts = (flat - np.datetime64(0, "D")) / np.timedelta64(1, "D" if in_days else "s")
    moment = {"class": _text(["POSIXct", "POSIXt"]), "tzone": _text(["UTC"])}
    return _with(
        _numbers(counts, np.isnat(flat)), {"class": _text(["Date"])} if in_days else moment
    )


def _from_pandas(value: Any) -> Vector:
    pd = sys.modules.get("pandas")  # if nobody has imported it, the value is none of its own
    if pd and isinstance(value, pd.DataFrame):
        return _frame(value)
    if pd and isinstance(value, pd.Series):
        named = value.index.inferred_type == "string"
        return _with(_column(value), {"names": _names(value.index)} if named else {})
    if pd and isinstance(value, pd.api.extensions.ExtensionArray | pd.Index):
        return _column(pd.Series(value))
    raise TypeError(f"a value of type {type(value).__name__} cannot be passed to R")


def _frame(frame: Any) -> Vector:
    dates = frame.attrs.get(DATE_COLUMNS, ())
    columns = [
        _times(column.to_numpy().astype("datetime64[D]")) if name in dates else _column(column)
        for name, column in frame.items()
    ]
    named = frame.index.inferred_type == "string" and frame.index.is_unique
    attributes = {
        "names": _names(frame.columns),
        "class": _text(["data.frame"]),
        "row.names": _names(frame.index) if named else Vector(INTEGER, [NA_INTEGER, -len(frame)]),
    }
    return Vector(LIST, columns, attributes)


def _column(column: Any) -> Vector:
    missing = column.isna().to_numpy()
    if column.dtype.name == "category":
        classes = ["ordered", "factor"] if column.cat.ordered else ["factor"]
        codes = _numbers(column.cat.codes.to_numpy().astype(int) + 1, missing)
        return _with(codes, {"levels": _names(column.cat.categories), "class": _text(classes)})
    if column.dtype.kind == "M":
        return _times(column.to_numpy("datetime64[us]"))
    if column.dtype.kind in "biufc":
        plain = getattr(column.dtype, "numpy_dtype", column.dtype)
        return _numbers(column.to_numpy(plain, na_value=plain.type(0), copy=True), missing)
    if missing.all():
        return _text([None] * len(column))
    return _sequence([None if gone else item for item, gone in zip(column, missing, strict=True)])
