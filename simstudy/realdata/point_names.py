"""Names beside points, placed so that none covers another."""

from collections.abc import Iterable
from typing import NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from simstudy.core.arrays import Floats
from simstudy.drawing.files import missing_glyphs_allowed

_ANGLES = np.arange(16) * np.pi / 8
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_GAPS = (4, 10, 18, 28, 40)  # in points; beyond the first, a line leads to the name


class Name(NamedTuple):
    text: str
    point: Floats
    colour: str
    size: float
    optional: bool = False  # left out if there is no room right beside the point


def place_names(axes: Axes, names: Iterable[Name], marks: Floats, lines: Floats) -> None:
    """Earlier names choose first. All avoid `marks` (m, 2) and `lines` (2 ends, k, 2).

    Call it last, since it measures the finished figure.
    """
    with missing_glyphs_allowed():
        figure = cast(Figure, axes.figure)
        figure.draw_without_rendering()
        to_points = 72 / figure.dpi
        frame = axes.bbox.get_points() * to_points
        ink = (
            axes.transData.transform(np.vstack([marks, *np.linspace(lines[0], lines[1], 40)]))
            * to_points
        )
        taken = np.empty((0, 4))  # the centres and half sizes of the names so far
        for name in names:
            label = _annotation(axes, name)
            half = np.array(label.get_window_extent().size) * to_points / 2 + 0.5
            spot = axes.transData.transform(name.point) * to_points
            gaps, offsets = _places(half, _GAPS[:1] if name.optional else _GAPS)
            clashes = _clashes(spot + offsets, half, taken, frame)
            covered = (np.abs(ink - (spot + offsets)[:, None]) < half + 1.5).all(axis=2).sum(axis=1)
            best = np.argmin(1000 * clashes + 12 * np.log1p(covered) + gaps)
            if name.optional and clashes[best]:
                label.remove()
                continue
            label.xyann = tuple(offsets[best])
            taken = np.vstack([taken, [*(spot + offsets[best]), *half]])
            if gaps[best] > _GAPS[0]:
                _lead(axes, name, label)


def _annotation(axes: Axes, name: Name) -> Annotation:
    label = axes.annotate(name.text, tuple(name.point), (0, 0), textcoords="offset points")
    label.set(color=name.colour, size=name.size, ha="center", va="center", in_layout=False)
    return label


def _places(half: Floats, gaps: tuple[int, ...]) -> tuple[Floats, Floats]:
    """The gap to the point and the offset of the centre, for each place round it."""
    to_edge = _DIRECTIONS / np.abs(_DIRECTIONS).max(axis=1, keepdims=True) * half
    offsets = np.vstack([to_edge + gap * _DIRECTIONS for gap in gaps])
    return np.repeat(gaps, len(_DIRECTIONS)), offsets


def _clashes(centres: Floats, half: Floats, taken: Floats, frame: Floats) -> Floats:
    """How many names each place would touch; leaving the axes counts as one."""
    touches = (np.abs(taken[:, :2] - centres[:, None]) < taken[:, 2:] + half).all(axis=2)
    outside = ((centres - half < frame[0]) | (centres + half > frame[1])).any(axis=1)
    count: Floats = touches.sum(axis=1) + outside
    return count


def _lead(axes: Axes, name: Name, label: Annotation) -> None:
    line = {"arrowstyle": "-", "color": name.colour, "linewidth": 0.4, "linestyle": ":"}
    leader = axes.annotate(
        "",
        tuple(name.point),
        label.xyann,
        textcoords="offset points",
        arrowprops=line | {"patchA": label, "shrinkA": 0},
    )
    leader.set_in_layout(False)
