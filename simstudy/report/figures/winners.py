"""The map of which method wins where."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch, Rectangle

from simstudy.analysis.findings import DIFFERS, LEVEL
from simstudy.drawing import panels, style
from simstudy.report.figures import marks
from simstudy.report.figures.plane import Plane
from simstudy.report.layouts.winners import is_true
from simstudy.report.records import Record
from simstudy.report.view import View

_TIE = "#E2E2E2"
_MOST_ROWS = 20  # that are labelled and marked
_MOST_COLUMNS = 30
_LABEL_WIDTH = 34
_POINTS_ACROSS = 310  # what the longest row labels leave for the map


def decided(view: View) -> list[Record]:
    return [each for each in view.winners if each["winner"]]


def height(plane: Plane) -> float:
    lines = 1 + max(style.plain(label, _LABEL_WIDTH).count("\n") for label in plane.row_labels)
    rows = min(len(plane.rows), _MOST_ROWS)
    return 0.95 + rows * max(0.14 * lines, min(0.3, 3.6 / rows))


def draw(view: View, region: FigureBase, plane: Plane, records: list[Record]) -> list[panels.Entry]:
    """Draw the map, and return what it adds to the legend."""
    (panel,) = style.new_axes(region)
    marked = len(plane.rows) <= _MOST_ROWS and len(plane.columns) <= _MOST_COLUMNS
    image = np.zeros((len(plane.rows), len(plane.columns), 4))
    for record in records:
        colour = marks.look(view, record["winner"])["color"]
        clear = to_rgba(colour, 0.45 if marked else 1)
        image[plane.row(record), plane.column(record)] = (
            clear if _is_clear(record) else to_rgba(_TIE)
        )
    panel.imshow(image, aspect="auto", interpolation="none")
    if marked:
        _mark(view, panel, plane, records)
    shown = panels.spread(len(plane.rows), _MOST_ROWS)
    panel.set_yticks(shown, [style.plain(plane.row_labels[row], _LABEL_WIDTH) for row in shown])
    plane.tick(panel, np.arange(len(plane.columns), dtype=float), 64)
    panel.set_xlabel(style.plain(plane.title, 60))
    panel.set_title(
        f"Best by {marks.metric_label(view, records[0]['metric'])}", size=style.FONT_SIZE
    )
    panel.spines[:].set_visible(False)
    panel.tick_params(length=0 if marked else 3)
    tie = f"tie at {LEVEL:.0%}" if view.study["replicates"] > 1 else "not tested"
    entries: list[panels.Entry] = [(Patch(color=_TIE), tie)] * (not all(map(_is_clear, records)))
    differs = any(each["verdict"] == DIFFERS for each in records)
    return entries + [(Patch(fill=False, ec=style.ALERT, lw=1.5), DIFFERS)] * differs


def _is_clear(record: Record) -> bool:
    return is_true(record["significant"]) and not record["tied"]


def _mark(view: View, panel: Axes, plane: Plane, records: list[Record]) -> None:
    """Each cell shows the markers of its leaders side by side, so colour is not needed."""
    panel.hlines(np.arange(len(plane.rows) + 1) - 0.5, *panel.get_xlim(), color="white", lw=2)
    panel.vlines(np.arange(len(plane.columns) + 1) - 0.5, *panel.get_ylim(), color="white", lw=2)
    panel.set(xlim=(-0.5, len(plane.columns) - 0.5), ylim=(len(plane.rows) - 0.5, -0.5))
    cell_points = _POINTS_ACROSS / len(plane.columns)
    names = [view.leaders(record) for record in records]
    size = min(6.0, 0.7 * cell_points / max(map(len, names)))
    points: dict[str, list[tuple[float, int]]] = {}
    for record, leading in zip(records, names, strict=True):
        x, y = plane.column(record), plane.row(record)
        for place, name in enumerate(leading):
            shift = (place - (len(leading) - 1) / 2) * 1.25 * size / cell_points
            points.setdefault(name, []).append((x + shift, y))
        if record["verdict"] == DIFFERS:
            box = Rectangle((x - 0.46, y - 0.43), 0.92, 0.86, fill=False, ec=style.ALERT, lw=1.5)
            panel.add_patch(box).set_zorder(3)
    for name, places in points.items():
        look = marks.look(view, name, size)
        panel.plot(*np.transpose(places), ls="", mec=style.INK, mew=0.3, **look)
