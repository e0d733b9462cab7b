"""The figures of a study. Each takes `Findings` and an optional metric, and returns a Figure."""

from collections.abc import Callable

from matplotlib.figure import Figure

from simstudy.analysis.findings import Findings
from simstudy.report.figures.agreement import comparison
from simstudy.report.figures.loop import nested_loop
from simstudy.report.figures.pairs import differences
from simstudy.report.figures.sweep import sweep, sweep_curves, winner_map
from simstudy.report.view import View, origin

__all__ = ["comparison", "differences", "main_figure", "nested_loop", "sweep_curves", "winner_map"]

_BY_NAME: dict[str, Callable[[Findings], Figure]] = {
    "comparison": comparison,
    "differences": differences,
    "sweep": sweep,
    "winners": winner_map,
    "nested_loop": nested_loop,
}


def main_figure(findings: Findings) -> Figure:
    """The figure that the layout names, or the comparison if there is nothing to draw it from."""
    view = View(findings)
    name = view.layout["figure"]
    if name == "auto":
        name = "comparison" if origin(view.study) else "sweep"
    drawable = {
        "differences": len(findings.tests) and findings.tests["difference"].notna().any(),
        "winners": len(findings.winners),
    }
    if view.is_example or not drawable.get(name, view.axes):
        name = "comparison"
    return _BY_NAME[name](findings)
