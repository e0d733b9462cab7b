"""Does a published figure hold?"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from simstudy.analysis.estimates import Estimate
from simstudy.analysis.findings import AGREES, DIFFERS, Z_LIMIT
from simstudy.analysis.samples import Evidence, Subject
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation
from simstudy.study.metric import Metric
from simstudy.study.published import Figure, PublishedCell
from simstudy.study.replicates import CellReplicates

More = Callable[[Cell, int, Sequence[int], float], CellReplicates]


class Judgement(NamedTuple):
    published: float = math.nan
    z: float = math.nan
    verdict: str = ""
    printed: str = ""
    source: str = ""
    note: str = ""
    band_low: float = math.nan
    band_high: float = math.nan
    cause: str = ""


def papers_variance(ours: Estimate, cell: Cell, replicates: int | None) -> float:
    """The Monte Carlo variance of the paper's figure: our spread, at its replicate count."""
    between = ours.variance_between if cell.published_from_one_unit else 0.0
    return ours.variance_within / (replicates or ours.count or 1) + between


def verdict(z: float) -> str:
    return "" if math.isnan(z) else AGREES if abs(z) <= Z_LIMIT else DIFFERS


def judge(value: float, variance: float, figure: Figure | None) -> Judgement:
    """`variance` is ours plus the paper's. The paper's rounding is added here."""
    if figure is None:
        return Judgement()
    spread = math.sqrt(variance + figure.rounding)
    z, band = (value - figure.value) / spread, (value - Z_LIMIT * spread, value + Z_LIMIT * spread)
    return Judgement(figure.value, z, verdict(z), figure.printed, figure.table, figure.note, *band)


class Judge:
    """Sets the figures of one cell against the paper's."""

    def __init__(self, study: Simulation, replicates: CellReplicates, more: More | None) -> None:
        self._study, self._cell = study, replicates.cell
        self.cautions: list[str] = []

    @cached_property
    def _published(self) -> PublishedCell:
        return self._study.published_at(self._cell.values)

    def _judge(self, sample: Evidence, figure: Figure | None) -> Judgement:
        ours = sample.estimate
        theirs = papers_variance(ours, self._cell, self._study.published.replicates)
        return judge(ours.value, ours.se**2 + theirs, figure)

    def estimate(self, subject: Subject, sample: Evidence) -> Judgement:
        figure = self._published.figure("estimate", subject.metric.name, subject.method)
        return self._judge(sample, figure)

    def difference(self, subject: Subject, sample: Evidence) -> tuple[Judgement, Sequence[str]]:
        """With the p-value and interval that the paper prints."""
        names = subject.metric.name, subject.method, subject.versus
        figures = self._published.test(*names) if self._published else {}
        notes = dict.fromkeys(figure.note for figure in figures.values() if figure.note)
        judged = self._judge(sample, figures.get("difference"))._replace(note="; ".join(notes))
        kinds = ("p_value", "ci_low", "ci_high")
        return judged, [figures[kind].printed if kind in figures else "" for kind in kinds]

    def winner(
        self, metric: Metric, estimand: str, ranked: list[str], gap: Callable[[str, str], Estimate]
    ) -> tuple[str, bool, float, str, str, str]:
        theirs, figure = self._published.winner(metric.name) or ("", Figure(""))
        z, note = math.nan, figure.note
        if theirs in ranked:
            rival = next(name for name in ranked if self._competed(name, figure.table))
            if rival != ranked[0]:
                note = f"{note} Judged against {rival}, the best of the paper's methods.".strip()
            lead = gap(rival, theirs)
            z = lead.value / lead.se if lead.se else math.inf * lead.value if lead.value else 0.0
        return theirs, figure.printed.endswith("*"), z, verdict(z), note, ""

    def _competed(self, name: str, table: str) -> bool:
        """A published winner is the best of the paper's methods, not of any that we add."""
        method = next(each for each in self._study.methods if each.name == name)
        published = self._study.published
        own = table == published.own_table and not method.added
        return own or bool({name, method.stands_for} & published.field_of(table))
