"""What a fitted model chose, in words and as rows, and how much that varied between folds."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from simstudy.files.rows import listed
from simstudy.realdata.outcome import Fit, Outcome
from simstudy.tables.numbers import counted

_COUNTS = {
    "n_components_": "component",
    "n_vectors_": "singular vector",
    "repetitions_": "repetition",
}
_MOST_NAMES = 60


def in_words(fit: Fit) -> list[str]:
    """A line for each thing that the model settled."""
    model, groups = fit.model, _groups(fit.model)
    lines = []
    for attribute, noun in _COUNTS.items():
        if hasattr(model, attribute):
            lines.append(_varied(fit, noun, lambda m, a=attribute: np.sum(getattr(m, a))))
    if hasattr(model, "alpha_"):
        lines.append(f"penalty {model.alpha_:.4g}{_in_folds(fit, lambda m: m.alpha_)}")
    if groups:
        lines.append(_varied(fit, "column", lambda m: m.support_.sum()))
    lines = [", ".join(lines) or f"nothing to choose; rank {model.rank_}"]
    for number, (names, rank) in enumerate(groups, 1):
        start = f"group {number}, {counted(rank, 'component')}" if len(groups) > 1 else "columns"
        lines += [f"{start}: {listed(names, _MOST_NAMES)}"] * bool(names)
    lines[0] += f"; given {fit.options}" * bool(fit.options)
    return [*lines, *(f"warning: {message}" for message in fit.warnings)]


def as_frame(outcome: Outcome) -> pd.DataFrame:
    rows = [
        (response, fit.method, *row) for response, fit, _ in outcome.each() for row in _rows(fit)
    ]
    return pd.DataFrame(rows, columns=["response", "method", "choice", "group", "value"])


def _rows(fit: Fit) -> Iterator[tuple[str, int | str, Any]]:
    groups = _groups(fit.model)
    for attribute in [*_COUNTS, "alpha_"]:
        if hasattr(fit.model, attribute) and not groups:
            yield attribute.rstrip("_"), "", getattr(fit.model, attribute)
    for number, (names, rank) in enumerate(groups, 1):
        yield "n_components", number, rank
        yield from (("column", number, name) for name in names)


def _groups(model: Any) -> list[tuple[list[str], int]]:
    """The names in each group of chosen columns, with its number of components."""
    names = model.feature_names_in_
    if hasattr(model, "groups_"):
        pairs = zip(model.groups_, model.n_components_, strict=True)
        return [(list(names[group]), rank) for group, rank in pairs]
    if hasattr(model, "support_"):
        return [(list(names[model.support_]), model.n_components_)]
    return []


def _varied(fit: Fit, noun: str, count: Callable[..., int]) -> str:
    return counted(int(count(fit.model)), noun) + _in_folds(fit, count)


def _in_folds(fit: Fit, value: Callable[..., float]) -> str:
    values = [value(model) for model in fit.fold_models]
    if all(each == value(fit.model) for each in values):
        return ""
    ends = dict.fromkeys(f"{end:.4g}" for end in (min(values), max(values)))
    return f" (folds: {' to '.join(ends)})"
