"""What the figures share: panels, legends, scales and the choice of metric."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from simstudy.analysis.findings import DIFFERS, Z_LIMIT
from simstudy.core.arrays import Floats
from simstudy.drawing import style
from simstudy.errors import unknown
from simstudy.report.view import Record, View, distinct

Entry = tuple[Artist, str]  # of a legend

Z_95 = 1.96
Z_BAND = f"Figures in the band agree: |z| ≤ {Z_LIMIT:g}."
PUBLISHED: dict[str, Any] = {"marker": "|", "color": style.INK, "ms": 8, "mew": 1.4, "ls": ""}
_DIFFERING: dict[str, Any] = {"marker": "o", "mec": style.ALERT, "mfc": "none", "ms": 10, "ls": ""}
_AGREEING: dict[str, Any] = {"alpha": 0.2, "lw": 5}
_SMALL = style.FONT_SIZE - 1
_LINE = 0.19  # inches
_CHARACTERS_ACROSS = 100
_LOG_RATIO = 50


def chosen_metric(view: View, metric: str | None) -> str:
    if metric is not None and metric not in view.metrics:
        raise unknown("metric", metric, view.metrics)
    return metric or next(iter(view.shown), "")


def estimates(records: Iterable[Record], metric: str) -> list[Record]:
    """The records of a metric that have something to draw."""
    return [
        each for each in records if each.get("metric") == metric and math.isfinite(each["estimate"])
    ]


def column(records: Sequence[Record], name: str) -> Floats:
    return np.array([each[name] for each in records], dtype=float)


def notice(text: str) -> Figure:
    figure = style.new_figure(height=1.0)
    figure.text(0.5, 0.5, text, ha="center", va="center", size=style.FONT_SIZE, color=style.MUTED)
    return figure


def metric_label(view: View, metric: str, width: int = 40) -> str:
    return style.plain(view.metrics[metric]["label"], width)


def look(view: View, method: str, size: float = 4.5) -> dict[str, Any]:
    slot = view.methods[method]["colour"]
    return {"color": style.colour(slot), "marker": style.marker(slot), "ms": size}


def entry(label: str, **options: Any) -> Entry:
    return Line2D([], [], **options), label


def method_entries(view: View, methods: Iterable[str], **options: Any) -> list[Entry]:
    present = set(methods)
    return [
        entry(view.method_label(name), **look(view, name), **options)
        for name in view.methods
        if name in present
    ]


def finish(figure: Figure, entries: Sequence[Entry], note: str = "") -> Figure:
    """Add the legend above and a note below, and make the figure taller to hold them."""
    lines = 0
    if entries:
        labels = [style.plain(label, 40) for _, label in entries]
        longest = max(len(line) for label in labels for line in label.split("\n"))
        fit_in_one_row = sum(len(label) + 8 for label in labels) <= _CHARACTERS_ACROSS
        across = len(labels) if fit_in_one_row else max(1, _CHARACTERS_ACROSS // (longest + 8))
        rows = math.ceil(len(labels) / across)
        figure.legend(
            [handle for handle, _ in entries],
            labels,
            loc="outside upper center",
            ncols=math.ceil(len(labels) / rows),
            frameon=False,
            fontsize=_SMALL,
            columnspacing=1.4,
            handletextpad=0.5,
        )
        lines += rows + math.ceil(sum(label.count("\n") for label in labels) / across)
    if note:
        text = style.plain(note, _CHARACTERS_ACROSS + 10)
        figure.supxlabel(text, size=_SMALL - 0.5, color=style.MUTED)
        lines += 1 + text.count("\n")
    figure.set_figheight(figure.get_figheight() + _LINE * lines)
    return figure


def grid_shape(count: int, most_across: int) -> tuple[int, int]:
    rows = math.ceil(count / most_across)
    return rows, math.ceil(count / rows)


def panels(figure: FigureBase, count: int, most_across: int, **options: Any) -> list[Axes]:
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


def draw_intervals(
    axes: Axes,
    records: Sequence[Record],
    rows: Sequence[float],
    values: tuple[Floats, Floats, Floats],
    options: dict[str, Any],
) -> None:
    """Our (estimate, low, high) on each row, with the published figure."""
    ours, low, high = values
    published, z = column(records, "published"), column(records, "z")
    # The bar is our error alone, so a figure may lie well beyond it and still agree.
    reach = Z_LIMIT * abs(ours - published) / np.where(z == 0, np.nan, abs(z))
    if np.isfinite(reach).any():
        axes.hlines(rows, ours - reach, ours + reach, color=options["color"], **_AGREEING)
    axes.hlines(rows, low, high, color=options["color"], lw=1.3)
    axes.plot(ours, rows, ls="", **options)
    axes.plot(published, rows, **PUBLISHED)
    ring_differing(axes, records, published, np.array(rows))


def draw_z(view: View, axes: Axes, records: Sequence[Record], x: Floats, size: float = 4.5) -> None:
    """Each record's z at its x, over the band in which figures agree."""
    axes.axhspan(-Z_LIMIT, Z_LIMIT, color=style.FAINT, lw=0, zorder=0)
    axes.axhline(0, color=style.MUTED, lw=0.6)
    axes.margins(y=0.12)
    z, methods = column(records, "z"), np.array([each["method"] for each in records])
    for method in distinct(records, "method"):
        own = methods == method
        axes.plot(x[own], z[own], ls="", mew=0, **look(view, method, size))
    ring_differing(axes, records, x, z)


def ring_differing(axes: Axes, records: Sequence[Record], x: Floats, y: Floats) -> None:
    differs = np.array([each["verdict"] == DIFFERS for each in records])
    if differs.any():
        axes.plot(x[differs], y[differs], **_DIFFERING)


def differing_entries(records: Iterable[Record]) -> list[Entry]:
    return [entry(DIFFERS, **_DIFFERING)] * any(each["verdict"] == DIFFERS for each in records)


def published_entries(records: Iterable[Record]) -> list[Entry]:
    band = entry("range that agrees", color=style.INK, solid_capstyle="butt", **_AGREEING)
    judged = any(math.isfinite(each["published"]) for each in records)
    return [entry("published", **PUBLISHED), band] * judged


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
