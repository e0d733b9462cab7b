"""What became of each row of the published file."""

import difflib
from collections import defaultdict
from functools import cached_property

from simstudy.files.rows import listed
from simstudy.study.experiment import Simulation
from simstudy.study.published import Figure, Key, Row

_REASONS_SHOWN = 3
_PAIRED = ("difference", "p_value", "ci_low", "ci_high")


def _topic(row: Row) -> tuple[str, Key]:
    """The same for rows that repeat a figure, or that belong to one paired test."""
    if row.key.kind not in _PAIRED:
        return row.cell, row.key
    a, b = sorted([row.key.method, row.key.versus])
    return row.cell, row.key._replace(kind="difference", method=a, versus=b)


class Accounts:
    def __init__(self, study: Simulation) -> None:
        self._study, self._published = study, study.published
        self._used: set[int] = set()
        self._doubts: dict[str, set[int]] = defaultdict(set)
        self._methods = [method.name for method in study.methods]
        self._metrics = [metric.name for metric in study.metrics]

    def use(self, figure: Figure) -> None:
        self._used.add(figure.line)

    def doubt(self, figure: Figure, what: str) -> None:
        """Of a row that may not mean what it was read as."""
        if figure.line:
            self._doubts[what].add(figure.line)

    @property
    def _owed(self) -> bool:
        """A design brings its paper's figures to any study, which owes them no account."""
        return bool(self._published.file and (self._study.paper or not self._published.shipped))

    @cached_property
    def _left_over(self) -> list[Row]:
        """Other tables are no concern of this one, unless it is missing from the file."""
        rows, table = self._published.rows if self._owed else [], self._published.own_table
        judged = {_topic(row) for row in rows if row.line in self._used}
        own = [row for row in rows if row.table == table]
        return [row for row in (own if table and own else rows) if _topic(row) not in judged]

    @cached_property
    def _in_file(self) -> set[tuple[str, Key]]:
        return {(row.cell, row.key) for row in self._published.rows}

    def unmatched(self) -> list[tuple[Row, str]]:
        reasons = ((row, self._fault(row)) for row in self._left_over)
        return [(row, reason) for row, reason in reasons if reason]

    def _fault(self, row: Row) -> str:
        """Why the row failed to match, or nothing if it is about something that was not run."""
        study, key = self._study, row.key
        if key.kind == "average" and not (study.average_over and study.whole_grid):
            return ""
        if not (row.run or row.fault):
            return ""
        names = {"metric": self._metrics, "method": self._methods, "versus": [*self._methods, ""]}
        for field, ours in names.items():
            if getattr(key, field) not in ours:
                return self._misnamed(row, field, ours)
        if row.fault:
            return row.fault
        if study.table and not study.changed and row.table != self._published.own_table:
            return f"the table is {row.table!r} there, and {study.table!r} in the study"
        return self._no_such_figure(key)

    def _misnamed(self, row: Row, field: str, ours: list[str]) -> str:
        """A strange name is a fault if one of ours has no such row, and so may be meant."""
        name = getattr(row.key, field)
        if name not in self._published.strangers:
            return ""
        added = {method.name for method in self._study.methods if method.added or method.stands_for}
        bare = [
            each
            for each in ours
            if (row.cell, row.key._replace(**{field: each})) not in self._in_file
        ]
        others = [] if field == "versus" else [each for each in bare if each not in added]
        meant = difflib.get_close_matches(name, bare, 1, 0.75) or others
        kind = "metric" if field == "metric" else "method"
        return f"the study has no {kind} {name!r} (is it {listed(meant, 3)}?)" if meant else ""

    def _no_such_figure(self, key: Key) -> str:
        study, pair = self._study, (key.method, key.versus)
        if key.kind in _PAIRED:
            if not key.versus:
                return f"a {key.kind} needs a second method, under versus"
            if pair not in study.pairs and pair[::-1] not in study.pairs:
                return ""
        elif key.versus:
            return f"a figure of the kind {key.kind} takes no versus"
        if key.kind == "winner" and study.changed:
            return ""
        estimand = f" for the estimand {key.estimand!r}" if key.estimand else ""
        return f"the study gives no {key.kind} of {key.metric} for {key.method}{estimand}"

    def notes(self) -> list[str]:
        if not self._owed:
            return []
        file, lines = self._published.file, defaultdict(list)
        for row, reason in (unmatched := self.unmatched()):
            lines[reason].append(str(row.line))
        notes = [
            f"In {file}, {_rows(len(found))} ({listed(found, 5)}) should match a figure and "
            f"cannot: {reason}."
            for reason, found in list(lines.items())[:_REASONS_SHOWN]
        ]
        if rest := sum(map(len, list(lines.values())[_REASONS_SHOWN:])):
            notes.append(f"In {file}, another {_rows(rest)} cannot be matched either.")
        for what, found in self._doubts.items():
            notes.append(f"In {file}, {_rows(len(found))} ({listed(sorted(found), 5)}) {what}.")
        if not self._used:
            notes.append(
                f"No published figure of {file} matches this study, so none has a verdict."
            )
        if not_run := len(self._left_over) - len(unmatched):
            notes.append(f"{file} has {_rows(not_run)} for cells or figures that were not run.")
        return notes


def _rows(count: int) -> str:
    return f"{count:,} published row{'s' * (count != 1)}"
