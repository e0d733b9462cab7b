"""What a reader should know about a run: failures, warnings, and errors not to be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from simstudy.analysis.cells import metric_errors
from simstudy.analysis.precision import largest_error, too_far_out
from simstudy.analysis.samples import Sample, Subject
from simstudy.analysis.values import own_columns, position
from simstudy.errors import unknown
from simstudy.library import catalog
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation
from simstudy.study.replicates import CellReplicates

_FEW_UNITS = 20
_UNDERSTATED = 1.5  # the jackknife's error over the customary one
_WILD = 0.3  # a figure made of squares passes the limit for a mean even on normal values


@dataclass
class Trouble:
    """One method's failures or warnings, and the first of them."""

    cell: Cell
    replicate: int
    message: str
    count: int = 0


Troubles = dict[tuple[str, str], Trouble]  # by method, and by metric if the fit itself stood


def _add(troubles: Troubles, who: tuple[str, str], cell: Cell, messages: Mapping[int, str]) -> None:
    if messages:
        first = min(messages)
        troubles.setdefault(who, Trouble(cell, first, messages[first])).count += len(messages)


class Remarks:
    def __init__(self, study: Simulation) -> None:
        self._study = study
        self._cautions: dict[str, tuple[int, str]] = {}
        self._empty = {metric.name: metric for metric in study.metrics}
        self._returned: dict[str, None] = {}
        self.failures: Troubles = {}
        self.warnings: Troubles = {}

    def _caution(self, text: str, where: str) -> None:
        count, first = self._cautions.get(text, (0, where))
        self._cautions[text] = (count + 1, first)

    def add(self, replicates: CellReplicates, samples: Mapping[Subject, Sample]) -> None:
        for subject, own in samples.items():
            if own.estimate.count:
                self._empty.pop(subject.metric.name, None)
            # A remark on a time would come and go between runs.
            if not subject.metric.quantity.timed and (
                text := self._doubt(replicates, subject, own)
            ):
                estimand = f" for {subject.estimand}" if subject.estimand else ""
                what = f"{subject.metric.name} of {subject.method}{estimand}"
                self._caution(text, f"{what} at {replicates.cell}")
        for metric in self._empty.values():
            if metric.returned:
                self._returned |= dict.fromkeys(replicates.estimands(metric.returned))
        self._note_size(replicates)
        self._note_troubles(replicates)

    def _doubt(self, replicates: CellReplicates, subject: Subject, own: Sample) -> str:
        ours = own.estimate
        if ours.count < own.size and self._divides_by_zero(replicates, subject):
            return "Replicates in which the reference method's value is 0 have no ratio"
        if ours.count >= _FEW_UNITS and ours.se > _UNDERSTATED * ours.mcse > 0:
            return (
                "The estimates are far from normal, so the customary standard error is too small; "
                "tests and verdicts use the jackknife's"
            )
        if too_far_out(own):
            return "Too few replicates lie beyond the quantile for its error to be reliable"
        if ours.heavy_tailed and (own.linear is None or own.is_mean or ours.unsteadiness > _WILD):
            figure = "mean" if own.is_mean else "figure"
            return f"A few replicates dominate the {figure}, so its standard error is unreliable"
        return ""

    def _divides_by_zero(self, replicates: CellReplicates, subject: Subject) -> bool:
        metric = subject.metric
        if metric.relative_to in ("", subject.method) or metric.own_statistic:
            return False
        reference = position(self._study, metric.relative_to)
        return bool(np.any(own_columns(replicates, reference, metric, subject.estimand)[0] == 0))

    def _note_size(self, replicates: CellReplicates) -> None:
        study, cell = self._study, replicates.cell
        if cell.unit > 1 and replicates.count < _FEW_UNITS * cell.unit:
            text = (
                f"Each {cell.unit} replicates share one draw, which is the unit of standard errors "
                f"and tests, and there are few draws (under {_FEW_UNITS}), so those are unreliable"
            )
            self._caution(text, str(cell))
        capped = replicates.count >= study.max_replicates
        if study.precision and capped and largest_error(study, replicates) > study.precision:
            text = f"The cap max_replicates={study.max_replicates} came before the precision asked"
            self._caution(text, str(cell))

    def _note_troubles(self, replicates: CellReplicates) -> None:
        cell = replicates.cell
        for method, scores in zip(self._study.methods, replicates.scores, strict=True):
            _add(self.failures, (method.name, ""), cell, scores.errors)
            _add(self.warnings, (method.name, ""), cell, scores.warnings)
            for metric in self._study.metrics if scores.metric_errors else ():
                _add(self.failures, (method.name, metric.name), cell, metric_errors(scores, metric))

    def check_names(self) -> None:
        """A metric that is neither built in nor returned by any method is a mistake."""
        returned = [name for name in self._returned if name]
        for metric in self._empty.values():
            name = metric.returned and metric.returned.name
            if name and name not in returned and (returned or not self.failures):
                known = [*returned, *catalog.metrics()]
                raise unknown("metric, which no method returns:", name, known)

    def notes(self) -> list[str]:
        cautions = [
            f"{text}: {first}{f', and {count - 1:,} more' if count > 1 else ''}."
            for text, (count, first) in self._cautions.items()
        ]
        failing = {metric for _, metric in self.failures}
        empty = [name for name in self._empty if name not in failing]
        return cautions + [f"No method gives what {name} needs, so it is empty." for name in empty]
