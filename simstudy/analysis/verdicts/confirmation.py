"""Draw more replicates for a figure that is in doubt, and only then say that it differs."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from simstudy.analysis.findings import DIFFERS
from simstudy.analysis.samples import Evidence
from simstudy.analysis.values import position
from simstudy.analysis.verdicts.judgement import (
    CAPPED,
    CONFIRMED,
    UNCONFIRMED,
    Judgement,
    judged,
    shown,
)
from simstudy.analysis.verdicts.papers_error import GLANCE, VERDICT, Paper, spread_of
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation
from simstudy.study.metric import SECONDS
from simstudy.study.published import Figure
from simstudy.study.replicates import CellReplicates

# The first `count` replicates of a cell for some methods, or those done in about so many seconds.
More = Callable[[Cell, int, Sequence[int], float], CellReplicates]

_TIMES_THE_PAPERS = 20
_GROWTH = 4
_MOST_REPLICATES = 200_000
_AS_GOOD_AS_EXACT = 100_000  # a paper's replicates, past which only our own error matters
_FEWEST_FOR_EXACT = 1_000
_DOUBT, _DOUBT_IF_ROUGH = 2.0, 1.25  # |z| past which more replicates could make a figure differ
SECONDS_PER_FIGURE = 100.0
SECONDS_PER_RUN, _SECONDS_PER_CELL = 240.0, 1.0


@dataclass(frozen=True)
class Question:
    """One published figure, and our evidence about it."""

    where: str
    figure: Figure
    paper: Paper
    ours: Evidence
    redraw: Callable[[int], Evidence | None] | None  # from so many replicates, if time allows
    cost: float = 0.0  # the seconds that the fits of one replicate take
    beyond_doubt: float = math.inf  # |z| that settles it after one round of more replicates
    most: int = _MOST_REPLICATES


def cost_of(study: Simulation, replicates: CellReplicates, methods: Sequence[str]) -> float:
    """From the recorded times, so that it depends neither on `jobs` nor on what else is stored."""
    total = 0.0
    for name in methods:
        times = replicates.scores[position(study, name)].values.get(SECONDS, {}).get("")
        if times is not None and not np.isnan(times).all():
            total += float(np.nanmedian(times))
    return total


def _rounds(question: Question) -> Iterator[int]:
    """Counts of replicates, which rise to 20 times the paper's."""
    count, unit, theirs = question.ours.size, question.ours.unit, question.paper.replicates
    if theirs > _AS_GOOD_AS_EXACT:
        theirs = max(count, _FEWEST_FOR_EXACT)
    last = min(_TIMES_THE_PAPERS * theirs, question.most)
    while count < last:
        count = count * _GROWTH if 2 * count * _GROWTH <= last else last
        yield math.ceil(count / unit) * unit


def _blind(ours: Evidence, figure: Figure) -> bool:
    """Replicates that never vary cannot show whether another value is near or far."""
    found, gap = ours.estimate, ours.estimate.value - figure.value
    return ours.is_mean and not found.se and abs(gap) > figure.slack and gap * figure.bound <= 0


class Confirmation:
    """Settles the questions of one run, within its time."""

    def __init__(self, study: Simulation, more: More | None) -> None:
        self._study, self._more = study, more if study.settings.confirm else None
        self._seconds_left = SECONDS_PER_RUN + _SECONDS_PER_CELL * len(study.cells)
        self._unconfirmed: list[str] = []
        self._capped: list[str] = []

    @property
    def can_draw(self) -> bool:
        return self._more is not None

    def draw(self, cell: Cell, count: int, methods: Sequence[str]) -> CellReplicates | None:
        """None if the time ran out first. What was done by then is stored for another run."""
        if self._more is None or self._seconds_left <= 0:
            return None
        began, indices = time.monotonic(), sorted(position(self._study, name) for name in methods)
        found = self._more(cell, count, indices, min(self._seconds_left, 2 * SECONDS_PER_FIGURE))
        self._seconds_left -= time.monotonic() - began
        return found if found.count >= count else None

    def settle(self, question: Question) -> Judgement:
        figure, paper, ours = question.figure, question.paper, question.ours
        if not math.isfinite(ours.estimate.se):
            return shown(figure)
        for count in _rounds(question):
            spread, drew = spread_of(ours, paper, GLANCE), ours is not question.ours
            distance = abs(spread.z(figure))
            doubt = _DOUBT_IF_ROUGH if spread.rough else _DOUBT
            if distance <= doubt and not _blind(ours, figure):
                return judged(figure, spread, CONFIRMED if drew else "")
            if drew and distance > question.beyond_doubt and ours.size >= paper.replicates:
                break
            if not (self.can_draw and question.redraw):
                return self._verdict(question, ours, UNCONFIRMED)
            more = question.redraw(count) if count * question.cost <= SECONDS_PER_FIGURE else None
            if more is None:
                return self._verdict(question, ours, CAPPED)
            ours = more
        return self._verdict(question, ours, CONFIRMED)

    def _verdict(self, question: Question, ours: Evidence, basis: str) -> Judgement:
        found = judged(question.figure, spread_of(ours, question.paper, VERDICT), basis)
        if basis == CAPPED:
            self._capped.append(f"{question.where}, at {ours.size:,} replicates")
        elif basis == UNCONFIRMED and found.verdict == DIFFERS:
            self._unconfirmed.append(question.where)
        return found

    def notes(self) -> list[str]:
        why = "no more can be drawn" if self._study.settings.confirm else "confirm=false"
        remarks = {
            f"A verdict of differs is unconfirmed by more replicates, as {why}": self._unconfirmed,
            "The cap on time stopped the replicates that confirm a verdict": self._capped,
        }
        return [f"{text}: {first_of(places)}." for text, places in remarks.items() if places]


def first_of(items: Sequence[str]) -> str:
    return items[0] + (f", and {len(items) - 1:,} more" if len(items) > 1 else "")
