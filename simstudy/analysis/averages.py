"""Means of a study's figures over some of its parameters."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from simstudy.analysis.estimates import mean
from simstudy.analysis.samples import Evidence, Sample, Subject, sample
from simstudy.analysis.verdicts import Judgement, Referee
from simstudy.analysis.verdicts.confirmation import Question, cost_of
from simstudy.analysis.verdicts.derived import Average
from simstudy.analysis.verdicts.judge import named
from simstudy.analysis.verdicts.papers_error import Paper
from simstudy.study.design import Cell, spell
from simstudy.study.experiment import Simulation
from simstudy.study.published import Figure, sharing_units
from simstudy.study.replicates import CellReplicates

# Units that are drawn to see how cells err together: at first, and if a verdict is in doubt.
_SHARED_UNITS, _MOST_SHARED_UNITS = 40, 300


@dataclass
class _Sums:
    figure: Figure | None
    cells: int = 0
    value: float = 0.0
    variance: float = 0.0
    cost: float = 0.0
    samples: list[tuple[Cell, Sample]] = field(default_factory=list)  # only if there is a figure


class Averages:
    def __init__(self, study: Simulation, referee: Referee) -> None:
        self._study, self._referee = study, referee
        self._kept = [name for name in study.grid if name not in study.average_over]
        self._sums: dict[tuple[Any, ...], dict[Subject, _Sums]] = defaultdict(dict)

    def add(self, replicates: CellReplicates, samples: Mapping[Subject, Sample]) -> None:
        if not self._study.average_over:
            return
        shown = {name: replicates.cell.shown[name] for name in self._kept}
        # The types keep apart values that Python takes as equal, such as 1 and True.
        group = self._sums[*shown.values(), *(type(value) is bool for value in shown.values())]
        for subject, ours in samples.items():
            if subject not in group:
                group[subject] = _Sums(self._figure(shown, subject, replicates))
            sums = group[subject]
            sums.cells += 1
            sums.value += ours.estimate.value
            sums.variance += ours.estimate.mcse**2
            if sums.figure:
                sums.samples.append((replicates.cell, ours))
                sums.cost += cost_of(self._study, replicates, subject.methods)

    def _figure(
        self, shown: Mapping[str, Any], subject: Subject, replicates: CellReplicates
    ) -> Figure | None:
        study, published = self._study, self._study.published
        if not study.whole_grid:
            return None
        estimand = published.spelling(
            subject.estimand, replicates.estimands(subject.metric.quantity)
        )
        found = published.at(study.design, shown, study.methods, every_table=False)
        return found.figure("average", (subject.metric.name, estimand), subject.method)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for key, group in self._sums.items():
            shown = dict(zip(self._kept, key, strict=False))
            published = [subject for subject, sums in group.items() if sums.figure]
            methods = list(dict.fromkeys(name for each in published for name in each.methods))
            judge = _RowJudge(self._study, self._referee, spell(shown), methods)
            for subject, sums in group.items():
                value, se = sums.value / sums.cells, math.sqrt(sums.variance) / sums.cells
                names = subject.estimand, subject.method, subject.metric.name
                yield *shown.values(), *names, value, se, sums.cells, *judge.judge(subject, sums)


class _RowJudge:
    """Judges the averages over one set of cells.

    Our cells are independent. A paper whose figures each come from one unit is taken to have used
    the same one in all these cells, so that they err together.
    """

    def __init__(self, study: Simulation, referee: Referee, where: str, methods: list[str]) -> None:
        self._study, self._where, self._methods = study, where, methods
        self._confirmation, self._accounts = referee.confirmation, referee.accounts

    def judge(self, subject: Subject, sums: _Sums) -> Judgement:
        if sums.figure is None:
            return Judgement()
        if not math.isnan(sums.value):
            self._accounts.use(sums.figure)
        cells, samples = zip(*sums.samples, strict=True)
        ours = Average(samples)
        shared = ours.unit > 1 and any(cell.published_from_one_unit for cell in cells)

        def redraw(count: int) -> Evidence | None:
            drawn = sharing_units(cells) if shared else cells
            more = self._draw(drawn, count, subject)
            return more and (_erring_together(more, more.estimate.value) if shared else more)

        if shared:
            ours = self._with_shared_error(ours, cells, samples, subject)
        theirs = self._study.published.replicates or ours.size
        question = Question(
            f"the average {named(subject)} at {self._where or 'all cells'}",
            sums.figure,
            Paper(theirs, shared, sums.figure.se, subject.metric.percent),
            ours,
            None if subject.metric.quantity.timed else redraw,
            sums.cost,
        )
        if shared:
            question = replace(question, most=_MOST_SHARED_UNITS * ours.unit)
        return self._confirmation.settle(question)

    def _draw(self, cells: Sequence[Cell], count: int, subject: Subject) -> Average | None:
        samples = []
        for cell in cells:
            if (more := self._confirmation.draw(cell, count, self._methods)) is None:
                return None
            samples.append(sample(self._study, more, subject))
        return Average(samples)

    def _with_shared_error(
        self, ours: Average, cells: Sequence[Cell], samples: Sequence[Sample], subject: Subject
    ) -> Average:
        """Our figure with the paper's error; at its largest, if no shared units can be drawn."""
        found = ours.estimate
        more = self._draw(sharing_units(cells), _SHARED_UNITS * ours.unit, subject)
        if more and more.linear is not None:
            together = _erring_together(more, found.value)
            together.estimate = replace(together.estimate, se=found.se)
            return together
        spreads = [math.sqrt(each.estimate.variance_between) for each in samples]
        ours.estimate = replace(found, variance_between=(sum(spreads) / len(spreads)) ** 2)
        return ours


def _erring_together(more: Average, centre: float) -> Average:
    """The errors of cells that share their units come from the series of their means."""
    if more.linear is not None:
        more.estimate = replace(mean(more.linear, more.unit), value=centre)
    return more
