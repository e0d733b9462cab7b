"""A figure's panels, their scales, its legend and its note."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from simstudy.core.arrays import Floats
from simstudy.drawing import style

Entry = tuple[Artist, str]  # of a legend

_SMALL = style.FONT_SIZE - 1
_LINE = 0.19  # inches
_CHARACTERS_ACROSS = 100
_LOG_RATIO = 50


def notice(text: str) -> Figure:
    figure = style.new_figure(height=1.0)
    figure.set_layout_engine(None)  # it has no panel to lay out
    figure.text(0.5, 0.5, text, ha="center", va="center", size=style.FONT_SIZE, color=style.MUTED)
    return figure


def entry(label: str, **options: Any) -> Entry:
    return Line2D([], [], **options), label


def finish(figure: Figure, entries: Sequence[Entry], note: str = "") -> Figure:
    """Add the legend above and a note below, and make the figure taller to hold them."""
    lines = 0
    if entries:
        labels = [style.plain(label, 40) for _, label in entries]
        longest = max(len(line) for label in labels for line in label.split("\n"))
        fit_in_one_row = sum(len(label) + 8 for label in labels) <= _CHARACTERS_ACROSS
        across = len(labels) if fit_in_one_row else max(1, _CHARACTERS_ACROSS // (longest + 8))
        rows = math.ceil(len(labels) / across)
        legend = figure.legend(
            [handle for handle, _ in entries],
            [" "] * len(labels),  # some versions leave out a label that starts with _
            loc="outside upper center",
            ncols=math.ceil(len(labels) / rows),
            frameon=False,
            fontsize=_SMALL,
            columnspacing=1.4,
            handletextpad=0.5,
        )
        for text, label in zip(legend.texts, labels, strict=True):
            text.set_text(label)
        lines += rows + math.ceil(sum(label.count("\n") for label in labels) / across)
    if note:
        wrapped = style.plain(note, _CHARACTERS_ACROSS + 10)
        figure.supxlabel(wrapped, size=_SMALL - 0.5, color=style.MUTED)
        lines += 1 + wrapped.count("\n")
    figure.set_figheight(figure.get_figheight() + _LINE * lines)
    return figure


def grid_shape(count: int, most_across: int) -> tuple[int, int]:
    rows = math.ceil(count / most_across)
    return rows, math.ceil(count / rows)


def grid(figure: FigureBase, count: int, most_across: int, **options: Any) -> list[Axes]:
    made = style.new_axes(figure, *grid_shape(count, most_across), **options)
    for spare in made[count:]:
        spare.remove()
    return made[:count]


def label_rows(axes: Axes, labels: Sequence[str], width: int) -> None:
    """Rows 0, 1, ... from the top, every other one shaded."""
    axes.set_yticks(range(len(labels)), [style.plain(label, width) for label in labels])
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    ticks = 4 if axes.get_position().width < 0.25 else 5 if axes.get_position().width < 0.5 else 9
    axes.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    for row in range(0, len(labels), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#F4F4F4", lw=0, zorder=0)


def spans_decades(values: Floats) -> bool:
    return bool(values.min() > 0 and values.max() > _LOG_RATIO * values.min())


def spread(count: int, most: int) -> list[int]:
    """At most `most` of the positions below `count`, evenly spaced."""
    return list(range(0, count, math.ceil(count / most)))


def first_to_last(count: int, most: int) -> list[int]:
    """As `spread`, with both ends. Equal steps may meet just one value of a grid's last axis."""
    return list(map(round, np.linspace(0, count - 1, min(count, most)).tolist()))


def as_numbers(values: Sequence[str]) -> Floats | None:
    """A parameter's values as places on a scale, if they all are finite numbers."""
    try:
        places = np.array(values, dtype=float)
    except ValueError:
        return None
    return places if np.isfinite(places).all() else None


def in_order(values: Iterable[str]) -> list[str]:
    """A parameter's distinct values: numbers ascending, anything else as it comes."""
    unique = list(dict.fromkeys(values))
    try:
        return sorted(unique, key=float)
    except ValueError:
        return unique
