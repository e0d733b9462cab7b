"""Paired differences between methods."""

import math

import numpy as np
from matplotlib.figure import Figure

from simstudy.analysis.findings import Findings
from simstudy.report import style
from simstudy.report.figures import parts
from simstudy.report.view import View, key

_MOST_ROWS = 40
_LABEL_WIDTH = 50


def differences(findings: Findings, metric: str | None = None) -> Figure:
    """Each difference with its 95% interval, in the colour of the pair's first method."""
    view = View(findings)
    metric = parts.chosen_metric(view, metric)
    tests = [t for t in view.tests if t["metric"] == metric and math.isfinite(t["difference"])]
    if not tests:
        return parts.notice("There is no paired difference to draw.")
    shown = tests[:_MOST_ROWS]
    cells = [view.describe(view.axes, key(test, view.axes)) for test in shown]
    labels = [
        ":  ".join(filter(None, [cell, view.pair_label(test)]))
        for cell, test in zip(cells, shown, strict=True)
    ]
    lines = max(style.plain(label, _LABEL_WIDTH).count("\n") for label in labels)
    figure = style.new_figure(height=0.8 + (0.21 + 0.13 * lines) * len(shown))
    (panel,) = style.new_axes(figure)
    parts.label_rows(panel, labels, _LABEL_WIDTH)
    panel.axvline(0, color=style.MUTED, lw=0.8)
    for row, test in enumerate(shown):
        ours, low, high = (np.array([test[name]]) for name in ("difference", "ci_low", "ci_high"))
        look = parts.look(view, test["method_a"])
        parts.draw_intervals(panel, [test], [row], (ours, low, high), look)
        if row and cells[row] != cells[row - 1] and len(set(cells)) < len(cells):
            panel.axhline(row - 0.5, color=style.MUTED, lw=0.4)
    panel.set_xlabel(f"Difference in {parts.metric_label(view, metric)}")
    entries = [parts.entry("ours, with its 95% interval", color=style.MUTED, marker="o", ms=4.5)]
    entries += parts.published_entries(shown) + parts.differing_entries(shown)
    note = f"The first {len(shown)} of {len(tests):,} differences; the rest are in tests.csv."
    return parts.finish(figure, entries, note * (len(shown) < len(tests)))
