"""Ours against the published figures."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simstudy.drawing import panels, style
from simstudy.report.figures import marks
from simstudy.report.figures.loop import nested_loop
from simstudy.report.records import Record, distinct, group_by, key
from simstudy.report.view import View
from simstudy.tables import numbers

_MOST_LINES = 80  # cells times methods
_MOST_PANELS = 12
_BARS = "Bars are our 95% Monte Carlo intervals."


def comparison(view: View, metric: str | None = None) -> Figure:
    """Estimates with 95% intervals beside the published ones, or their z if there are many."""
    main = marks.chosen_metric(view, metric)
    if view.is_example:
        return _worked(view)
    records, axes = (view.averages, view.kept_axes) if view.averaged else (view.summary, view.axes)
    by_metric = {
        name: found
        for name in ([metric] if metric else view.shown)
        if (found := marks.estimates(records, name))
    }
    if not by_metric:
        return panels.notice("There is no estimate to draw.")
    if max(map(len, by_metric.values())) <= _MOST_LINES:
        return _intervals(view, by_metric, axes)
    judged = [each for found in by_metric.values() for each in found if math.isfinite(each["z"])]
    return _z_scores(view, judged) if judged else nested_loop(view, main)


def _intervals(view: View, by_metric: dict[str, list[Record]], axes: list[str]) -> Figure:
    everything = [each for records in by_metric.values() for each in records]
    cells = list(dict.fromkeys(key(each, axes) for each in everything))
    methods = [name for name in view.methods if name in distinct(everything, "method")]
    # With one cell, each method has a row of its own.
    labels = [view.describe(axes, cell) for cell in cells] if axes else None
    labels = labels or [view.method_label(name) for name in methods]
    per_row = len(methods) if axes else 1
    height = 0.65 + len(labels) * max(0.34, 0.15 * per_row + 0.1)
    most = 4 * max(1, int(9.5 / height))
    shown = dict(list(by_metric.items())[: min(most, _MOST_PANELS)])
    figure = style.new_figure(height=height * panels.grid_shape(len(shown), 4)[0])
    for panel, (metric, records) in zip(
        panels.grid(figure, len(shown), 4, sharey=True), shown.items(), strict=True
    ):
        panels.label_rows(panel, labels, 28)
        for method, own in group_by(records, lambda each: each["method"]).items():
            place = methods.index(method)
            offset = 0.8 * (place - (per_row - 1) / 2) / per_row if axes else place
            _draw(view, panel, own, [cells.index(key(each, axes)) + offset for each in own])
        if panels.spans_decades(marks.column(records, "estimate")) and len(shown) == 1:
            panel.set_xscale("log")
        panel.set_xlabel(marks.metric_label(view, metric, 70 // min(len(shown), 4)))
        panel.margins(x=0.1)
    entries = marks.method_entries(view, methods, ls="")
    entries += marks.published_entries(everything)
    note = _BARS * (view.study["replicates"] > 1)
    if len(shown) < len(by_metric):
        note += f" The first {len(shown)} of {len(by_metric)} metrics are shown."
    return panels.finish(figure, entries + marks.differing_entries(everything), note.strip())


def _draw(view: View, panel: Axes, records: list[Record], rows: list[float]) -> None:
    ours, errors = marks.column(records, "estimate"), marks.column(records, "mcse")
    low, high = ours - marks.Z_95 * errors, ours + marks.Z_95 * errors
    marks.draw_intervals(
        panel, records, rows, (ours, low, high), marks.look(view, records[0]["method"])
    )


def _z_scores(view: View, judged: list[Record]) -> Figure:
    by_metric = dict(list(group_by(judged, lambda each: each["metric"]).items())[:_MOST_PANELS])
    figure = style.new_figure(height=3.0 * panels.grid_shape(len(by_metric), 3)[0])
    made = panels.grid(figure, len(by_metric), 3, sharey=True)
    for panel, (metric, records) in zip(made, by_metric.items(), strict=True):
        marks.draw_z(view, panel, records, marks.column(records, "published"))
        panel.set_xlabel(f"Published {marks.metric_label(view, metric, 60 // len(made[:3]))}")
    made[0].set_ylabel("z of ours minus published")
    entries = marks.method_entries(view, distinct(judged, "method"), ls="")
    return panels.finish(figure, entries + marks.differing_entries(judged), marks.Z_BAND)


def _worked(view: View) -> Figure:
    """For each section, ours minus the published figure in units of its last printed digit."""
    records = [
        each | {"gap": (each["estimate"] - each["published"]) * 10.0**digits}
        for each in view.summary
        if (digits := numbers.printed_digits(each["printed"])) is not None
        and not numbers.is_corrected(each["printed"], each["published"])
    ]
    if not records:
        return panels.notice("There is no published figure to compare with.")
    sections = group_by(records, lambda each: each["section"])
    figure = style.new_figure(height=1.0 + 0.26 * len(sections))
    (panel,) = style.new_axes(figure)
    panels.label_rows(panel, [str(name) for name in sections], 40)
    for row, own in enumerate(sections.values()):
        gaps, rows = marks.column(own, "gap"), np.linspace(-0.35, 0.35, len(own) + 2)[1:-1] + row
        panel.plot(gaps, rows, "o", ms=2.5, mew=0, color=style.colour(0))
        marks.ring_differing(panel, own, gaps, rows)
    for edge in (-0.5, 0.5):
        panel.axvline(edge, color=style.MUTED, lw=0.8, ls="--")
    if (abs(marks.column(records, "gap")) > 20).any():
        panel.set_xscale("symlog", linthresh=1)
        panel.xaxis.set_major_formatter("{x:g}")
    panel.set_xlabel("Ours minus published, in units of the last printed digit")
    note = "Between the dashed lines, ours rounds to the published figure."
    if left_out := sum(bool(each["printed"]) for each in view.summary) - len(records):
        note += f" Not drawn: {numbers.counted(left_out, 'corrected figure')}."
    return panels.finish(figure, marks.differing_entries(records), note)
