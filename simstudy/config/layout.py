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
    kind = layout.kind
    if kind == "auto":
        kind = "metrics" if len(names) > 1 else "means"
    shown = names if kind == "metrics" or overridden else names[:1]
    if layout.metrics and not overridden:
        shown = layout.metrics
    return dataclasses.asdict(layout) | {"kind": kind, "metrics": shown}
