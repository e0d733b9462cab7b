"""What a study lacks in the store, and why."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from simstudy.engine.reuse import Reuse, Source, Use
from simstudy.store.archive import Store
from simstudy.store.records import covered
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation

Sources = Callable[[Cell, int], list[Source]]
_SHARE_STEP = 100  # shares are cut at multiples of this where they can be, to keep blocks whole


@dataclass
class Plan:
    missing: int = 0  # fits to make
    to_measure: int = 0  # stored fits that lack only a metric
    reasons: dict[str, None] = field(default_factory=dict)  # for making stored fits anew
    # By method and by the run that stored them: the fits that would be used without a check.
    unchecked: dict[tuple[int, str], list[tuple[Cell, Source]]] = field(
        default_factory=lambda: defaultdict(list)
    )


def preview(study: Simulation) -> Plan:
    """It changes nothing and fits nothing, so a spot check may still add to what is missing."""
    reuse = Reuse(study, Store(study.settings.store, lambda _: None))
    return make_plan(study, reuse, reuse.sources)


def make_plan(study: Simulation, reuse: Reuse, sources: Sources) -> Plan:
    plan = Plan()
    for position, cell in enumerate(study.cells):
        span = span_of(study, position)
        for index in range(len(study.methods)):
            used, reached = list[Source](), 0
            for source in sources(cell, index):
                if reached == len(span):
                    break
                gain = covered([each.record for each in (*used, source)], span) - reached
                if gain:
                    used.append(source)
                    reached += gain
                    plan.to_measure += gain * (source.use is Use.MEASURE_AGAIN)
                    if not source.vouched:
                        plan.unchecked[index, source.run].append((cell, source))
            plan.missing += len(span) - reached
            if reached < len(span) and (reason := reuse.why_not(cell, index)):
                plan.reasons[reason] = None
    return plan


def span_of(study: Simulation, position: int) -> range:
    """The replicates of a cell that this run is to have: all, or those of its share."""
    if not study.settings.share:
        return range(study.replicates)
    share, shares = study.settings.share
    step = _SHARE_STEP if study.replicates >= 10 * _SHARE_STEP * shares else 1
    steps = -(-study.replicates // step)
    turn = (share - 1 + position) % shares  # so that the odd replicates go to each share in turn
    start, stop = (steps * each // shares * step for each in (turn, turn + 1))
    return range(study.replicates)[start:stop]
