"""What an R design returns, as a Draw."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from simstudy.study.draws import Draw
from simstudy.usercode.r.from_r import as_array, from_r
from simstudy.usercode.r.serial import DOUBLE, INTEGER, LIST, LOGICAL, Vector
from simstudy.usercode.r.to_r import named_vector

_DATA_NAMES = ("x", "data", "y")  # in the order in which methods get them
_BY_ESTIMAND = ("truth", "null")
_VECTOR_FACTS = ("beta", "x_test", "x_mean")


def as_draw(value: Vector | None) -> Draw:
    if value is None:
        raise ValueError("the design returned NULL")
    if not _is_plain_list(value):
        return Draw(from_r(value))
    entries = list(zip(value.text("names") or [""] * len(value.items), value.items, strict=True))
    parts = [item for name, item in entries if not name]
    facts = {name: item for name, item in entries if name}
    if not parts:
        parts = _take_named_data(facts)
    data = [_data(part, index) for index, part in enumerate(parts)]
    return Draw(*data, **{name: _fact(name, item) for name, item in facts.items()})


def with_named_vectors(facts: Mapping[str, Any]) -> dict[str, Any]:
    """On the way to R, a dict with a value for each estimand is a vector, not a list."""
    return {
        name: named_vector(fact) if name in _BY_ESTIMAND and isinstance(fact, Mapping) else fact
        for name, fact in facts.items()
    }


def _is_plain_list(value: Vector) -> bool:
    return value.kind == LIST and not value.text("class")


def _take_named_data(facts: dict[str, Any]) -> list[Any]:
    """Any other name might be a fact, which a method must not see."""
    names = [name for wanted in _DATA_NAMES for name in facts if name.lower() == wanted]
    if not names:
        raise ValueError(
            f"the design's list has no data among {', '.join(facts) or 'its entries'}; leave the "
            "data unnamed, as in list(sample, truth = 0), or name them X, y or data"
        )
    parts: list[Any] = []
    for name in names:
        part = facts.pop(name)
        several = part and name == "data" and _is_plain_list(part) and not part.text("names")
        parts += part.items if several else [part]
    return parts


def _data(part: Vector | None, index: int) -> Any:
    """X %*% beta + noise is a matrix of one column, which NumPy would broadcast."""
    value = from_r(part)
    is_column = isinstance(value, np.ndarray) and value.shape[1:] == (1,)
    return value[:, 0] if index and is_column else value


def _fact(name: str, item: Vector | None) -> Any:
    if item is None or item.kind not in (DOUBLE, INTEGER, LOGICAL) or item.text("class"):
        return from_r(item)
    array = as_array(item)
    if name in _VECTOR_FACTS:
        return np.ravel(np.asarray(array)) if array.size == max(array.shape) else array
    if name == "covariance":
        return np.atleast_2d(array)
    if name in (*_BY_ESTIMAND, "y_test") and array.size == max(array.shape):
        if array.size == 1:
            return array.item()
        names = item.text("names") if name in _BY_ESTIMAND else []
        return dict(zip(names, array.tolist(), strict=True)) if names else np.asarray(array).ravel()
    return from_r(item)
