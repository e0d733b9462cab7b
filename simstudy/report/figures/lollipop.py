"""The lollipop plot: every measure's estimate, on a stick from its target."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.path import Path

from simstudy.drawing import panels, style
from simstudy.errors import InputError
from simstudy.report.figures import marks
from simstudy.report.records import Record, distinct, group_by, key
from simstudy.report.view import View

_MOST_LINES, _MOST_PANELS, _MOST_ACROSS = 18, 12, 3
_BRACKET: dict[str, Any] = {"ls": "", "ms": 7, "mew": 0.9, "mfc": "none"}
_CURVE = [Path.MOVETO, Path.CURVE3, Path.CURVE3]


def lollipop(view: View, where: Mapping[str, Any]) -> Figure:
    """A panel for each metric, and in it a line for each cell and method."""
    chosen = list(filter(view.matcher(where), view.summary))
    by_metric = {name: own for name in view.metrics if (own := marks.estimates(chosen, name))}
    if not by_metric:
        raise InputError("there is no simulated estimate to draw")
    metrics, methods = list(by_metric)[:_MOST_PANELS], distinct(chosen, "method")
    every = list(dict.fromkeys(key(each, view.axes) for each in chosen))
    most = max(1, _MOST_LINES // len(methods))
    cells = [every[index] for index in panels.first_to_last(len(every), most)]
    rows = {cell: row for row, cell in enumerate(cells)}
    labels = [view.describe(view.axes, cell) for cell in cells]
    several = len(cells) > 1  # with one cell, each method has a row of its own
    per_row = len(methods) if several else 1
    labels = labels if several else list(map(view.method_label, methods))
    lines, across = panels.grid_shape(len(metrics), _MOST_ACROSS)
    height = 0.6 + len(labels) * max(0.26, 0.12 * per_row + 0.08)
    figure = style.new_figure(height=lines * height)
    made = panels.grid(figure, len(metrics), _MOST_ACROSS, sharey=True)
    for panel, metric in zip(made, metrics, strict=True):
        panels.label_rows(panel, labels, 24)
        records = [each for each in by_metric[metric] if key(each, view.axes) in rows]
        for method, own in group_by(records, lambda each: each["method"]).items():
            place = methods.index(method)
            offset = 0.8 * (place - (per_row - 1) / 2) / per_row if several else place
            _draw(view, panel, own, [rows[key(each, view.axes)] + offset for each in own])
        panel.set_xlabel(marks.metric_label(view, metric, 75 // across))
        panel.margins(x=0.08)
    notes = ["Sticks start at the target, or at 0. Brackets are 95% Monte Carlo intervals."]
    notes += [f"{view.describe(view.axes, cells[0])}."] * bool(view.axes and not several)
    notes += [f"{len(cells)} of {len(every):,} cells."] * (len(cells) < len(every))
    notes += [f"{len(metrics)} of {len(by_metric)} metrics."] * (len(metrics) < len(by_metric))
    entries = marks.method_entries(view, methods, ls="") if several else []
    return panels.finish(figure, entries, " ".join(notes))


def _draw(view: View, panel: Axes, records: list[Record], rows: list[float]) -> None:
    look = marks.look(view, records[0]["method"])
    ours, half = marks.column(records, "estimate"), marks.Z_95 * marks.column(records, "mcse")
    origins = np.array([_origin(view, each) for each in records])
    for origin in np.unique(origins):
        panel.axvline(origin, color=style.MUTED, lw=0.6)
    panel.hlines(rows, origins, ours, color=look["color"], lw=1.1)
    panel.plot(ours, rows, ls="", **look)
    for ends, side in ((ours - half, -1), (ours + half, 1)):
        bracket = Path([(-0.3 * side, -1), (0.3 * side, 0), (-0.3 * side, 1)], _CURVE)
        shown = np.where(half > 0, ends, np.nan)
        panel.plot(shown, rows, marker=bracket, color=look["color"], **_BRACKET)


def _origin(view: View, record: Record) -> float:
    """A ratio to another method starts at 1."""
    target, metric = view.target(record), view.metrics[record["metric"]]
    is_ratio = metric.get("relative_to") and metric.get("statistic")
    return metric.get("scale", 1) * bool(is_ratio) if isinstance(target, str) else target
