"""The rows that one cell adds to the summary, the tests and the winners."""

import math
from collections.abc import Iterator
from typing import Any

from simstudy.analysis.contest import Contest
from simstudy.analysis.paired import PairedTest, holm
from simstudy.analysis.samples import Sample, Subject, sample
from simstudy.analysis.values import best_in, estimands_of
from simstudy.analysis.verdicts import Judge
from simstudy.study.experiment import Simulation
from simstudy.study.metric import Metric
from simstudy.study.replicates import CellReplicates, Scores

Row = tuple[Any, ...]  # the estimand, and then findings.COLUMNS and TARGET_COLUMNS
_JUDGED = 6  # the parts of a judgement that stand together; the rest come last in a row


def metric_errors(scores: Scores, metric: Metric) -> dict[int, str]:
    """The replicates in which the fit stood but this metric failed."""
    found: dict[int, str] = {}
    for quantity in (metric.quantity, *metric.companions) if scores.metric_errors else ():
        found = scores.metric_errors.get(quantity.key, {}) | found
    return found


def _on_target(contest: Contest, test: PairedTest) -> tuple[float, ...]:
    if math.isnan(contest.target):
        return (math.nan,) * 4
    return contest.target, test.difference.value, test.ci_low, test.ci_high


class CellAnalysis:
    def __init__(self, study: Simulation, replicates: CellReplicates, judge: Judge) -> None:
        self._study, self._replicates = study, replicates
        self.judge = judge
        self.samples: dict[Subject, Sample] = {}
        self._contests: dict[tuple[Metric, str], Contest] = {}
        for metric in study.metrics:
            for estimand in estimands_of(replicates, metric):
                best = best_in(replicates, metric, estimand)
                subjects = [Subject(metric, method.name, estimand) for method in study.methods]
                self.samples |= {each: sample(study, replicates, each) for each in subjects}
                field = {each.method: self.samples[each] for each in subjects}
                self._contests[metric, estimand] = Contest(field, best, bool(metric.relative_to))

    def summary(self) -> Iterator[Row]:
        for (metric, estimand), contest in self._contests.items():
            for (name, own), scores in zip(
                contest.samples.items(), self._replicates.scores, strict=True
            ):
                ours = own.estimate
                judged = self.judge.estimate(Subject(metric, name, estimand), own)
                failed = len(scores.errors.keys() | metric_errors(scores, metric))
                yield (
                    *(estimand, name, metric.name, ours.value, ours.mcse, ours.count, failed),
                    *judged[:_JUDGED],
                    contest.ranks.get(name, math.nan),
                    *judged[_JUDGED:],
                    *(own.size, contest.target),
                )

    def tests(self) -> Iterator[Row]:
        """Holm's family is the pairs of one metric and estimand in this cell."""
        for (metric, estimand), contest in self._contests.items():
            ranked = contest.ranks
            pairs = [(a, b) for a, b in self._study.pairs if a in ranked and b in ranked]
            tests = [contest.tests(a, b) for a, b in pairs]
            adjusted = holm([test.p_value for _, test in tests])
            for (a, b), (plain, test), p_holm in zip(pairs, tests, adjusted, strict=True):
                pair, found = contest.pair(a, b), plain.difference
                judged, printed = self.judge.difference(Subject(metric, a, estimand, b), pair)
                yield (
                    *(estimand, metric.name, a, b, found.count, found.value),
                    *(plain.ci_low, plain.ci_high, test.p_value, p_holm),
                    *(*judged[:_JUDGED], *printed, *judged[_JUDGED:]),
                    *_on_target(contest, test),
                )

    def winners(self) -> Iterator[Row]:
        for (metric, estimand), contest in self._contests.items():
            if metric is self._study.metrics[0] and len(contest.ranks) > 1:
                yield self._winner(metric, estimand, contest)

    def _winner(self, metric: Metric, estimand: str, contest: Contest) -> Row:
        ranked, tied = list(contest.ranks), contest.not_beaten()
        plain, test = contest.tests(*ranked[:2])
        judged = self.judge.winner(metric, estimand, ranked)
        return (
            *(estimand, metric.name, *ranked[:2], plain.difference.value, test.p_value),
            *(not tied, " | ".join(tied), *judged, *_on_target(contest, test)[:2]),
        )
