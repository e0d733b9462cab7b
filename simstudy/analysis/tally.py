"""Gather the cells of a run, one at a time, into frames and remarks."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import pandas as pd

from simstudy.analysis.cells import CellAnalysis, Row
from simstudy.analysis.findings import COLUMNS
from simstudy.analysis.precision import largest_error
from simstudy.analysis.statistics import Estimate
from simstudy.analysis.verdicts import judge
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation
from simstudy.study.replicates import CellReplicates

_FEW_UNITS = 20
_ROWS_PER_CHUNK = 5_000


@dataclass
class Trouble:
    """One method's failures or warnings, and the first of them."""

    cell: Cell
    replicate: int
    message: str
    count: int = 0


@dataclass
class _Sums:
    cells: int = 0
    value: float = 0.0
    our_variance: float = 0.0
    variance: float = 0.0


class _Frame:
    """Rows are packed into columns as they come, which takes a fraction of the memory."""

    def __init__(self, columns: list[str]) -> None:
        self._columns = columns
        self._rows: list[Row] = []
        self._chunks: list[pd.DataFrame] = []

    def add(self, row: Row) -> None:
        if len(self._rows) == _ROWS_PER_CHUNK:
            self._pack()
        self._rows.append(row)

    def _pack(self) -> None:
        self._chunks.append(pd.DataFrame(self._rows, columns=self._columns))
        self._rows = []

    def whole(self) -> pd.DataFrame:
        self._pack()
        chunks, self._chunks = self._chunks, []
        return pd.concat(chunks, ignore_index=True) if len(chunks) > 1 else chunks[0]


class Tally:
    def __init__(self, study: Simulation) -> None:
        self._study = study
        self._kept = [name for name in study.grid if name not in study.average_over]
        self._frames = {
            name: _Frame([*(self._kept if name == "averages" else study.grid), *columns])
            for name, columns in COLUMNS.items()
        }
        self._sums: dict[Row, dict[tuple[str, str], _Sums]] = defaultdict(
            lambda: defaultdict(_Sums)
        )
        self._cautions: dict[str, tuple[int, str]] = {}
        self._measured: set[str] = set()
        self.failures: dict[str, Trouble] = {}
        self.warnings: dict[str, Trouble] = {}
        self.replicates = 0  # summed over the cells

    def add(self, replicates: CellReplicates) -> None:
        cell, analysis = replicates.cell, CellAnalysis(self._study, replicates)
        self.replicates += replicates.count
        for name in ("summary", "tests", "winners"):
            for row in getattr(analysis, name)():
                self._frames[name].add((*cell.shown.values(), *row))
        for (metric, method), ours in analysis.estimates.items():
            self._note_estimate(cell, metric, method, ours)
            if self._study.average_over:
                sums = self._sums[tuple(cell.shown[name] for name in self._kept)][metric, method]
                sums.cells += 1
                sums.value += ours.value
                sums.our_variance += ours.se**2
                sums.variance += analysis.variance(ours)
        self._note_cell(replicates)

    def _caution(self, text: str, where: str) -> None:
        count, first = self._cautions.get(text, (0, where))
        self._cautions[text] = (count + 1, first)

    def _note_estimate(self, cell: Cell, metric: str, method: str, ours: Estimate) -> None:
        if ours.count:
            self._measured.add(metric)
        if ours.heavy_tailed:
            text = "A few replicates dominate the mean, so its standard error is unreliable"
            self._caution(text, f"{metric} of {method} at {cell}")

    def _note_cell(self, replicates: CellReplicates) -> None:
        study, cell = self._study, replicates.cell
        if cell.unit > 1 and replicates.count < _FEW_UNITS * cell.unit:
            text = (
                f"Each {cell.unit} replicates share one draw, which is the unit of standard errors "
                f"and tests, and there are few draws (under {_FEW_UNITS}), so those are unreliable"
            )
            self._caution(text, str(cell))
        if study.precision and largest_error(study, replicates) > study.precision:
            text = f"The cap max_replicates={study.max_replicates} came before the precision asked"
            self._caution(text, str(cell))
        for method, scores in zip(study.methods, replicates.scores, strict=True):
            for troubles, found in (
                (self.failures, scores.errors),
                (self.warnings, scores.warnings),
            ):
                if found:
                    first = Trouble(cell, min(found), found[min(found)])
                    troubles.setdefault(method.name, first).count += len(found)

    def notes(self) -> list[str]:
        cautions = [
            f"{text}: {first}{f', and {count - 1:,} more' if count > 1 else ''}."
            for text, (count, first) in self._cautions.items()
        ]
        empty = [m.name for m in self._study.metrics if m.name not in self._measured]
        return cautions + [f"No method gives what {name} needs, so it is empty." for name in empty]

    def frames(self) -> dict[str, pd.DataFrame]:
        """Call once, after the last cell."""
        for shown, group in self._sums.items():
            self._add_averages(dict(zip(self._kept, shown, strict=True)), group)
        return {name: frame.whole() for name, frame in self._frames.items()}

    def _add_averages(self, shown: dict[str, Any], group: dict[tuple[str, str], _Sums]) -> None:
        """Cells have independent draws, here and, it is assumed, in the paper."""
        study = self._study
        published = study.published.at(study.design, shown, study.methods, every_table=False)
        for (metric, method), sums in group.items():
            value = sums.value / sums.cells
            figure = published.figure("average", metric, method) if study.whole_grid else None
            judged = judge(value, sums.variance / sums.cells**2, figure)
            se = math.sqrt(sums.our_variance) / sums.cells
            row = (*shown.values(), method, metric, value, se, sums.cells, *judged)
            self._frames["averages"].add(row)
