"""Findings as records, with the names, digits and captions that every report shares."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, permutations
from typing import Any

from simstudy.analysis.findings import COLUMNS, ESTIMAND, TARGET_COLUMNS, Findings
from simstudy.errors import unknown
from simstudy.report import labels
from simstudy.report.records import Key, Record, getter, group_by, key
from simstudy.tables import numbers
from simstudy.tables.table import Cell, Column

_COLUMNS = {ESTIMAND, "best", "behind"}.union(*COLUMNS.values(), *TARGET_COLUMNS.values())


class View:
    """An estimand is treated as one more parameter."""

    def __init__(self, findings: Findings) -> None:
        self.study = study = findings.study
        self.layout = study["layout"]
        self.is_example = self.layout["kind"] == "example"
        self.title = study["title"] or study["name"]
        self.verdicts = findings.verdicts()
        # A parameter may have the name of a column, which then has an underscore. Here they swap.
        clashes = [name for name in study["grid"] if name in _COLUMNS]
        self._swap = swap = {a: b for name in clashes for a, b in permutations([name, f"{name}_"])}
        # Plain lists, so that the process that draws the figures needs no pandas.
        self._frames = {
            name: {swap.get(column, column): frame[column].tolist() for column in frame}
            for name, frame in findings.frames().items()
        }
        self.parameters = {
            swap.get(each["name"], each["name"]): labels.parameter(each, study)
            for each in study["parameters"]
        }
        if ESTIMAND in self._frames["summary"]:
            self.parameters[ESTIMAND] = {"name": ESTIMAND, "label": "Estimand", "symbol": ""}
        self.rows, self.columns, self.across, self.average_over = (
            [swap.get(name, name) for name in names if name]
            for names in (
                *(self.layout.get("rows", []), self.layout.get("columns", [])),
                *([self.layout["across"] or ""], study["average_over"]),
            )
        )
        self.methods = {each["name"]: each for each in study["methods"]}
        self.metrics = {each["name"]: labels.metric(each, study) for each in study["metrics"]}
        self.shown = self.layout["metrics"] or list(self.metrics)
        self._digits: dict[str, int] = {}

    @cached_property
    def summary(self) -> list[Record]:
        records = self._records("summary")
        if records and "attempted" not in records[0] and not self.is_example:  # an older folder
            for record in records:
                ran = record["replicates"] + record["failed"]
                record["attempted"] = ran if self.study["precision"] else self.study["replicates"]
        return records

    @cached_property
    def tests(self) -> list[Record]:
        return self._records("tests")

    @cached_property
    def winners(self) -> list[Record]:
        return self._records("winners")

    @cached_property
    def averages(self) -> list[Record]:
        """With a `rank`, and the counts of the cell that lacks most replicates."""
        records = self._records("averages")
        contest_of = getter([*self.kept_axes, "metric"])
        place_of = getter([*self.kept_axes, "metric", "method"])
        members = group_by(self.summary if records else [], place_of)
        for record in records:
            cells = members[place_of(record)]
            worst = min(cells, key=lambda each: each["replicates"] / (each["attempted"] or 1))
            record |= {name: worst[name] for name in ("replicates", "attempted", "failed")}
            targets = set(map(self.target, cells))
            record["best"] = targets.pop() if len(targets) == 1 else "none"
        for rivals in group_by(records, contest_of).values():
            losses = list(map(self.loss, rivals))
            for record, loss in zip(rivals, losses, strict=True):
                better = sum(other < loss for other in losses)
                record["rank"] = math.nan if math.isnan(loss) else 1 + better
        return records

    @cached_property
    def axes(self) -> list[str]:
        """The parameters that take more than one value."""
        return [name for name, texts in self._texts.items() if len(texts) > 1]

    @cached_property
    def kept_axes(self) -> list[str]:
        """The axes that the averages still have."""
        return [name for name in self.axes if name not in self.average_over]

    @cached_property
    def averaged(self) -> bool:
        """Whether the averages stand in for the cells."""
        return self.layout["averaged"] and bool(self.averages)

    def has_any(self, frame: str, columns: Sequence[str]) -> bool:
        """Whether these hold anything. It makes no records, which a large study seldom needs."""
        values = chain.from_iterable(self._frames[frame].get(name, []) for name in columns)
        return any(each == each and each != "" for each in values)

    def target(self, record: Record) -> str | float:
        """What is best for this record's metric in its cell: "low", "high", "none" or a value."""
        own: float = record.get("metric_target", math.nan)
        return self.metrics[record["metric"]]["best"] if math.isnan(own) else own

    def loss(self, record: Record) -> float:
        """Lower is better; NaN if the metric has no better or worse."""
        best = record["best"] if "cells" in record else self.target(record)
        estimate: float = record["estimate"]
        if isinstance(best, str):
            return estimate * {"low": 1, "high": -1}.get(best, math.nan)
        return abs(estimate - best)

    def attempted(self, record: Record) -> int:
        """The replicates that were drawn in this record's cell."""
        return self._attempted[key(record, self.axes)]

    @cached_property
    def _attempted(self) -> dict[Key, int]:
        cell_of = getter(self.axes)
        return {cell_of(each): each["attempted"] for each in self.summary}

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
        return labels.named_cell(self.methods[name])

    def pair_label(self, test: Record) -> str:
        return f"{self.method_label(test['method_a'])} − {self.method_label(test['method_b'])}"

    def leaders(self, winner: Record) -> list[str]:
        """The winner of a cell and those that tie with it, in the study's order."""
        names = f" | {winner['winner']} | {winner['tied']} | "
        return [name for name in self.methods if f" | {name} | " in names]

    def key_column(self, name: str) -> Column:
        """The column that names rows by a parameter, their method or their metric."""
        if name not in self.parameters:
            return Column(Cell(name.capitalize()), numeric=False)
        numeric = not any(isinstance(value, str | tuple) for value in self._texts[name])
        return Column(labels.named_cell(self.parameters[name]), numeric=numeric)

    def column_name(self, parameter: str) -> str:
        """Its name in the frames and files."""
        return self._swap.get(parameter, parameter)

    def text(self, parameter: str, value: Any) -> str:
        """No two values of a parameter have the same."""
        found = self._texts[parameter].get(value if value == value else None)
        return numbers.parameter(value) if found is None else found

    def matcher(self, where: Mapping[str, Any]) -> Callable[[Record], bool]:
        """Whether a record is of a cell with these values of its parameters."""
        wanted = {}
        for given, value in where.items():
            if (name := self.column_name(given)) not in self.parameters:
                raise unknown("parameter", given, map(self.column_name, self.parameters))
            wanted[name] = self.text(name, tuple(value) if isinstance(value, list) else value)
            if wanted[name] not in self._texts[name].values():
                raise unknown(f"value of {given}:", value, self._texts[name].values())
        return lambda record: all(record.get(name, text) == text for name, text in wanted.items())

    def describe(self, parameters: Sequence[str], values: Sequence[str]) -> str:
        return ", ".join(
            value if name == ESTIMAND else f"{self.parameters[name]['label']} = {value}"
            for name, value in zip(parameters, values, strict=True)
            if value or name != ESTIMAND
        )

    def caption(self, subject: str) -> str:
        """The subject, followed by the parameters that are the same in every cell."""
        constants = [name for name in self.parameters if name not in self.axes]
        values = self.describe(constants, key(self.summary[0], constants)) if self.summary else ""
        if not values:
            return subject
        return f"{subject}, for {values}" if subject.endswith(")") else f"{subject} ({values})"

    def replicates(self) -> str:
        """Such as "1,000 replicates"; a run that stops on precision has a range."""
        counts = set(self._attempted.values()) or {self.study["replicates"]}
        fewest, most = min(filter(None, counts), default=0), max(counts)
        return f"{fewest:,} to " * (fewest < most) + numbers.counted(most, "replicate")

    def test_names(self, metrics: Iterable[str]) -> str:
        """Such as "paired t-tests"."""
        names = (self.metrics[name].get("test") or "paired t-test" for name in metrics)
        return " and ".join(f"{name}s" for name in dict.fromkeys(names))

    @cached_property
    def _texts(self) -> dict[str, dict[Any, str]]:
        summary = self._frames["summary"]
        return {
            name: numbers.spelt_apart(summary.get(name, []), numbers.parameter)
            for name in self.parameters
        }

    def _records(self, name: str) -> list[Record]:
        columns = dict(self._frames[name])
        for parameter in self.parameters.keys() & columns.keys():
            texts, values = self._texts[parameter], columns[parameter]
            columns[parameter] = [texts.get(each) or self.text(parameter, each) for each in values]
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
