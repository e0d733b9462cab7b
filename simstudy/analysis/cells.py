"""The rows that one cell adds to the summary, the tests and the winners."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from simstudy.analysis.findings import LEVEL
from simstudy.analysis.paired import PairedTest, holm, paired_test
from simstudy.analysis.statistics import STATISTICS, TESTABLE, Estimate
from simstudy.analysis.verdicts import Judgement, judge, papers_variance, verdict
from simstudy.core.arrays import Floats
from simstudy.study.experiment import Simulation
from simstudy.study.metric import Metric
from simstudy.study.published import Figure, PublishedCell
from simstudy.study.replicates import CellReplicates

Row = tuple[Any, ...]  # in the order of findings.COLUMNS


def metric_values(replicates: CellReplicates, method: int, metric: Metric) -> Floats:
    values: Floats = metric.of(replicates.values(method, metric.quantity))
    return values


def estimate(replicates: CellReplicates, method: int, metric: Metric) -> Estimate:
    companion = replicates.values(method, metric.companion or metric.quantity)
    values = metric_values(replicates, method, metric)
    return STATISTICS[metric.statistic](values, companion, replicates.cell.unit)


def _shortfall(value: float, best: str | float) -> float:
    """Lower is better."""
    if isinstance(best, str):
        return {"low": value, "high": -value}.get(best, math.nan)
    return abs(value - best)


class CellAnalysis:
    def __init__(self, study: Simulation, replicates: CellReplicates) -> None:
        self._study, self._replicates, self._cell = study, replicates, replicates.cell
        self._names = [method.name for method in study.methods]
        self._tests: dict[tuple[str, str, str], PairedTest] = {}
        self.estimates = {
            (metric.name, name): estimate(replicates, index, metric)
            for metric in study.metrics
            for index, name in enumerate(self._names)
        }

    @cached_property
    def _published(self) -> PublishedCell:
        return self._study.published_at(self._cell.values)

    def variance(self, ours: Estimate) -> float:
        """Of ours minus the paper's figure, before rounding."""
        return ours.se**2 + papers_variance(ours, self._cell, self._study.published.replicates)

    def _judge(self, ours: Estimate, figure: Figure | None) -> Judgement:
        return judge(ours.value, self.variance(ours), figure)

    def _shortfalls(self, metric: Metric) -> dict[str, float]:
        """Of the methods that can be ranked, best first."""
        found = {
            n: _shortfall(self.estimates[metric.name, n].value, metric.best) for n in self._names
        }
        ranked = [name for name in found if not math.isnan(found[name])]
        return {name: found[name] for name in sorted(ranked, key=found.__getitem__)}

    def _test(self, metric: Metric, a: str, b: str) -> PairedTest:
        if (metric.name, a, b) not in self._tests:
            first, second = (
                metric_values(self._replicates, self._names.index(name), metric) for name in (a, b)
            )
            self._tests[metric.name, a, b] = paired_test(first, second, self._cell.unit)
        return self._tests[metric.name, a, b]

    def summary(self) -> Iterator[Row]:
        for metric in self._study.metrics:
            shortfalls = self._shortfalls(metric)
            order = list(shortfalls.values())
            for name, scores in zip(self._names, self._replicates.scores, strict=True):
                ours = self.estimates[metric.name, name]
                judged = self._judge(ours, self._published.figure("estimate", metric.name, name))
                rank = order.index(shortfalls[name]) + 1 if name in shortfalls else math.nan
                counts = ours.count, len(scores.errors)
                yield name, metric.name, ours.value, ours.se, *counts, *judged, rank

    def tests(self) -> Iterator[Row]:
        """Holm's family is the pairs of one metric in this cell."""
        for metric in self._study.metrics:
            if metric.statistic not in TESTABLE or metric.best == "none":
                continue
            having = self._shortfalls(metric)
            pairs = [(a, b) for a, b in self._study.pairs if a in having and b in having]
            tests = [self._test(metric, a, b) for a, b in pairs]
            adjusted = holm([test.p_value for test in tests])
            for (a, b), test, p_holm in zip(pairs, tests, adjusted, strict=True):
                figures = self._published.test(metric.name, a, b) if self._published else {}
                judged = self._judge(test.difference, figures.get("difference"))
                notes = dict.fromkeys(figure.note for figure in figures.values() if figure.note)
                yield (
                    *(metric.name, a, b, test.difference.count, test.difference.value),
                    *(test.ci_low, test.ci_high, test.p_value, p_holm),
                    *judged._replace(note="; ".join(notes)),
                    *(_printed(figures.get(kind)) for kind in ("p_value", "ci_low", "ci_high")),
                )

    def winners(self) -> Iterator[Row]:
        metric = self._study.metrics[0]
        ranked = list(self._shortfalls(metric))
        if len(ranked) < 2 or metric.statistic not in TESTABLE:
            return
        winner, *others = ranked
        tests = [self._test(metric, winner, other) for other in others]
        adjusted = holm([test.p_value for test in tests])
        tied = [other for other, p in zip(others, adjusted, strict=True) if not p < LEVEL]
        theirs, figure = self._published.winner(metric.name) or ("", Figure(""))
        z, note = math.nan, figure.note
        if theirs in ranked:
            rival = next(name for name in ranked if self._competed(name, figure.table))
            if rival != winner:
                note = f"{note} Judged against {rival}, the best of the paper's methods.".strip()
            gap = self._test(metric, rival, theirs).difference
            z = gap.value / gap.se if gap.se else math.inf * gap.value if gap.value else 0.0
        yield (
            *(metric.name, winner, others[0], tests[0].difference.value, tests[0].p_value),
            *(not tied, " | ".join(tied), theirs, figure.printed.endswith("*")),
            *(z, verdict(z), note),
        )

    def _competed(self, name: str, table: str) -> bool:
        """A published winner is the best of the paper's methods, not of any that we add."""
        method, published = self._study.methods[self._names.index(name)], self._study.published
        own = table == published.own_table and not method.added
        return own or bool({name, method.stands_for} & published.field_of(table))


def _printed(figure: Figure | None) -> str:
    return figure.printed if figure else ""
