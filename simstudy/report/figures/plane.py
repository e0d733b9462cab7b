"""A grid with any number of axes, laid out in two dimensions."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from simstudy.core.arrays import Floats
from simstudy.drawing import panels, style
from simstudy.report.records import Record, key
from simstudy.report.view import View

_LONGEST_TICK = 20


class Plane:
    """The columns are the values of the longest axis, and the rows combine the other axes."""

    def __init__(self, view: View, records: Sequence[Record]) -> None:
        cells = list({key(each, view.axes): each for each in records}.values())
        self._along = _along(view.axes, cells)
        self._others = [name for name in view.axes if name not in self._along]
        self.title = ", ".join(view.parameters[name]["label"] for name in self._along)
        self.columns = panels.in_order(map(self._value, cells))
        self.rows = list(dict.fromkeys(key(each, self._others) for each in cells))
        self.row_labels = [view.describe(self._others, row) for row in self.rows]
        numbers = panels.as_numbers(self.columns)
        self.is_numeric = numbers is not None
        self.places = np.arange(len(self.columns), dtype=float) if numbers is None else numbers
        self._columns = {value: index for index, value in enumerate(self.columns)}
        self._rows = {values: index for index, values in enumerate(self.rows)}

    def column(self, record: Record) -> int:
        return self._columns[self._value(record)]

    def row(self, record: Record) -> int:
        return self._rows[key(record, self._others)]

    def tick(self, panel: Axes, places: Floats, characters: int) -> None:
        """Name as many columns as fit in a width of `characters`, slanting long names."""
        labels = [style.plain(value, _LONGEST_TICK) for value in self.columns]
        longest = 2 + min(max(map(len, labels)), _LONGEST_TICK)
        slanted = longest * len(labels) > characters and not self.is_numeric
        shown = panels.spread(len(labels), max(2, characters // (4 if slanted else longest)))
        panel.set_xticks(places[shown], [labels[index] for index in shown])
        for label in panel.get_xticklabels() if slanted else []:
            label.set(rotation=40, ha="right", rotation_mode="anchor")

    def _value(self, record: Record) -> str:
        return ", ".join(key(record, self._along))


def _along(axes: list[str], cells: list[Record]) -> list[str]:
    """The axis that gives the longest curves, a numeric one by choice; all, if they are tied."""

    def merit(name: str) -> tuple[bool, bool, int, int]:
        others = [other for other in axes if other != name]
        curves = len({key(cell, others) for cell in cells})
        numeric = panels.as_numbers([cell[name] for cell in cells]) is not None
        return curves < len(cells), numeric, -curves, axes.index(name)

    merits = {name: merit(name) for name in axes}
    best = max(axes, key=merits.__getitem__, default=None)
    return [best] if best and merits[best][0] else axes
