"""A figure as a PDF or PNG file: the same bytes for the same drawing, whatever the user's style."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image, PngImagePlugin

_DOTS_PER_INCH = 150


@contextmanager
def default_settings() -> Iterator[None]:
    """Set aside the user's matplotlibrc and rcParams. A figure must be built in here too."""
    # Reading the backend would import pyplot to choose one.
    defaults: dict[Any, Any] = {
        name: mpl.rcParamsDefault[name] for name in mpl.rcParamsDefault if name != "backend"
    }
    # Fixed titles save a seventh of the drawing, which would look for ticks above the panels.
    with mpl.rc_context(defaults | {"axes.titley": 1.0}):
        yield


@contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    """A character that the font lacks is drawn as a box, which says so plainly enough."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def figure_bytes(figure: Figure, kind: Literal["pdf", "png"], mark: str = "") -> bytes:
    """With no date and no version of the software. `mark` can be found in the bytes."""
    buffer = io.BytesIO()
    with default_settings(), missing_glyphs_allowed():
        if engine := figure.get_layout_engine():
            # Once for all files: each pass starts from the last and moves the panels a little.
            engine.execute(figure)
            figure.set_layout_engine(None)
        if kind == "pdf":
            metadata = {"CreationDate": None, "Producer": None, "Creator": mark or None}
            figure.savefig(buffer, format="pdf", metadata=metadata)
        else:
            text = PngImagePlugin.PngInfo()
            text.add_text("Comment", mark)
            image = _with_palette(_pixels(figure))
            image.save(buffer, "png", dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH), pnginfo=text)
    return buffer.getvalue()


def warm_up() -> None:
    """Load the fonts and the writers, so that the first real figure does not wait for them."""
    figure = Figure(figsize=(1, 1), layout="constrained")
    figure.subplots().set(xticks=[0], yticks=[])
    FigureCanvasAgg(figure)
    figure_bytes(figure, "pdf")
    figure_bytes(figure, "png")


def _pixels(figure: Figure) -> NDArray[np.uint8]:
    canvas, dpi = figure.canvas, figure.dpi
    try:
        figure.set_dpi(_DOTS_PER_INCH)
        agg = FigureCanvasAgg(figure)
        agg.draw()  # type: ignore[no-untyped-call]
        return np.asarray(agg.buffer_rgba())  # type: ignore[no-untyped-call]
    finally:
        figure.set_dpi(dpi)
        figure.set_canvas(canvas)


def _with_palette(rgba: NDArray[np.uint8]) -> Image.Image:
    """In 256 colours, at a third of the size. Only rare ones change, so a grey stays grey."""
    pixels = rgba.view(np.uint32).ravel()
    starts = np.flatnonzero(np.r_[True, pixels[1:] != pixels[:-1]])  # of runs of one colour
    lengths = np.diff(starts, append=len(pixels))
    codes, which = np.unique(pixels[starts], return_inverse=True)
    counts = np.bincount(which, lengths)
    colours = codes.view(np.uint8).reshape(-1, 4)[:, :3]
    channels = colours.T.astype(np.int32, order="C")
    palette: list[int] = []
    nearest, misfit = np.zeros(len(codes), np.uint8), np.full(len(codes), 10**6, np.int32)
    while len(palette) < 256 and misfit.any():
        worst = int(np.argmax(counts * misfit))
        distance = np.square(channels - channels[:, [worst]]).sum(0, np.int32)
        nearest[distance < misfit] = len(palette)
        misfit = np.minimum(misfit, distance)
        palette.append(worst)
    size = rgba.shape[1], rgba.shape[0]
    indexed = Image.frombytes("P", size, np.repeat(nearest[which], lengths).tobytes())
    indexed.putpalette(colours[palette].tobytes())
    return indexed
