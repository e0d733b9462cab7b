"""The one figure style. It leaves pyplot and Matplotlib's settings alone.

Figures come from `new_figure` and `new_axes`, and any text that a user chose goes through `plain`.
"""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, FigureBase
from PIL import Image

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
_DOTS_PER_INCH = 150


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


@contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    """A character that the font lacks is drawn as a box, which says so plainly enough."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def figure_bytes(figure: Figure, kind: Literal["pdf", "png"]) -> bytes:
    """The same bytes for the same drawing: no date, and no version of the software."""
    buffer = io.BytesIO()
    with missing_glyphs_allowed():
        if engine := figure.get_layout_engine():
            # Each pass of the layout starts from the last and moves the panels a little.
            engine.execute(figure)
            figure.set_layout_engine(None)
        if kind == "pdf":
            metadata = dict.fromkeys(["CreationDate", "Creator", "Producer"])
            figure.savefig(buffer, format="pdf", metadata=metadata)
            return buffer.getvalue()
        figure.savefig(buffer, format="tiff", dpi=_DOTS_PER_INCH)  # uncompressed, so quick
    image = _with_palette(Image.open(buffer).convert("RGBA"))
    image.save(small := io.BytesIO(), "png", dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH))
    return small.getvalue()


def _with_palette(image: Image.Image) -> Image.Image:
    """In 256 colours, at a third of the size. Only rare ones change, so a grey stays grey."""
    pixels = np.asarray(image).view(np.uint32).ravel()
    starts = np.flatnonzero(np.r_[True, pixels[1:] != pixels[:-1]])  # of runs of one colour
    lengths = np.diff(starts, append=len(pixels))
    codes, which = np.unique(pixels[starts], return_inverse=True)
    counts = np.bincount(which, lengths)
    colours = codes.view(np.uint8).reshape(-1, 4)[:, :3].astype(float)
    palette: list[int] = []
    nearest, misfit = np.zeros(len(codes), np.uint8), np.full(len(codes), 1e6)
    while len(palette) < 256 and misfit.any():
        worst = int(np.argmax(counts * misfit))
        gaps = colours - colours[worst]
        distance = np.einsum("ij,ij->i", gaps, gaps)
        nearest[distance < misfit] = len(palette)
        misfit = np.minimum(misfit, distance)
        palette.append(worst)
    indexed = Image.frombytes("P", image.size, np.repeat(nearest[which], lengths).tobytes())
    indexed.putpalette(colours[palette].astype(np.uint8).tobytes())
    return indexed
