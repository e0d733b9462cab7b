"""Set the figures of one cell against the paper's."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from simstudy.analysis.findings import DIFFERS
from simstudy.analysis.samples import Difference, Evidence, Subject, sample_of
from simstudy.analysis.values import best_in, position
from simstudy.analysis.verdicts.accounts import Accounts
from simstudy.analysis.verdicts.confirmation import Confirmation, Question, cost_of
from simstudy.analysis.verdicts.derived import Distances
from simstudy.analysis.verdicts.judgement import Judgement
from simstudy.analysis.verdicts.papers_error import Paper
from simstudy.study.experiment import Simulation
from simstudy.study.metric import Metric
from simstudy.study.published import Figure, PublishedCell
from simstudy.study.replicates import CellReplicates

_NO_FIGURE = Judgement()
_PRINTED_BESIDE = ("p_value", "ci_low", "ci_high")
_PLAINLY_BEATEN = 5.0  # |z| of a published winner, whose band nobody reads
_FACTORS = (100, 0.01, 1000)  # by which papers scale a column
_OVERSTATED = 4  # the paper's error over what its replicates give


def _misreading(question: Question, judged: Judgement) -> str:
    """What suggests that the verdict is about a figure which the paper did not mean."""
    figure, ours = question.figure, question.ours.estimate
    if judged.verdict == DIFFERS:
        for factor in _FACTORS if judged.band_low * judged.band_high > 0 else ():
            if judged.band_low <= figure.value / factor <= judged.band_high:
                return f"would agree with a scale of {figure.scale * factor:g}; see published.scale"
        return ""
    expected = math.sqrt(ours.variance_within / question.paper.replicates)
    if not ours.heavy_tailed and figure.se - figure.slack > _OVERSTATED * expected > 0:
        return (
            "can hardly differ: the printed error is several times what the paper's replicates "
            "give. If it is a standard deviation, leave it out"
        )
    return ""


def named(subject: Subject) -> str:
    what = " for ".join(filter(None, [subject.metric.name, subject.estimand]))
    return f"{what} of {' − '.join(filter(None, [subject.method, subject.versus]))}"


class Judge:
    def __init__(
        self,
        study: Simulation,
        replicates: CellReplicates,
        confirmation: Confirmation,
        accounts: Accounts,
    ) -> None:
        self._study, self._replicates, self._cell = study, replicates, replicates.cell
        self._confirmation, self._accounts = confirmation, accounts

    @cached_property
    def _published(self) -> PublishedCell:
        return self._study.published_at(self._cell.shown)

    def _about(self, metric: Metric, estimand: str) -> tuple[str, str]:
        ours = self._replicates.estimands(metric.quantity)
        return metric.name, self._study.published.spelling(estimand, ours)

    def estimate(self, subject: Subject, sample: Evidence) -> Judgement:
        if not self._published:
            return _NO_FIGURE
        about = self._about(subject.metric, subject.estimand)
        return self._judge(
            subject, sample, self._published.figure("estimate", about, subject.method)
        )

    def difference(self, subject: Subject, sample: Evidence) -> tuple[Judgement, Sequence[str]]:
        """With the p-value and interval that the paper prints."""
        if not self._published:
            return _NO_FIGURE, [""] * len(_PRINTED_BESIDE)
        about = self._about(subject.metric, subject.estimand)
        figures = self._published.test(about, subject.method, subject.versus)
        for figure in figures.values():
            self._accounts.use(figure)
        notes = dict.fromkeys(figure.note for figure in figures.values() if figure.note)
        judged = self._judge(subject, sample, figures.get("difference"))
        beside = [figures[kind].printed if kind in figures else "" for kind in _PRINTED_BESIDE]
        return judged._replace(note="; ".join(notes)), beside

    def _judge(self, subject: Subject, sample: Evidence, figure: Figure | None) -> Judgement:
        if figure is None:
            return _NO_FIGURE
        if sample.estimate.count:
            self._accounts.use(figure)
        question = self._question(
            subject, figure, sample, lambda more: sample_of(self._study, more, subject)
        )
        judged = self._confirmation.settle(question)
        if doubt := _misreading(question, judged):
            self._accounts.doubt(figure, doubt)
        return judged

    def _question(
        self,
        subject: Subject,
        figure: Figure,
        ours: Evidence,
        evidence: Callable[[CellReplicates], Evidence],
    ) -> Question:
        def redraw(count: int) -> Evidence | None:
            more = self._confirmation.draw(self._cell, count, subject.methods)
            return evidence(more) if more else None

        study, metric = self._study, subject.metric
        theirs = study.published.replicates or self._replicates.count
        return Question(
            f"{named(subject)} at {self._cell}",
            figure,
            Paper(theirs, self._cell.published_from_one_unit, figure.se, metric.percent),
            ours,
            None if metric.quantity.timed else redraw,
            cost_of(study, self._replicates, subject.methods),
        )

    def winner(
        self, metric: Metric, estimand: str, ranked: list[str]
    ) -> tuple[str, bool, float, str, str, str, str]:
        """The paper's winner, whether it is starred, and the z, verdict, note, cause and basis."""
        about = self._about(metric, estimand)
        found = {name: self._published.figure("winner", about, name) for name in ranked}
        figures = {name: figure for name, figure in found.items() if figure}
        for figure in figures.values():
            self._accounts.use(figure)
        theirs, figure = next(iter(figures.items()), ("", Figure("")))
        judged, note = _NO_FIGURE, figure.note
        if theirs:
            rival = next(name for name in ranked if self._competed(name, figure.table))
            if rival != ranked[0]:
                note = f"{note} Judged against {rival}, the best of the paper's methods.".strip()
            judged = self._could_have_won(Subject(metric, rival, estimand, theirs), figure)
        starred = figure.printed.endswith("*")
        return theirs, starred, judged.z, judged.verdict, note, judged.cause, judged.basis

    def _could_have_won(self, subject: Subject, figure: Figure) -> Judgement:
        """To name a winner is to print a bound of 0 on the rival's lead over it."""
        best = best_in(self._replicates, subject.metric, subject.estimand)

        def lead(replicates: CellReplicates) -> Evidence:
            pair = sample_of(self._study, replicates, subject)
            assert isinstance(pair, Difference)
            return pair if isinstance(best, str) else Distances(pair, best)

        bound = replace(figure, value=0.0, bound=-1 if best == "high" else 1)
        question = self._question(subject, bound, lead(self._replicates), lead)
        return self._confirmation.settle(replace(question, beyond_doubt=_PLAINLY_BEATEN))

    def _competed(self, name: str, table: str) -> bool:
        """A published winner is the best of the paper's methods, not of any that we add."""
        method, published = self._study.methods[position(self._study, name)], self._study.published
        own = table == published.own_table and not method.added
        return own or bool({name, method.stands_for} & published.field_of(table))
