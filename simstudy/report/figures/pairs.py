"""Paired differences between methods."""

import math
from typing import Any

from matplotlib.figure import Figure

from simstudy.core.arrays import Floats
from simstudy.drawing import panels, style
from simstudy.report.figures import marks
from simstudy.report.figures.loop import MARKER_SIZE, Loops
from simstudy.report.records import Record, group_by, key
from simstudy.report.view import View

_MOST_LINES = 40
_MOST_PANELS = 6
_PUBLISHED: dict[str, Any] = marks.PUBLISHED | {"marker": "_", "ms": 6, "mew": 1}
_LABEL_WIDTH = 50


def differences(view: View, metric: str | None = None) -> Figure:
    """Each difference with its 95% interval, in the colour of the pair's first method."""
    metric = marks.chosen_metric(view, metric)
    tests = [t for t in view.tests if t["metric"] == metric and math.isfinite(t["difference"])]
    if not tests:
        return panels.notice("There is no paired difference to draw.")
    label = f"Difference in {marks.metric_label(view, metric)}"
    shown = tests[:_MOST_LINES]
    cells = [view.describe(view.axes, key(test, view.axes)) for test in shown]
    labels = [
        ":  ".join(filter(None, [cell, view.pair_label(test)]))
        for cell, test in zip(cells, shown, strict=True)
    ]
    lines = 1 + max(style.plain(each, _LABEL_WIDTH).count("\n") for each in labels)
    if view.axes and lines * len(tests) > _MOST_LINES:
        return _by_pair(view, tests, label)
    figure = style.new_figure(height=0.8 + (0.08 + 0.13 * lines) * len(shown))
    (panel,) = style.new_axes(figure)
    panels.label_rows(panel, labels, _LABEL_WIDTH)
    panel.axvline(0, color=style.MUTED, lw=0.8)
    for row, test in enumerate(shown):
        marks.draw_intervals(
            panel, [test], [row], _values([test]), marks.look(view, test["method_a"])
        )
        if row and cells[row] != cells[row - 1] and len(set(cells)) < len(cells):
            panel.axhline(row - 0.5, color=style.MUTED, lw=0.4)
    panel.set_xlabel(label)
    entries = [_ours(), *marks.published_entries(shown), *marks.differing_entries(shown)]
    return panels.finish(figure, entries, _left_out(len(shown), len(tests), "differences"))


def _by_pair(view: View, tests: list[Record], label: str) -> Figure:
    """A panel for each pair, with the cells along it as in a nested-loop plot."""
    pairs = group_by(tests, view.pair_label)
    shown = list(pairs.items())[:_MOST_PANELS]
    loops = Loops(view, tests)
    figure, made = loops.figure([max(1.2, 3.0 / len(shown))] * len(shown))
    for panel, (pair, own) in zip(made, shown, strict=True):
        x, (ours, low, high) = loops.places(own), _values(own)
        look = marks.look(view, own[0]["method_a"], MARKER_SIZE)
        panel.axhline(0, color=style.MUTED, lw=0.8)
        panel.vlines(x, *marks.band_ends(own, ours), color=look["color"], **marks.AGREEING)
        panel.vlines(x, low, high, color=look["color"], lw=1)
        panel.plot(x, ours, ls="", mew=0, **look)
        panel.plot(x, marks.column(own, "published"), **_PUBLISHED)
        marks.ring_differing(panel, own, x, marks.column(own, "published"))
        panel.set_title(style.plain(pair, 80), loc="left", size=style.FONT_SIZE - 1)
        panel.margins(y=0.12)
    figure.supylabel(label, size=style.FONT_SIZE)
    entries = [_ours(), *marks.published_entries(tests, **_PUBLISHED)]
    note = _left_out(len(shown), len(pairs), "pairs")
    return panels.finish(figure, entries + marks.differing_entries(tests), note)


def _values(tests: list[Record]) -> tuple[Floats, Floats, Floats]:
    ours, low, high = (marks.column(tests, name) for name in ("difference", "ci_low", "ci_high"))
    return ours, low, high


def _ours() -> panels.Entry:
    return panels.entry("ours, with its 95% interval", color=style.MUTED, marker="o", ms=4.5)


def _left_out(shown: int, count: int, what: str) -> str:
    return f"The first {shown} of {count:,} {what}; the rest are in tests.csv." * (shown < count)
