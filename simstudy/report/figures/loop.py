"""The nested-loop plot: every cell of a grid along one axis."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simstudy.analysis.findings import Findings
from simstudy.core.arrays import Floats
from simstudy.report import style
from simstudy.report.figures import parts
from simstudy.report.layouts.standings import shortfalls
from simstudy.report.view import Key, Record, View, distinct, group_by, key, origin

_MOST_MARKERS = 100
_MOST_LISTED = 8
_MARKER_SIZE = 3.5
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

    def x(own: list[Record]) -> Floats:
        return np.array([places[key(each, axes)] for each in own], dtype=float)

    # Methods that are close hide each other, so a second panel shows what the first cannot.
    judged = [each for each in records if math.isfinite(each["z"]) and origin(view.study)]
    behind = [] if judged else shortfalls(view, metric)
    heights = [2.8, *[1.4] * bool(judged or behind), 0.05 + 0.36 * len(axes)]
    figure = style.new_figure(height=sum(heights))
    *panels, bottom = style.new_axes(figure, len(heights), 1, sharex=True, height_ratios=heights)
    _levels(view, panels[0], records, "estimate", x)
    if parts.spans_decades(parts.column(records, "estimate")):
        panels[0].set_yscale("log")
    panels[0].set_ylabel(parts.metric_label(view, metric))
    if judged:
        parts.draw_z(view, panels[1], judged, x(judged), _MARKER_SIZE)
        panels[1].set_ylabel("z against published")
    elif behind:
        _levels(view, panels[1], behind, "behind", x)
        panels[1].set_ylabel("Behind the best")
    for panel in panels:
        panel.set_xlim(-0.5, len(cells) - 0.5)
        panel.tick_params(axis="x", bottom=False)
    figure.align_ylabels()
    _loops(view, bottom, axes, cells)
    entries = parts.method_entries(view, distinct(records, "method"), lw=1)
    return parts.finish(figure, entries + parts.differing_entries(judged), _note(view, judged))


def _note(view: View, judged: list[Record]) -> str:
    """The means may all agree while the far more precise differences do not."""
    if not judged:
        return ""
    agreeing, tested = view.findings.verdicts().get("tests", (0, 0))
    tests = f" Not drawn: {tested:,} paired differences, of which {agreeing:,} agree."
    return parts.Z_BAND + tests * (agreeing < tested)


def _levels(
    view: View, panel: Axes, records: list[Record], name: str, x: Callable[[list[Record]], Floats]
) -> None:
    """A step for each record, at the height of its column `name`."""
    panel.grid(axis="y", color=style.FAINT, lw=0.6)
    for method, own in group_by(records, lambda each: each["method"]).items():
        places = x(own).astype(int)
        values = np.full(places.max() + 1, np.nan)
        values[places] = parts.column(own, name)
        look = parts.look(view, method, _MARKER_SIZE)
        _steps(panel, values, _RISER, 0.5)
        treads = (places[:, None] + [-0.5, 0.5, np.nan]).ravel()
        panel.plot(treads, np.repeat(values[places], 3), color=look["color"], lw=1.2)
        marked = parts.spread(len(values), _MOST_MARKERS)
        panel.plot(marked, values[marked], ls="", mew=0, **look)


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
