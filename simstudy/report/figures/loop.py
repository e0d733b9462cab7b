"""The nested-loop plot: every cell of a grid along one axis."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simstudy.core.arrays import Floats
from simstudy.drawing import panels, style
from simstudy.report.figures import marks
from simstudy.report.labels import origin
from simstudy.report.layouts.standings import shortfalls
from simstudy.report.records import Record, distinct, group_by, key
from simstudy.report.view import View

_MOST_MARKERS = 100
_MOST_LISTED = 8
MARKER_SIZE = 3.5
_RISER = "#CCCCCC"  # in colour, the last method's risers would hide the others'


class Loops:
    """The cells of a grid in a line, in the order of its loops."""

    def __init__(self, view: View, records: list[Record]) -> None:
        self._view = view
        # The parameter that makes the table's groups of columns is the outermost loop.
        outer = [name for name in view.axes if name in view.across + view.columns]
        self._axes = outer + [name for name in view.axes if name not in outer]
        blocks = group_by(records, lambda each: key(each, outer)).values()
        cells = dict.fromkeys(key(each, self._axes) for block in blocks for each in block)
        self._places = {cell: place for place, cell in enumerate(cells)}

    def places(self, records: list[Record]) -> Floats:
        return np.array([self._places[key(each, self._axes)] for each in records], dtype=float)

    def figure(self, heights: list[float]) -> tuple[Figure, list[Axes]]:
        """Panels of these heights, above the steps that the parameters take."""
        heights = [*heights, 0.05 + 0.36 * len(self._axes)]
        figure = style.new_figure(height=sum(heights))
        *made, below = style.new_axes(figure, len(heights), 1, sharex=True, height_ratios=heights)
        below.set(xlim=(-0.5, len(self._places) - 0.5), xticks=[])
        self._draw_key(below)
        figure.align_ylabels()
        return figure, made

    def _draw_key(self, panel: Axes) -> None:
        panel.set_axis_off()
        panel.set_ylim(-max(len(self._axes), 1), 0)
        for depth, name in enumerate(self._axes):
            values = panels.in_order([cell[depth] for cell in self._places])
            levels = {value: level / max(len(values) - 1, 1) for level, value in enumerate(values)}
            heights = np.array([levels[cell[depth]] for cell in self._places])
            _steps(panel, 0.36 * heights - depth - 0.92, style.MUTED, 0.9)
            listed = values if len(values) <= _MOST_LISTED else [*values[:3], "…", values[-1]]
            label = f"{self._view.parameters[name]['label']}: {', '.join(listed)}"[:100]
            panel.text(
                -0.5, -depth - 0.48, style.plain(label), size=style.FONT_SIZE - 1, va="bottom"
            )


def nested_loop(view: View, metric: str | None = None) -> Figure:
    """A step for each cell and method, above the steps that the parameters take."""
    metric = marks.chosen_metric(view, metric)
    records = marks.estimates(view.summary, metric)
    if not records:
        return panels.notice("There is no estimate to draw.")
    # Methods that are close hide each other, so a second panel shows what the first cannot.
    judged = [each for each in records if math.isfinite(each["z"])] if origin(view.study) else []
    behind = [] if judged else shortfalls(view, metric)
    loops = Loops(view, records)
    figure, made = loops.figure([2.8, 1.4] if judged or behind else [2.8])
    _levels(view, made[0], loops, records, "estimate")
    if panels.spans_decades(marks.column(records, "estimate")):
        made[0].set_yscale("log")
    made[0].set_ylabel(marks.metric_label(view, metric))
    if judged:
        marks.draw_z(view, made[1], judged, loops.places(judged), MARKER_SIZE)
        made[1].set_ylabel("z against published")
    elif behind:
        _levels(view, made[1], loops, behind, "behind")
        made[1].set_ylabel("Behind the best")
    entries = marks.method_entries(view, distinct(records, "method"), lw=1)
    return panels.finish(figure, entries + marks.differing_entries(judged), _note(view, judged))


def _note(view: View, judged: list[Record]) -> str:
    """The means may all agree while the far more precise differences do not."""
    if not judged:
        return ""
    agreeing, tested = view.verdicts.get("tests", (0, 0))
    tests = f" Not drawn: {tested:,} paired differences, of which {agreeing:,} agree."
    return marks.Z_BAND + tests * (agreeing < tested)


def _levels(view: View, panel: Axes, loops: Loops, records: list[Record], name: str) -> None:
    """A step for each record, at the height of its column `name`."""
    panel.grid(axis="y", color=style.FAINT, lw=0.6)
    for method, own in group_by(records, lambda each: each["method"]).items():
        places = loops.places(own).astype(int)
        values = np.full(places.max() + 1, np.nan)
        values[places] = marks.column(own, name)
        look = marks.look(view, method, MARKER_SIZE)
        _steps(panel, values, _RISER, 0.5)
        treads = (places[:, None] + [-0.5, 0.5, np.nan]).ravel()
        panel.plot(treads, np.repeat(values[places], 3), color=look["color"], lw=1.2)
        marked = panels.spread(len(values), _MOST_MARKERS)
        panel.plot(marked, values[marked], ls="", mew=0, **look)


def _steps(panel: Axes, values: Floats, colour: str, width: float) -> None:
    edges = np.repeat(np.arange(len(values) + 1) - 0.5, 2)[1:-1]
    panel.plot(edges, np.repeat(values, 2), color=colour, lw=width, zorder=1)
