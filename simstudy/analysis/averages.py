"""Means of a study's figures over some of its parameters."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from simstudy.analysis.samples import Sample, Subject
from simstudy.analysis.verdicts import More, judge, papers_variance
from simstudy.study.experiment import Simulation
from simstudy.study.replicates import CellReplicates


@dataclass
class _Sums:
    cells: int = 0
    value: float = 0.0
    our_variance: float = 0.0
    variance: float = 0.0


class Averages:
    def __init__(self, study: Simulation, more: More | None) -> None:
        self._study = study
        self._kept = [name for name in study.grid if name not in study.average_over]
        self._sums: dict[tuple[Any, ...], dict[Subject, _Sums]] = defaultdict(
            lambda: defaultdict(_Sums)
        )

    def add(self, replicates: CellReplicates, samples: Mapping[Subject, Sample]) -> None:
        if not self._study.average_over:
            return
        cell, theirs = replicates.cell, self._study.published.replicates
        for subject, sample in samples.items():
            ours = sample.estimate
            sums = self._sums[tuple(cell.shown[name] for name in self._kept)][subject]
            sums.cells += 1
            sums.value += ours.value
            sums.our_variance += ours.se**2
            sums.variance += ours.se**2 + papers_variance(ours, cell, theirs)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Cells have independent draws, here and, it is assumed, in the paper."""
        study = self._study
        for values, group in self._sums.items():
            shown = dict(zip(self._kept, values, strict=True))
            published = study.published.at(study.design, shown, study.methods, every_table=False)
            for (metric, method, estimand, _), sums in group.items():
                value = sums.value / sums.cells
                figure = published.figure("average", metric.name, method)
                judged = judge(
                    value, sums.variance / sums.cells**2, figure if study.whole_grid else None
                )
                se = math.sqrt(sums.our_variance) / sums.cells
                yield *values, estimand, method, metric.name, value, se, sums.cells, *judged

    def notes(self) -> list[str]:
        return []
