"""A paper's figures as printed. They are displayed and compared, and never feed an estimate."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from simstudy.files.names import matches
from simstudy.study.design import Cell, Design
from simstudy.study.method import Method
from simstudy.study.streams import Address, Stream, digest

KINDS = ("estimate", "average", "difference", "p_value", "ci_low", "ci_high", "winner")
_OPPOSITE = str.maketrans("<>≤≥", "><≥≤")


@dataclass(frozen=True)
class Figure:
    """All but `printed` is in the units of our metric."""

    printed: str
    value: float = math.nan  # corrected, if it is misprinted
    rounding: float = 0.0  # the variance that rounding adds
    slack: float = 0.0  # the most that rounding can have moved it
    se: float = math.nan  # the paper's own
    bound: int = 0  # -1 if the paper says only that it is below `value`, and 1 if above
    scale: float = 1.0  # the paper prints `value` times this
    corrected: bool = False
    table: str = ""
    note: str = ""
    cause: str = ""  # why it differs, if it does
    line: int = field(default=0, compare=False)

    def __neg__(self) -> Self:
        number = self.printed.lstrip("<>≤≥= ")
        relation = self.printed.removesuffix(number).translate(_OPPOSITE)
        flipped = number[1:] if number.startswith(("-", "−", "–")) else f"-{number.lstrip('+')}"
        return replace(self, printed=relation + flipped, value=-self.value, bound=-self.bound)

    def __sub__(self, other: "Figure") -> "Figure":
        rounded = self.rounding + other.rounding, self.slack + other.slack
        return Figure("", self.value - other.value, *rounded, scale=self.scale, table=self.table)


class Key(NamedTuple):
    kind: str
    metric: str
    estimand: str
    method: str
    versus: str


class Row(NamedTuple):
    """A row of the file, for the account of what became of it."""

    line: int
    table: str
    cell: str
    key: Key
    run: bool  # the study has its cell
    fault: str  # or else why it seems to be meant for one that the study has


Figures = dict[Key, Figure]  # of one cell in one table
About = tuple[str, str]  # a metric and an estimand


def cell_name(design: Design, shown: Mapping[str, Any]) -> str:
    return digest(design.changed(shown))


@dataclass
class Published:
    replicates: int | None = None  # None: as many as ours
    own_table: str = ""  # searched first
    differences_from: Sequence[str] = ()  # tables whose means also give paired differences
    notes: Sequence[str] = ()  # what had to be assumed to read the file
    file: str = ""  # its name
    shipped: bool = False  # it comes with simstudy
    strangers: frozenset[str] = frozenset()  # methods and metrics that nothing defines
    rows: list[Row] = field(default_factory=list)
    _cells: dict[str, dict[str, Figures]] = field(default_factory=lambda: defaultdict(dict))
    _estimands: dict[str, None] = field(default_factory=dict)

    def add(self, row: Row, figure: Figure) -> None:
        figures = self._cells[row.cell].setdefault(row.table, {})
        if row.key not in figures:
            figures[row.key] = figure
            self.rows.append(row)
            self._estimands[row.key.estimand] = None
        elif figures[row.key] != figure:
            raise ValueError("an earlier row gives another value for the same figure")

    def spelling(self, estimand: str, ours: Sequence[str]) -> str:
        """The file's name for one of our estimands. A lone one needs none."""
        if estimand in self._estimands:
            return estimand
        others = [name for name in self._estimands if name not in ours]
        return next(iter(matches(others, estimand)), "" if len(ours) == 1 else estimand)

    def field_of(self, table: str) -> set[str]:
        """The methods that the table names in any cell."""
        return {row.key.method for row in self.rows if row.table == table}

    def at(
        self, design: Design, shown: Mapping[str, Any], methods: Iterable[Method], every_table: bool
    ) -> "PublishedCell":
        """Of tables that repeat a cell, the study's own is first, then that with most methods."""
        tables = self._cells.get(cell_name(design, shown), {}) if self._cells else {}
        names = {method.name: (method.name, method.stands_for) for method in methods}
        known = {name for aliases in names.values() for name in aliases if name}

        def preference(table: str) -> tuple[bool, int]:
            return table != self.own_table, -len({key.method for key in tables[table]} & known)

        usable = [table for table in tables if every_table or table == self.own_table]
        return PublishedCell(
            [tables[table] for table in sorted(usable, key=preference)],
            [tables[table] for table in self.differences_from if table in tables],
            names,
            {method.name for method in methods if self.shipped and not method.code.built_in},
        )


@dataclass(frozen=True)
class PublishedCell:
    _tables: list[Figures]
    _tables_of_means: list[Figures]
    _aliases: dict[str, tuple[str, str]]
    _replaced: set[str]  # a user's code, under the name of a paper's method that ships

    def __bool__(self) -> bool:
        return bool(self._tables or self._tables_of_means)

    def _in(self, table: Figures, kind: str, about: About, a: str, b: str = "") -> Figure | None:
        """A known cause is known only of the method that the file names."""
        for x in self._aliases[a]:
            for y in filter(None, self._aliases[b]) if b else [""]:
                if figure := table.get(Key(kind, *about, x, y)):
                    same = (x, y) == (a, b) and not {a, b} & self._replaced
                    return figure if same else replace(figure, cause="")
        return None

    def figure(self, kind: str, about: About, method: str) -> Figure | None:
        found = (self._in(table, kind, about, method) for table in self._tables)
        return next(filter(None, found), None)

    def test(self, about: About, a: str, b: str) -> dict[str, Figure]:
        """What was published about a − b, by kind, whichever way round the paper put it."""
        if set(self._aliases[a]) & set(self._aliases[b]) - {""}:
            return {}  # two readings of one method
        found: dict[str, Figure] = {}
        mirror = {"ci_low": "ci_high", "ci_high": "ci_low"}
        for table in self._tables:
            for kind in ("difference", "p_value", "ci_low", "ci_high"):
                if figure := self._in(table, kind, about, a, b):
                    found[kind] = figure
                elif figure := self._in(table, mirror.get(kind, kind), about, b, a):
                    found[kind] = figure if kind == "p_value" else -figure
            if found:
                break
        for table in self._tables_of_means:
            first, second = (self._in(table, "estimate", about, name) for name in (a, b))
            if first and second and not (first.bound or second.bound):
                cause = found["p_value"].cause if "p_value" in found else ""
                found.setdefault("difference", replace(first - second, cause=cause))
        return found


@dataclass(frozen=True)
class _SharingAddress(Address):
    common: int

    def _of(self, stream: Stream) -> Address:
        return Address(self.common if stream is Stream.PREDICTORS else self.entropy)

    def generator(self, stream: Stream, index: int) -> np.random.Generator:
        return self._of(stream).generator(stream, index)

    def generators(self, stream: Stream, indices: range) -> Iterator[np.random.Generator]:
        return self._of(stream).generators(stream, indices)


def sharing_units(cells: Sequence[Cell]) -> list[Cell]:
    """Twins of the cells at other addresses, which all draw their units from one stream."""
    common = digest("shared units", sorted(cell.place for cell in cells))
    return [
        replace(
            cell,
            address=_SharingAddress(int(digest(common, cell.place), 16), int(common, 16)),
            key=digest(common, cell.key),
        )
        for cell in cells
    ]
