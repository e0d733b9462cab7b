"""What goes down a table of estimates and what goes across it, given what the layout names."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, TypeVar

from simstudy.analysis.findings import ESTIMAND
from simstudy.report.records import getter
from simstudy.report.view import View

METHOD, METRIC = "method", "metric"
_Place = TypeVar("_Place", bound=tuple[Any, ...])


class Side(NamedTuple):
    """Levels of nesting, outermost first. The names of one level keep the order of the grid."""

    levels: Sequence[Sequence[str]]

    @property
    def names(self) -> list[str]:
        return [name for level in self.levels for name in level]

    def without(self, *names: str) -> "Side":
        return Side([[each for each in level if each not in names] for level in self.levels])

    def ordered(self, places: Iterable[_Place]) -> list[_Place]:
        """The distinct places, nested. A level's values are in the order in which they came."""
        found = list(dict.fromkeys(places))
        stops = list(accumulate(map(len, self.levels), initial=0))
        parts = [[place[start:stop] for place in found] for start, stop in pairwise(stops)]
        ranks = []
        for part in parts:
            values = sorted(dict.fromkeys(part), key=lambda value: None in value)
            rank = {value: index for index, value in enumerate(values)}
            ranks.append([rank[value] for value in part])
        return [found[row[-1]] for row in sorted(zip(*ranks, range(len(found)), strict=True))]


def sides(view: View) -> tuple[Side, Side]:
    """The rows and the columns. Whatever varies is on one of them, or else has its own table."""
    rows, columns = view.rows, view.columns
    if not rows and not columns:
        columns = [METRIC] if view.layout["kind"] == "metrics" else [*view.across, METHOD]
    axes = view.kept_axes if view.averaged else view.axes
    rest = [name for name in axes if name not in rows + columns]
    beside = _following(view, rest, columns) if columns else [n for n in rest if n != ESTIMAND]
    down = [[name for name in rest if name not in beside], *([name] for name in rows)]
    across = [[name] for name in columns]
    last = max((index for index, name in enumerate(columns) if name in axes), default=-1)
    across.insert(last + 1, beside)
    if METHOD not in rows + columns and len(view.methods) > 1:
        (across if rows else down).append([METHOD])
    if METRIC not in rows + columns and view.layout["kind"] == "metrics":
        across.append([METRIC])
    # A parameter with one value is in the caption.
    absent = [name for name in rows + columns if name not in (*axes, METHOD, METRIC)]
    return Side(down).without(*absent), Side(across).without(*absent)


def _following(view: View, names: list[str], columns: list[str]) -> list[str]:
    """Those that the columns' parameters decide. As rows, they would leave most cells empty."""
    given = [name for name in columns if name in view.axes]

    def count(parameters: list[str]) -> int:
        return len(set(map(getter(parameters), view.summary)))

    return [name for name in names if given and count([*given, name]) == count(given)]
