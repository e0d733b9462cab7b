"""The figures of a study. Each takes a `View` and an optional metric, and returns a Figure."""

import math
from collections.abc import Callable

from matplotlib.figure import Figure

from simstudy.analysis.findings import ESTIMAND
from simstudy.report.figures.agreement import comparison
from simstudy.report.figures.loop import nested_loop
from simstudy.report.figures.pairs import differences
from simstudy.report.figures.sweep import sweep, sweep_curves, winner_map
from simstudy.report.labels import origin
from simstudy.report.view import View

__all__ = ["comparison", "differences", "main_figure", "nested_loop", "sweep_curves", "winner_map"]

_BY_NAME: dict[str, Callable[[View], Figure]] = {
    "comparison": comparison,
    "differences": differences,
    "sweep": sweep,
    "winners": winner_map,
    "nested_loop": nested_loop,
}


def main_figure(view: View) -> Figure:
    """The figure that the layout names, or the comparison if there is nothing to draw it from."""
    name = view.layout["figure"]
    if name == "auto":
        name = "comparison" if origin(view.study) or view.axes == [ESTIMAND] else "sweep"
    return _BY_NAME[name if _can_draw(view, name) else "comparison"](view)


def _can_draw(view: View, name: str) -> bool:
    if name == "differences":
        return any(math.isfinite(each["difference"]) for each in view.tests)
    return bool(view.winners if name == "winners" else view.axes)
