"""A paper's figures as printed. They are displayed and compared, and never feed an estimate."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from simstudy.files.printed import printed_number
from simstudy.study.design import Design
from simstudy.study.method import Method
from simstudy.study.streams import digest

KINDS = ("estimate", "average", "difference", "p_value", "ci_low", "ci_high", "winner")


@dataclass(frozen=True)
class Figure:
    printed: str
    value: float = math.nan  # corrected, if it is misprinted
    rounding: float = 0.0  # the variance that rounding adds
    table: str = ""
    note: str = ""

    @classmethod
    def parse(cls, printed: str, corrected: str, table: str, note: str) -> Self:
        printed_number(printed)
        value, step = printed_number(corrected or printed)
        return cls(printed, value, step**2 / 12, table, note)

    def __neg__(self) -> Self:
        flipped = self.printed[1:] if self.printed.startswith("-") else f"-{self.printed}"
        return replace(self, printed=flipped, value=-self.value)

    def __sub__(self, other: "Figure") -> "Figure":
        return Figure("", self.value - other.value, self.rounding + other.rounding, self.table)


# (kind, metric, method, versus) to the figure, for one cell in one table
Figures = dict[tuple[str, str, str, str], Figure]


@dataclass
class Published:
    replicates: int | None = None  # None: as many as ours
    own_table: str = ""  # searched first
    differences_from: Sequence[str] = ()  # tables whose means also give paired differences
    notes: Sequence[str] = ()  # what had to be assumed to read the file
    _cells: dict[str, dict[str, Figures]] = field(default_factory=lambda: defaultdict(dict))

    def table(self, design: Design, values: Mapping[str, Any], table: str) -> Figures:
        """The figures of one cell in one table, to fill in."""
        return self._cells[digest(design.changed(values))].setdefault(table, {})

    def field_of(self, table: str) -> set[str]:
        """The methods that the table names in any cell."""
        return {key[2] for tables in self._cells.values() for key in tables.get(table, {})}

    def at(
        self,
        design: Design,
        values: Mapping[str, Any],
        methods: Iterable[Method],
        every_table: bool,
    ) -> "PublishedCell":
        """Of tables that repeat a cell, the study's own is first, then that with most methods."""
        tables = self._cells.get(digest(design.changed(values)), {}) if self._cells else {}
        names = {method.name: (method.name, method.stands_for) for method in methods}
        known = {name for aliases in names.values() for name in aliases if name}

        def preference(table: str) -> tuple[bool, int]:
            return table != self.own_table, -len({key[2] for key in tables[table]} & known)

        usable = [table for table in tables if every_table or table == self.own_table]
        return PublishedCell(
            [tables[table] for table in sorted(usable, key=preference)],
            [tables[table] for table in self.differences_from if table in tables],
            names,
        )


@dataclass(frozen=True)
class PublishedCell:
    _tables: list[Figures]
    _tables_of_means: list[Figures]
    _aliases: dict[str, tuple[str, str]]

    def __bool__(self) -> bool:
        return bool(self._tables or self._tables_of_means)

    def _in(self, table: Figures, kind: str, metric: str, a: str, b: str = "") -> Figure | None:
        keys = [(kind, metric, x, y) for x in self._aliases[a] for y in self._aliases.get(b, [""])]
        return next((table[key] for key in keys if key in table), None)

    def figure(self, kind: str, metric: str, method: str) -> Figure | None:
        found = (self._in(table, kind, metric, method) for table in self._tables)
        return next(filter(None, found), None)

    def test(self, metric: str, a: str, b: str) -> dict[str, Figure]:
        """What was published about a − b, by kind, whichever way round the paper put it."""
        if set(self._aliases[a]) & set(self._aliases[b]) - {""}:
            return {}  # two readings of one method
        found: dict[str, Figure] = {}
        mirror = {"ci_low": "ci_high", "ci_high": "ci_low"}
        for table in self._tables:
            for kind in ("difference", "p_value", "ci_low", "ci_high"):
                if figure := self._in(table, kind, metric, a, b):
                    found[kind] = figure
                elif figure := self._in(table, mirror.get(kind, kind), metric, b, a):
                    found[kind] = figure if kind == "p_value" else -figure
            if found:
                break
        for table in self._tables_of_means:
            first, second = (self._in(table, "estimate", metric, name) for name in (a, b))
            if first and second:
                found.setdefault("difference", first - second)
        return found

    def winner(self, metric: str) -> tuple[str, Figure] | None:
        """Our name for the paper's best method, and its figure: starred if it is significant."""
        found = ((name, self.figure("winner", metric, name)) for name in self._aliases)
        return next(((name, figure) for name, figure in found if figure), None)
