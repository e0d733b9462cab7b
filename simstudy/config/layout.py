"""How a study's table is set."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from simstudy.errors import InputError, unknown


@dataclass
class LayoutKeys:
    kind: Literal["auto", "means", "tests", "means_and_tests", "metrics", "winners"] = "auto"
    figure: Literal["auto", "comparison", "differences", "sweep", "winners", "nested_loop"] = "auto"
    metrics: list[str] = field(default_factory=list)
    across: str | None = None
    second_best: bool = False
    errors: bool = False
    averaged: bool = False
    intervals: bool = True
    rows: list[str] | str = field(default_factory=list)
    columns: list[str] | str = field(default_factory=list)


def load_layout(
    layout: LayoutKeys,
    parameters: Sequence[str],
    average_over: Sequence[str],
    names: list[str],
    own_metrics: Sequence[str],
    overridden: bool,
) -> dict[str, Any]:
    """`names` are the metrics of this run, which were `overridden` or are the `own_metrics`."""
    for name in [*average_over, *filter(None, [layout.across])]:
        if name not in parameters:
            raise unknown("parameter of the grid", name, parameters)
    for name in layout.metrics:
        if name not in own_metrics:
            raise unknown("metric in the layout:", name, own_metrics)
    if layout.averaged and not average_over:
        raise InputError("layout.averaged needs average_over to name some parameters")
    sides = {"rows": _as_list(layout.rows), "columns": _as_list(layout.columns)}
    placed = sides["rows"] + sides["columns"]
    _check_sides(layout, sides, parameters, average_over)
    kind = layout.kind
    if kind == "auto":
        kind = "metrics" if len(names) > 1 else "means"
    shown = names if kind == "metrics" or "metric" in placed or overridden else names[:1]
    if layout.metrics and not overridden:
        shown = layout.metrics
    return dataclasses.asdict(layout) | sides | {"kind": kind, "metrics": shown}


def _as_list(names: list[str] | str) -> list[str]:
    return [names] if isinstance(names, str) else names


def _check_sides(
    layout: LayoutKeys,
    sides: dict[str, list[str]],
    parameters: Sequence[str],
    average_over: Sequence[str],
) -> None:
    known, placed = ["method", "metric", *parameters, "estimand"], []
    for side, names in sides.items():
        for name in names:
            if name not in known:
                raise unknown(f"name in layout.{side}:", name, known)
            if name in placed:
                raise InputError(f"the layout names {name} twice; give it one place, on one side")
            if layout.averaged and name in average_over:
                raise InputError(f"layout.{side} names {name}, which layout.averaged averages away")
            placed.append(name)
    if placed and layout.across:
        raise InputError(f"layout.across is short for columns: [{layout.across}, method]; use one")
    if placed and layout.kind in ("tests", "winners"):
        raise InputError(
            f"layout.rows and layout.columns arrange estimates, which kind: {layout.kind} does not "
            "show; choose means, metrics or means_and_tests"
        )
