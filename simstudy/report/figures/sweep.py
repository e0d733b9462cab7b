"""The figures of a sweep: curves, the map of winners, and the two together."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import NullLocator

from simstudy.core.arrays import Floats
from simstudy.drawing import panels, style
from simstudy.errors import InputError
from simstudy.report.figures import marks, winners
from simstudy.report.figures.plane import Plane
from simstudy.report.records import Record, distinct, group_by
from simstudy.report.view import View

_MOST_PANELS = 12
_MOST_MARKERS = 15
_FLAT = 0.2  # of the tallest panel's range
_LOG_GAIN = 2  # in room between the closest values, for a logarithmic axis to be worth it
_BANDS = "Bands are 95% Monte Carlo intervals."


def sweep_curves(view: View, metric: str | None = None) -> Figure:
    """The metric against the longest swept axis, with a panel for each value of the others."""
    return _drawn(view, marks.estimates(view.summary, marks.chosen_metric(view, metric)), [])


def winner_map(view: View, metric: str | None = None) -> Figure:
    """The best method in each cell; a cell with no clear winner shows those that tie."""
    metric = marks.chosen_metric(view, metric)
    if view.winners and metric not in distinct(view.winners, "metric"):
        raise InputError(f"only the main metric has winners; run the study with metrics={metric}")
    return _drawn(view, [], winners.decided(view))


def sweep(view: View) -> Figure:
    records = marks.estimates(view.summary, marks.chosen_metric(view, None))
    return _drawn(view, records, winners.decided(view) if len(view.methods) > 1 else [])


def _drawn(view: View, records: list[Record], best: list[Record]) -> Figure:
    if not records and not best:
        return panels.notice("There is no estimate or winner to draw.")
    plane = Plane(view, records or best)
    across = 4 if len(plane.rows) % 3 or len(plane.rows) > 9 else 3
    panel_rows = panels.grid_shape(min(len(plane.rows), _MOST_PANELS), across)[0]
    heights = [0.9 + 1.7 * panel_rows] * bool(records) + [winners.height(plane)] * bool(best)
    figure = style.new_figure(height=sum(heights))
    regions = figure.subfigures(len(heights), 1, squeeze=False, height_ratios=heights)[:, 0]
    methods = distinct(records, "method") + [m for each in best for m in view.leaders(each)]
    entries = marks.method_entries(view, methods, ls="-" if records else "")
    notes = []
    if records:
        notes += _curves(view, regions[0], plane, records, across)
    if best:
        entries += winners.draw(view, regions[-1], plane, best)
    return panels.finish(figure, entries, " ".join(notes))


def _curves(
    view: View, region: FigureBase, plane: Plane, records: list[Record], across: int
) -> list[str]:
    """Draw the panels, and return the notes on them."""
    by_row = group_by(records, plane.row)
    shown = panels.spread(len(plane.rows), _MOST_PANELS)
    # One scale eases comparison, unless it flattens most panels.
    ranges = [np.ptp(marks.column(by_row[row], "estimate")) for row in shown]
    shared = bool(np.median(ranges) >= _FLAT * max(ranges))
    targets = {row: set(map(view.target, by_row[row])) for row in shown}
    aims = {row: [each for each in targets[row] if not isinstance(each, str)] for row in shown}
    made = panels.grid(region, len(shown), across, sharey=shared)
    columns = panels.grid_shape(len(shown), across)[1]
    for place, (panel, row) in enumerate(zip(made, shown, strict=True)):
        _scale(panel, plane, 80 // columns)
        for method, own in group_by(by_row[row], lambda each: each["method"]).items():
            _curve(panel, plane, sorted(own, key=plane.column), marks.look(view, method, 3.8))
        for target in aims[row]:
            panel.axhline(target, color=style.MUTED, lw=0.8, ls="--")
        if panels.spans_decades(marks.column(records if shared else by_row[row], "estimate")):
            panel.set_yscale("log", nonpositive="clip")
        panel.set_title(style.plain(plane.row_labels[row], 84 // columns), size=style.FONT_SIZE - 1)
        if place + columns >= len(made):
            panel.set_xlabel(style.plain(plane.title, 80 // columns))
        if place % columns == 0:
            panel.set_ylabel(marks.metric_label(view, records[0]["metric"], 26))
    notes = [_BANDS] * any(math.isfinite(each["mcse"]) for each in records)
    notes += ["The dashed line is the target."] * any(aims.values())
    notes += ["Each panel has its own scale."] * (not shared)
    return notes + [f"{len(shown)} of {len(plane.rows):,} panels."] * (len(shown) < len(plane.rows))


def _curve(panel: Axes, plane: Plane, records: list[Record], look: dict[str, Any]) -> None:
    x = plane.places[[plane.column(each) for each in records]]
    y, half = marks.column(records, "estimate"), marks.Z_95 * marks.column(records, "mcse")
    panel.plot(x, y, lw=1.2, markevery=math.ceil(len(x) / _MOST_MARKERS), **look)
    if len(x) > 1:
        panel.fill_between(x, y - half, y + half, color=look["color"], alpha=0.14, lw=0)
    else:
        panel.vlines(x, y - half, y + half, color=look["color"], alpha=0.3, lw=5)


def _room(places: Floats) -> float:
    """The narrowest gap, as a share of the axis."""
    return float(np.diff(places).min(initial=np.inf) / (np.ptp(places) or 1))


def _scale(panel: Axes, plane: Plane, characters: int) -> None:
    """The same x axis in each panel, ticked at the swept values if they have room."""
    panel.grid(axis="y", color=style.FAINT, lw=0.6)
    places = plane.places
    spaced = places
    if plane.is_numeric and places[0] > 0 and _room(np.log(places)) > _LOG_GAIN * _room(places):
        panel.set_xscale("log")
        panel.xaxis.set_minor_locator(NullLocator())
        spaced = np.log(places)
    roomy = characters * _room(spaced) > 1 + max(map(len, plane.columns))
    if roomy or not plane.is_numeric or spaced is not places:
        plane.tick(panel, places, characters)
    else:
        panel.locator_params(axis="x", nbins=max(2, characters // 6))
    panel.update_datalim([(places[0], 0), (places[-1], 0)], updatey=False)
