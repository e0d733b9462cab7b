"""The nested-loop plot: every cell of a grid along one axis."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simstudy.analysis.findings import Findings
from simstudy.core.arrays import Floats
from simstudy.report import style
from simstudy.report.figures import parts
from simstudy.report.view import Key, View, distinct, group_by, key

_MOST_MARKERS = 100
_MOST_LISTED = 8
_RISER = "#CCCCCC"  # in colour, the last method's risers would hide the others'


def nested_loop(findings: Findings, metric: str | None = None) -> Figure:
    """A step for each cell and method, above the steps that the parameters take."""
    view = View(findings)
    metric = parts.chosen_metric(view, metric)
    records = parts.estimates(view.summary, metric)
    if not records:
        return parts.notice("There is no estimate to draw.")
    # The parameter that makes the table's groups of columns is the outermost loop.
    outer = [name for name in view.axes if name == view.layout["across"]]
    axes = outer + [name for name in view.axes if name not in outer]
    blocks = group_by(records, lambda each: key(each, outer)).values()
    cells = list(dict.fromkeys(key(each, axes) for block in blocks for each in block))
    places = {cell: place for place, cell in enumerate(cells)}
    x = np.arange(len(cells))
    heights = [3.2, 0.05 + 0.4 * len(axes)]
    figure = style.new_figure(height=sum(heights))
    top, bottom = style.new_axes(figure, 2, 1, sharex=True, height_ratios=heights)
    for method, own in group_by(records, lambda each: each["method"]).items():
        values = np.full(len(cells), np.nan)
        values[[places[key(each, axes)] for each in own]] = parts.column(own, "estimate")
        look = parts.look(view, method, 3.5)
        _steps(top, values, _RISER, 0.5)
        top.hlines(values, x - 0.5, x + 0.5, color=look["color"], lw=1.2)
        marked = parts.spread(len(cells), _MOST_MARKERS)
        top.plot(marked, values[marked], ls="", mew=0, **look)
    if parts.spans_decades(parts.column(records, "estimate")):
        top.set_yscale("log")
    top.set_ylabel(parts.metric_label(view, metric))
    top.set_xlim(-0.5, len(cells) - 0.5)
    top.tick_params(axis="x", bottom=False)
    top.grid(axis="y", color=style.FAINT, lw=0.6)
    _loops(view, bottom, axes, cells)
    return parts.finish(figure, parts.method_entries(view, distinct(records, "method"), lw=1))


def _loops(view: View, panel: Axes, axes: list[str], cells: list[Key]) -> None:
    panel.set_axis_off()
    panel.set_ylim(-max(len(axes), 1), 0)
    for depth, name in enumerate(axes):
        values = parts.in_order([cell[depth] for cell in cells])
        levels = {value: level / max(len(values) - 1, 1) for level, value in enumerate(values)}
        heights = np.array([levels[cell[depth]] for cell in cells])
        _steps(panel, 0.36 * heights - depth - 0.92, style.MUTED, 0.9)
        listed = values if len(values) <= _MOST_LISTED else [*values[:3], "…", values[-1]]
        label = style.plain(f"{view.parameters[name]['label']}: {', '.join(listed)}"[:100])
        panel.text(-0.5, -depth - 0.48, label, size=style.FONT_SIZE - 1, va="bottom")


def _steps(panel: Axes, values: Floats, colour: str, width: float) -> None:
    edges = np.repeat(np.arange(len(values) + 1) - 0.5, 2)[1:-1]
    panel.plot(edges, np.repeat(values, 2), color=colour, lw=width, zorder=1)
