"""What an R method returns, under the names and in the shapes that metrics read."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from simstudy.usercode.r.from_r import PACKED, as_array, fields, from_r
from simstudy.usercode.r.serial import DOUBLE, INTEGER, LIST, Vector

_INTERCEPT = "(Intercept)"
OUTPUTS = ("estimate", "se", "ci_low", "ci_high", "p_value")
_SYNONYMS = {
    "coefficients": "coef",
    "conf.low": "ci_low",
    "conf.high": "ci_high",
    "std.error": "se",
    "stderr": "se",
}


def as_result(value: Vector | None, X: Any) -> Any:
    """`X` is the first part of the data, whose columns any coefficients are for."""
    if value is None:
        return None
    if value.kind == LIST and value.text("names"):
        return _outputs(value, X)
    if value.kind not in (DOUBLE, INTEGER) or "factor" in value.text("class"):
        return from_r(value)
    array, names = _labelled(value)
    if outputs := _outputs_of_vector(array, names):
        return outputs
    if np.ndim(X) == 2 and (_INTERCEPT in names or array.shape[:1] == np.shape(X)[1:]):
        return _as_coefficients(array, names, X)
    if array.size == 1:
        return array.item()
    if by_name := _by_name(array, names):
        return {"estimate": by_name, **by_name}
    return array


def _as_coefficients(array: np.ndarray, names: list[str], X: Any) -> Any:
    """They may also be estimates, as the design's facts will tell."""
    outputs = _coefficients(array, names, X)
    if array.size == 1:
        return outputs | {"estimate": array.item()}
    if by_name := _by_name(array, names):
        are_terms = "intercept" in outputs or _rows(names, _column_names(X)) is not None
        return ({} if are_terms else by_name) | outputs | {"estimate": by_name}
    return outputs if "intercept" in outputs else outputs["coef"]


def _labelled(value: Vector) -> tuple[np.ndarray, list[str]]:
    """The values, with one column or one row as a vector, and the names along the first axis."""
    array = np.asarray(as_array(value))
    labels = value.attributes.get("dimnames")
    if not labels:
        names = [value.text("names")] * array.ndim
    else:
        names = [axis.items if axis else [] for axis in labels.items]
    axes = [axis for axis, length in enumerate(array.shape) if length > 1] or [0]
    return array.reshape([array.shape[axis] for axis in axes]), list(names[axes[0]])


def _by_name(array: np.ndarray, names: Sequence[str]) -> dict[str, Any]:
    if array.ndim == 1 and all(names) and len(set(names)) == len(array):
        return dict(zip(names, array.tolist(), strict=True))
    return {}


def _outputs_of_vector(array: np.ndarray, names: Sequence[str]) -> dict[str, Any]:
    """c(estimate = coef(fit), p.value = p) has the names estimate.a, estimate.b and p.value."""
    named = _with_aliases(_by_name(array, names))
    for output in OUTPUTS:
        start = re.compile(output.replace("_", "[._]") + r"\.(.+)")
        parts = {found[1]: named[name] for name in named if (found := start.fullmatch(name))}
        if parts and output not in named:
            named[output] = parts if len(parts) > 1 else next(iter(parts.values()))
    return named if any(output in named for output in OUTPUTS) else {}


def _with_aliases(outputs: Mapping[str, Any]) -> dict[str, Any]:
    aliases = {_SYNONYMS.get(name, name.replace(".", "_")): item for name, item in outputs.items()}
    return {**aliases, **outputs}


def _outputs(value: Vector, X: Any) -> dict[str, Any]:
    items = {name: item for name, item in fields(value).items() if name and item is not None}
    outputs = _with_aliases({name: _output(item) for name, item in items.items()})
    coef = items.get("coef", items.get("coefficients"))
    if coef and coef.kind in (DOUBLE, INTEGER):
        found = _coefficients(*_labelled(coef), X)
        outputs = found | outputs | {"coef": found["coef"]}
    if "selected" in items and np.ndim(X) == 2:
        outputs["selected"] = _mask(items["selected"], X)
    if interval := items.get("conf.int"):
        outputs = _limits(interval) | outputs
    if "htest" in value.text("class") and interval and np.size(as_array(interval)) == 2:
        outputs |= _difference(items.get("estimate"))
    if "data.frame" in value.text("class"):
        outputs = _by_row(outputs, outputs.get("term", from_r(value.attributes["row.names"])))
    return outputs


def _output(value: Vector) -> Any:
    if "factor" in value.text("class"):
        return np.asarray(from_r(value))
    if value.kind not in (DOUBLE, INTEGER) or PACKED in value.text("class"):
        return from_r(value)
    array, names = _labelled(value)
    return array.item() if array.size == 1 else _by_name(array, names) or array


def _by_row(columns: dict[str, Any], labels: Any) -> dict[str, Any]:
    """A table with a row for each estimand."""
    if np.ndim(labels) != 1 or labels.dtype.kind not in "UO":
        return columns
    by_label = {n: _by_name(columns[n], labels.tolist()) for n in OUTPUTS if n in columns}
    return columns | {name: values for name, values in by_label.items() if values}


def _limits(interval: Vector) -> dict[str, Any]:
    array, names = _labelled(interval)
    if array.shape == (2,):
        return {"ci_low": array[0].item(), "ci_high": array[1].item()}
    if array.shape[1:] != (2,):
        return {}
    low, high = (_by_name(column, names) or column for column in array.T)
    return {"ci_low": low, "ci_high": high}


def _difference(estimate: Vector | None) -> dict[str, float]:
    """A test of two samples reports both means, though its interval is for their difference."""
    if estimate is None or len(estimate.items) != 2:
        return {}
    return {"estimate": float(estimate.items[0] - estimate.items[1])}


def _coefficients(array: np.ndarray, names: list[str], X: Any) -> dict[str, Any]:
    columns, outputs = _column_names(X), {}
    has_column_for_it = _INTERCEPT in columns and len(array) == len(columns)
    if _INTERCEPT in names and not has_column_for_it:
        row = names.index(_INTERCEPT)
        outputs["intercept"] = array[row] if array.ndim > 1 else array[row].item()
        array, names = np.delete(array, row, axis=0), names[:row] + names[row + 1 :]
    rows = _rows(names, columns)
    return {"coef": array if rows is None else array[rows], **outputs}


def _rows(names: list[str], columns: list[str]) -> list[int] | None:
    """Each column's place, if these are their names. A stepwise fit lists terms as they entered."""
    if names and not columns:
        stem = (names[0] or "").rstrip("0123456789")
        columns = [f"{stem}{number}" for number in range(1, len(names) + 1)]
    rows = {name: row for row, name in enumerate(names)}
    if not names or len(rows) != len(names) or rows.keys() != set(columns):
        return None
    return [rows[column] for column in columns]


def _column_names(X: Any) -> list[str]:
    if hasattr(X, "columns"):
        return [str(name) for name in X.columns]
    labels = getattr(X, "attributes", {}).get("dimnames")
    return list(labels.items[-1].items) if labels and labels.items[-1] else []


def _mask(selected: Vector, X: Any) -> np.ndarray:
    """From a mask, from names, or from numbers that count from 1, as which() gives."""
    chosen, p = np.asarray(as_array(selected)).ravel(), np.shape(X)[1]
    if chosen.dtype == bool or (len(chosen) == p and np.isin(chosen, (0, 1)).all()):
        return chosen.astype(bool)
    every = np.arange(1, p + 1)
    labels = _column_names(X) or [f"X{j}" for j in every] if chosen.dtype.kind == "U" else every
    if not np.isin(chosen, labels).all():
        raise ValueError("`selected` must be a logical mask, or the numbers or names of columns")
    return np.isin(labels, chosen)
