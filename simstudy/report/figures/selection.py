"""The replicates that a plot draws, and a panel for each of their cells and methods."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from simstudy.drawing import panels, style
from simstudy.errors import InputError
from simstudy.report.records import Key, key
from simstudy.report.view import View

_MOST_CELLS, _MOST_PANELS, _MOST_ACROSS = 6, 18, 4


class Panel(NamedTuple):
    axes: Axes
    cell: Key
    method: str
    rows: pd.DataFrame


class Selection:
    """The rows that have the `needed` values, in a few of the cells that `where` allows."""

    def __init__(
        self, view: View, frame: pd.DataFrame, needed: Sequence[str], where: Mapping[str, Any]
    ) -> None:
        self.view = view
        wanted = view.matcher(where)
        what = " and ".join(filter(None, [", ".join(needed[:-1]), needed[-1]]))
        lacking = [name for name in needed if name not in frame or name in view.study["grid"]]
        frame = frame.iloc[:0] if lacking else frame.dropna(subset=list(needed))
        if not len(frame):
            raise InputError(
                f"this plot needs each replicate's {what}, which the study does not record"
            )
        columns = {name: view.column_name(name) for name in view.axes}
        groups = frame.groupby([*columns.values(), "method"], sort=False, dropna=False).ngroup()
        self._groups, self._frame = groups.to_numpy(), frame
        numbers, firsts = np.unique(self._groups, return_index=True)
        self._numbers: dict[Key, dict[str, int]] = {}
        for number, first in zip(numbers, frame.iloc[firsts].to_dict("records"), strict=True):
            cell = {name: view.text(name, first[column]) for name, column in columns.items()}
            if wanted(cell):
                self._numbers.setdefault(key(cell, view.axes), {})[first["method"]] = number
        if not self._numbers:
            raise InputError(f"no cell with these values has {what} to draw")
        present = {method for each in self._numbers.values() for method in each}
        self.methods = [name for name in view.methods if name in present]
        cells = list(self._numbers)
        most = min(_MOST_CELLS, max(1, _MOST_PANELS // len(self.methods)))
        self.cells = [cells[index] for index in panels.first_to_last(len(cells), most)]
        self.note = f"{len(self.cells)} of {len(cells):,} cells." * (len(cells) > most)

    def rows(self, cell: Key, method: str | None = None) -> pd.DataFrame:
        numbers = [number for name, number in self._numbers[cell].items() if method in (name, None)]
        return self._frame[np.isin(self._groups, numbers)]

    def title(self, cell: Key) -> str:
        return self.view.describe(self.view.axes, cell)

    def figure(self, methods: Sequence[str], x: str, y: str) -> tuple[Figure, list[Panel]]:
        """A panel for each cell and method that has rows. A cell's panels share their scales."""
        per_cell, across = panels.grid_shape(len(methods), _MOST_ACROSS)
        lines, beside = panels.grid_shape(len(self.cells), max(1, _MOST_ACROSS // len(methods)))
        height, width = lines * per_cell, across * beside
        figure = style.new_figure(height=0.3 + height * (1.75 if width > 2 else 2.3))
        spots, made, lowest = figure.add_gridspec(height, width), [], {}
        for index, cell in enumerate(self.cells):
            first = None
            for place, method in enumerate(methods):
                if method not in self._numbers[cell]:
                    continue
                line = index // beside * per_cell + place // across
                column = index % beside * across + place % across
                axes = figure.add_subplot(spots[line, column], sharex=first, sharey=first)
                _style(axes, [self.title(cell), self.view.method_label(method)], 96 // width)
                axes.tick_params(labelleft=not (first and place % across))
                first, lowest[column] = first or axes, axes
                made.append(Panel(axes, cell, method, self.rows(cell, method)))
        for axes in lowest.values():
            axes.set_xlabel(style.plain(x, 90 // width))
        figure.supylabel(style.plain(y, 14 * int(figure.get_figheight())), size=style.FONT_SIZE)
        return figure, made


def _style(axes: Axes, title: Sequence[str], characters: int) -> None:
    style.style_axes(axes)
    text = "\n".join(style.plain(line, characters) for line in title if line)
    axes.set_title(text, size=style.FONT_SIZE - 1)
    for axis, most in ((axes.xaxis, min(characters // 8, 6)), (axes.yaxis, 4)):
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
