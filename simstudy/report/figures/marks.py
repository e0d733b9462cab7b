"""How methods, intervals, published figures and verdicts are marked in every figure."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from simstudy.analysis.findings import DIFFERS, Z_LIMIT
from simstudy.core.arrays import Floats
from simstudy.drawing import style
from simstudy.drawing.panels import Entry, entry
from simstudy.errors import unknown
from simstudy.report.records import Record, distinct
from simstudy.report.view import View

Z_95 = 1.96
Z_BAND = f"Figures in the band agree: |z| ≤ {Z_LIMIT:g}."
PUBLISHED: dict[str, Any] = {"marker": "|", "color": style.INK, "ms": 8, "mew": 1.4, "ls": ""}
_DIFFERING: dict[str, Any] = {"marker": "o", "mec": style.ALERT, "mfc": "none", "ms": 10, "ls": ""}
AGREEING: dict[str, Any] = {"alpha": 0.2, "lw": 5}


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


def metric_label(view: View, metric: str, width: int = 40) -> str:
    return style.plain(view.metrics[metric]["label"], width)


def look(view: View, method: str, size: float = 4.5) -> dict[str, Any]:
    slot = view.methods[method]["colour"]
    return {"color": style.colour(slot), "marker": style.marker(slot), "ms": size}


def method_entries(view: View, methods: Iterable[str], **options: Any) -> list[Entry]:
    present = set(methods)
    return [
        entry(view.method_label(name), **look(view, name), **options)
        for name in view.methods
        if name in present
    ]


def draw_intervals(
    axes: Axes,
    records: Sequence[Record],
    rows: Sequence[float],
    values: tuple[Floats, Floats, Floats],
    options: dict[str, Any],
) -> None:
    """Our (estimate, low, high) on each row, with the published figure."""
    ours, low, high = values
    published, band = column(records, "published"), band_ends(records, ours)
    # The bar is our error alone, so a figure may lie well beyond it and still agree.
    if np.isfinite(band).any():
        axes.hlines(rows, *band, color=options["color"], **AGREEING)
    axes.hlines(rows, low, high, color=options["color"], lw=1.3)
    axes.plot(ours, rows, ls="", **options)
    axes.plot(published, rows, **PUBLISHED)
    ring_differing(axes, records, published, np.array(rows))


def band_ends(records: Sequence[Record], ours: Floats) -> Floats:
    """The lowest and the highest published figure that would agree, as two rows."""
    published = column(records, "published")
    if "band_low" not in records[0]:  # an older folder, whose bands are symmetric
        z = column(records, "z")
        reach = Z_LIMIT * abs(ours - published) / np.where(z == 0, np.nan, abs(z))
        return np.array([ours - reach, ours + reach])
    band = np.array([column(records, "band_low"), column(records, "band_high")])
    # The band of a bound such as <0.001 has one end, and is drawn to beyond all that it holds.
    known = np.where(np.isinf(band), np.nan, band)
    points = np.vstack([known, ours, published])
    first, last = np.fmin.reduce(points), np.fmax.reduce(points)
    beyond = np.array([first - (last - first) / 2, last + (last - first) / 2])
    return np.where(np.isinf(band), beyond, band)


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


def published_entries(records: Iterable[Record], **mark: Any) -> list[Entry]:
    judged = any(math.isfinite(each["published"]) for each in records)
    band = entry("range that agrees", color=style.INK, solid_capstyle="butt", **AGREEING)
    return [entry("published", **PUBLISHED | mark), band] * judged
