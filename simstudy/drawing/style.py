"""The one figure style. It leaves pyplot and Matplotlib's settings alone.

Figures come from `new_figure` and `new_axes`, and any text that a user chose goes through `plain`.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, FigureBase

from simstudy.drawing.files import figure_bytes
from simstudy.tables.table import one_line, wrap_words

# Okabe and Ito's colours without the yellow, then four of Tol's. There are 11 colours and 12
# markers, so 132 methods look different, and none is told by its colour alone.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288", "#777777"),
)
MARKERS = "osD^vPX<>ph*"
INK, MUTED, FAINT, ALERT = "#222222", "#666666", "#E6E6E6", "#B2182B"
WIDTH = 6.5  # inches: the text block of a page
FONT_SIZE = 9


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Jupyter shows the figure even if pyplot was never imported."""
        return figure_bytes(self, "png")


def colour(slot: int) -> str:
    return COLOURS[slot % len(COLOURS)]


def marker(slot: int) -> str:
    return MARKERS[slot % len(MARKERS)]


def plain(text: str, width: int | None = None) -> str:
    """Text that Matplotlib will not read as mathematics, in at most three lines of `width`."""
    text = one_line(text)
    if width:
        text = "\n".join(wrap_words(text, width, most_lines=3))
    return text.replace("$", r"\$")


def new_figure(width: float = WIDTH, height: float = 4.0) -> Figure:
    figure = _Figure(figsize=(width, height), layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def new_axes(figure: FigureBase, rows: int = 1, columns: int = 1, **options: Any) -> list[Axes]:
    """Styled panels, row by row; `options` are those of `Figure.subplots`."""
    grid = figure.subplots(rows, columns, squeeze=False, **options)
    return [style_axes(axes) for axes in grid.flat]


def style_axes(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.tick_params(which="both", labelsize=FONT_SIZE - 1, color=MUTED, labelcolor=INK)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set_fontsize(FONT_SIZE)
        axis.get_offset_text().set_fontsize(FONT_SIZE - 1)
    axes.set_axisbelow(True)
    return axes
