"""The plots of single replicates that Morris, White and Crowther (2019) recommend."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simstudy.core.arrays import Floats
from simstudy.drawing import panels, style
from simstudy.errors import InputError, unknown
from simstudy.report import labels
from simstudy.report.figures import marks
from simstudy.report.figures.lollipop import lollipop
from simstudy.report.figures.selection import Panel, Selection
from simstudy.report.view import View

_MOST_INTERVALS, _MOST_POINTS, _MOST_OUTLIERS = 400, 2000, 200
_COVERS, _MISSES = "#9DB8CC", style.ALERT
_TRUTH: dict[str, Any] = {"color": style.INK, "lw": 0.8, "ls": "--"}
_Where = Mapping[str, Any]


def that_apply(view: View, frame: pd.DataFrame | None) -> dict[str, Callable[[], Figure]]:
    """By title. One that lacks what it needs raises an InputError when it is drawn."""
    plots: dict[str, Callable[[], Figure]] = {}
    if len(view.metrics) > 2:
        plots["Every metric"] = partial(lollipop, view, {})
    if frame is not None and view.study["replicates"] > 1 and _has_spread(view, frame):
        plots["Box plots of the replicates"] = partial(box_plots, view, frame, None, {})
        plots["Zip plot of the intervals"] = partial(zip_plot, view, frame, {})
        plots["Estimate against standard error"] = partial(estimate_against_se, view, frame, {})
        plots["One method against another"] = partial(
            method_against_method, view, frame, None, None, {}
        )
    return plots


def _has_spread(view: View, frame: pd.DataFrame) -> bool:
    """Replicates that are only hits and misses, as those of a test are, make no picture."""
    column = _column(view, frame, None)[0]
    return "ci_low" in frame or (column in frame and frame[column].nunique() > 2)


def zip_plot(view: View, frame: pd.DataFrame, where: _Where) -> Figure:
    """Intervals stacked by how nearly they miss the truth."""
    chosen = Selection(view, frame, ["ci_low", "ci_high", "truth"], where)
    # Where the truth differs between replicates, intervals are drawn about it.
    varies = any(_fixed_truth(chosen.rows(cell)) is None for cell in chosen.cells)
    x = "Interval minus the truth" if varies else "Interval"
    figure, made = chosen.figure(chosen.methods, x, "Centile of the distance from the truth")
    for panel, _, _, rows in made:
        low, high, truth = (rows[name].to_numpy(float) for name in ("ci_low", "ci_high", "truth"))
        shift = truth if varies else np.zeros(len(rows))
        covers = (low <= truth) & (truth <= high)
        order = np.lexsort([_remoteness(low, high, truth), ~covers])
        ranks = np.unique(np.linspace(0, len(rows) - 1, _MOST_INTERVALS).round().astype(int))
        shown, centiles = order[ranks], 100 * (ranks + 0.5) / len(rows)
        colours = [_COVERS if each else _MISSES for each in covers[shown]]
        thickness = float(np.clip(100 / len(shown), 0.4, 1.5))
        lows, highs = (low - shift)[shown], (high - shift)[shown]
        panel.hlines(centiles, lows, highs, colors=colours, lw=thickness)
        panel.axvline(truth[0] - shift[0], **_TRUTH)
        panel.set(ylim=(0, 101), yticks=[0, 50, 100])
        coverage = f"{covers.mean():.1%}" + f" of {len(rows):,}" * (
            len(rows) < view.study["replicates"]
        )
        panel.set_title(f"{panel.get_title()}\n{coverage}", size=style.FONT_SIZE - 1)
    entries = [panels.entry("covers", color=_COVERS), panels.entry("misses", color=_MISSES)]
    note = f"Each title gives the coverage. {chosen.note}"
    return panels.finish(figure, [*entries, panels.entry("truth", **_TRUTH)], note.strip())


def _remoteness(low: Floats, high: Floats, truth: Floats) -> Floats:
    """|z| over its critical value, if the interval is the usual one; over 1 for a miss."""
    with np.errstate(all="ignore"):
        return np.nan_to_num(abs(2 * truth - low - high) / (high - low))


def estimate_against_se(view: View, frame: pd.DataFrame, where: _Where) -> Figure:
    chosen = Selection(view, frame, ["estimate", "se"], where)
    figure, made = chosen.figure(chosen.methods, "Standard error", "Estimate")
    marked = False
    for panel, _, method, rows in made:
        _scatter(view, panel, rows["se"], rows["estimate"], method)
        if (truth := _fixed_truth(rows)) is not None:
            panel.axhline(truth, **_TRUTH)
            marked = True
    entries = [panels.entry("truth", **_TRUTH)] * marked
    return panels.finish(figure, entries, _thinned(chosen, made))


def method_against_method(
    view: View, frame: pd.DataFrame, metric: str | None, reference: str | None, where: _Where
) -> Figure:
    """Each method against the reference, on the replicates that both have."""
    column, label = _column(view, frame, metric)
    chosen = Selection(view, frame, [column], where)
    if reference is not None and reference not in chosen.methods:
        raise unknown("method", reference, chosen.methods)
    stated = (each.get("relative_to") for each in view.metrics.values())
    reference = reference or next((m for m in stated if m in chosen.methods), chosen.methods[0])
    if not (others := [name for name in chosen.methods if name != reference]):
        raise InputError(f"this plot needs two methods with values of {column}")
    figure, made = chosen.figure(others, f"{label}: {view.method_label(reference)}", label)
    for panel, cell, method, rows in made:
        both = chosen.rows(cell, reference).merge(rows, on="replicate", suffixes=(" x", " y"))
        _scatter(view, panel, both[f"{column} x"], both[f"{column} y"], method)
        if len(both):
            start = float(both[f"{column} x"].median())
            panel.axline((start, start), slope=1, **_TRUTH)
    return panels.finish(figure, [panels.entry("equal", **_TRUTH)], _thinned(chosen, made))


def box_plots(view: View, frame: pd.DataFrame, metric: str | None, where: _Where) -> Figure:
    column, label = _column(view, frame, metric)
    chosen = Selection(view, frame, [column], where)
    lines, across = panels.grid_shape(len(chosen.cells), 3)
    figure = style.new_figure(height=0.3 + lines * (0.6 + 0.28 * len(chosen.methods)))
    marked = False
    made = panels.grid(figure, len(chosen.cells), 3, sharey=True)
    for place, (panel, cell) in enumerate(zip(made, chosen.cells, strict=True)):
        panels.label_rows(panel, list(map(view.method_label, chosen.methods)), 24)
        for row, method in enumerate(chosen.methods):
            values = chosen.rows(cell, method)[column].to_numpy(float)
            _box(panel, values[np.isfinite(values)], row, marks.look(view, method)["color"])
        if column == "estimate" and (truth := _fixed_truth(chosen.rows(cell))) is not None:
            panel.axvline(truth, **_TRUTH)
            marked = True
        panel.set_title(style.plain(chosen.title(cell), 90 // across), size=style.FONT_SIZE - 1)
        if place + across >= len(made):
            panel.set_xlabel(style.plain(label, 80 // across))
    note = "Boxes are quartiles; whiskers reach the last value within 1.5 boxes' lengths."
    entries = [panels.entry("truth", **_TRUTH)] * marked
    return panels.finish(figure, entries, f"{note} {chosen.note}".strip())


def _box(panel: Axes, values: Floats, row: int, colour: str) -> None:
    if not len(values):
        return
    first, median, third = np.quantile(values, [0.25, 0.5, 0.75])
    inside = abs(values - (first + third) / 2) <= 2 * (third - first)
    panel.hlines(row, values[inside].min(), values[inside].max(), color=colour, lw=1)
    for face in ("white", (colour, 0.3)):
        panel.fill_betweenx([row - 0.28, row + 0.28], first, third, fc=face, ec=colour, zorder=2)
    panel.vlines(median, row - 0.28, row + 0.28, color=colour, lw=1.8, zorder=3)
    if len(outliers := np.unique(values[~inside])):
        shown = np.linspace(0, len(outliers) - 1, min(len(outliers), _MOST_OUTLIERS)).astype(int)
        panel.plot(outliers[shown], [row] * len(shown), "o", ms=2.2, mew=0, color=colour, alpha=0.6)


def _column(view: View, frame: pd.DataFrame, metric: str | None) -> tuple[str, str]:
    """The column to draw and its label: by default the estimate, or else the main metric."""
    recorded = [n for n in ("estimate", "se") if n in frame and n not in view.study["grid"]]
    if metric is None and "estimate" in recorded and frame["estimate"].notna().any():
        metric = "estimate"
    if metric in recorded and metric not in view.metrics:
        return metric, "Estimate" if metric == "estimate" else "Standard error"
    name = marks.chosen_metric(view, metric)
    own = next(each for each in view.study["metrics"] if each["name"] == name)
    return name, labels.metric(own | {"statistic": ""}, view.study)["label"]


def _fixed_truth(rows: pd.DataFrame) -> float | None:
    truths = rows["truth"].dropna().unique() if "truth" in rows else []
    return float(truths[0]) if len(truths) == 1 and not isinstance(truths[0], str) else None


def _scatter(view: View, panel: Axes, x: pd.Series, y: pd.Series, method: str) -> None:
    x, y = x.to_numpy(float), y.to_numpy(float)
    shown = np.arange(len(x))[:_MOST_POINTS]
    if len(x) > _MOST_POINTS:  # the odd replicates are what one looks for
        shown = np.union1d(shown, [x.argmin(), x.argmax(), y.argmin(), y.argmax()])
    alpha = min(0.8, 12 / math.sqrt(len(shown) or 1))
    panel.plot(
        x[shown], y[shown], "o", ms=2.4, mew=0, alpha=alpha, color=marks.look(view, method)["color"]
    )


def _thinned(chosen: Selection, made: list[Panel]) -> str:
    thinned = any(len(each.rows) > _MOST_POINTS for each in made)
    first = f"The first {_MOST_POINTS:,} replicates and the extremes are drawn." * thinned
    return f"{first} {chosen.note}".strip()
