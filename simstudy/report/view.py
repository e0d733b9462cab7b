"""Findings as plain records, with the names, digits and captions that every report shares."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from simstudy.analysis.findings import Findings, Named, Study
from simstudy.tables import numbers
from simstudy.tables.latex_text import as_greek
from simstudy.tables.table import Cell, Column, breaks_between

# A row of a frame. Parameters are held as text, which makes them safe to compare and to look up.
Record = dict[str, Any]
Key = tuple[str, ...]
_Label = TypeVar("_Label", bound=Hashable)


def group_by(
    records: Iterable[Record], label: Callable[[Record], _Label]
) -> dict[_Label, list[Record]]:
    groups: dict[_Label, list[Record]] = {}
    for record in records:
        groups.setdefault(label(record), []).append(record)
    return groups


def key(record: Record, parameters: Sequence[str]) -> Key:
    return tuple([record[name] for name in parameters])


def distinct(records: Iterable[Record], column: str) -> list[Any]:
    return list(dict.fromkeys(record[column] for record in records))


def group_breaks(keys: Sequence[Key]) -> frozenset[int]:
    """Where to space out rows with these keys: between the smallest groups of three or more."""
    for depth in range(len(keys[0]) if keys else 0, 0, -1):
        labels = [each[:depth] for each in keys]
        if 3 * len(set(labels)) <= len(keys) or depth == 1:
            return breaks_between(labels)
    return frozenset()


def table_name(number: str) -> str:
    return f"Table {number}" if number[:1].isdigit() else number


def origin(study: Study) -> str:
    """Such as "Smith (2012), Table 4", or "" for a study that regenerates no table."""
    if study["changed"] or not study["table"]:
        return ""
    return ", ".join(filter(None, [study["paper"], table_name(study["table"])]))


class View:
    def __init__(self, findings: Findings) -> None:
        # Plain lists, so that the process that draws the figures needs no pandas.
        self._frames = {
            name: {column: frame[column].tolist() for column in frame}
            for name, frame in findings.frames().items()
        }
        self.verdicts = findings.verdicts()
        self.study = study = findings.study
        self.layout = study["layout"]
        self.is_example = self.layout["kind"] == "example"
        self.title = study["title"] or study["name"]
        self.parameters = {each["name"]: each.copy() for each in study["parameters"]}
        if not study["changed"]:  # a run with overrides keeps the names that were typed
            for parameter in self.parameters.values():
                parameter["label"] = as_greek(parameter["symbol"]) or parameter["label"]
        self.methods = {each["name"]: each for each in study["methods"]}
        self.metrics = {each["name"]: each for each in study["metrics"]}
        self.shown = self.layout["metrics"] or list(self.metrics)
        self._digits: dict[str, int] = {}

    @cached_property
    def summary(self) -> list[Record]:
        return self._records("summary")

    @cached_property
    def tests(self) -> list[Record]:
        return self._records("tests")

    @cached_property
    def winners(self) -> list[Record]:
        return self._records("winners")

    @cached_property
    def averages(self) -> list[Record]:
        """With a `rank`, as in the summary."""
        records = self._records("averages")
        kept = [name for name in self.parameters if name not in self.study["average_over"]]
        for rivals in group_by(records, lambda each: key(each, [*kept, "metric"])).values():
            losses = [self.loss(each["metric"], each["estimate"]) for each in rivals]
            for record, loss in zip(rivals, losses, strict=True):
                better = sum(other < loss for other in losses)
                record["rank"] = math.nan if math.isnan(loss) else 1 + better
        return records

    @cached_property
    def axes(self) -> list[str]:
        """The parameters that take more than one value."""
        return [name for name in self.parameters if len(distinct(self.summary, name)) > 1]

    @cached_property
    def kept_axes(self) -> list[str]:
        """The axes that the averages still have."""
        return [name for name in self.axes if name not in self.study["average_over"]]

    @cached_property
    def averaged(self) -> bool:
        """Whether the averages stand in for the cells."""
        return self.layout["averaged"] and bool(self.averages)

    def loss(self, metric: str, estimate: float) -> float:
        """Lower is better; NaN if the metric has no better or worse."""
        best = self.metrics[metric]["best"]
        if isinstance(best, str):
            return estimate * {"low": 1, "high": -1}.get(best, math.nan)
        return abs(estimate - best)

    def digits(self, metric: str) -> int:
        if metric not in self._digits:
            digits = self.metrics[metric]["digits"]
            if digits is None:
                records = [each for each in self.summary if each["metric"] == metric]
                columns = [[each[name] for each in records] for name in ("estimate", "mcse")]
                digits = numbers.digits_for(*columns)
            self._digits[metric] = digits
        return self._digits[metric]

    @cached_property
    def difference_digits(self) -> dict[str, int]:
        """By metric. Pairing can make differences precise to one more digit than their means."""
        digits = {name: self.digits(name) for name in self.metrics}
        for metric, tests in group_by(self.tests, lambda each: each["metric"]).items():
            widths = [each["ci_high"] - each["ci_low"] for each in tests]
            digits[metric] += numbers.typical(widths) < 10.0 ** (1 - digits[metric])
        return digits

    def method_label(self, name: str) -> str:
        """A published winner may be a method that this run left out."""
        return self.methods[name]["label"] if name in self.methods else name

    def method_cell(self, name: str) -> Cell:
        return named_cell(self.methods[name])

    def pair_label(self, test: Record) -> str:
        return f"{self.method_label(test['method_a'])} − {self.method_label(test['method_b'])}"

    def leaders(self, winner: Record) -> list[str]:
        """The winner of a cell and those that tie with it, in the study's order."""
        names = f" | {winner['winner']} | {winner['tied']} | "
        return [name for name in self.methods if f" | {name} | " in names]

    def key_columns(self, parameters: Sequence[str]) -> list[Column]:
        return [Column(named_cell(self.parameters[name])) for name in parameters]

    def describe(self, parameters: Sequence[str], values: Sequence[str]) -> str:
        pairs = zip(parameters, values, strict=True)
        return ", ".join(f"{self.parameters[name]['label']} = {value}" for name, value in pairs)

    def caption(self, subject: str) -> str:
        """The subject, followed by the parameters that are the same in every cell."""
        constants = [name for name in self.parameters if name not in self.axes]
        values = self.describe(constants, key(self.summary[0], constants)) if self.summary else ""
        return f"{subject} ({values})" if values else subject

    def replicates(self) -> str:
        """Such as "1,000 replicates"; a run that stops on precision has a range."""
        counts = [self.study["replicates"]]
        if self.study["precision"] is not None and self.summary:
            counts = [int(each["replicates"] + each["failed"]) for each in self.summary]
        fewest, most = min(filter(None, counts), default=0), max(counts)
        return f"{fewest:,} to " * (fewest < most) + numbers.counted(most, "replicate")

    def _records(self, name: str) -> list[Record]:
        columns = dict(self._frames[name])
        for parameter in self.parameters.keys() & columns.keys():
            columns[parameter] = list(map(numbers.parameter, columns[parameter]))
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def named_cell(named: Named) -> Cell:
    return Cell(named["label"], named["symbol"])
