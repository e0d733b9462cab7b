"""Gather the cells of a run, one at a time, into frames and remarks."""

import pandas as pd

from simstudy.analysis.averages import Averages
from simstudy.analysis.cells import CellAnalysis, Row
from simstudy.analysis.findings import COLUMNS, ESTIMAND, TARGET_COLUMNS
from simstudy.analysis.remarks import Remarks
from simstudy.analysis.verdicts import More, Referee
from simstudy.errors import InputError
from simstudy.study.experiment import Simulation
from simstudy.study.replicates import CellReplicates

_ROWS_PER_CHUNK = 5_000


class _Frame:
    """Rows are packed into columns as they come, which takes a fraction of the memory."""

    def __init__(self, width: int) -> None:
        self._columns = range(width)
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
    def __init__(self, study: Simulation, more: More | None = None) -> None:
        """`more` draws further replicates of a cell, to settle a verdict."""
        self._study, self.referee = study, Referee(study, more)
        self._frames = {name: _Frame(len(self._columns(name))) for name in COLUMNS}
        self._averages = Averages(study, self.referee)
        self._estimands: dict[str, None] = {}
        self.remarks = Remarks(study)
        self.replicates = 0  # summed over the cells

    @property
    def estimands(self) -> list[str]:
        return [name for name in self._estimands if name]

    def add(self, replicates: CellReplicates) -> None:
        analysis = CellAnalysis(self._study, replicates, self.referee.cell(replicates))
        self.replicates += replicates.count
        shown = tuple(replicates.cell.shown.values())
        for name in ("summary", "tests", "winners"):
            for row in getattr(analysis, name)():
                self._frames[name].add(shown + row)
        self._averages.add(replicates, analysis.samples)
        self.remarks.add(replicates, analysis.samples)
        self._estimands |= dict.fromkeys(subject.estimand for subject in analysis.samples)
        if ESTIMAND in self._study.grid and self.estimands:
            raise InputError(f"with several estimands, no parameter may be called {ESTIMAND}")

    def notes(self) -> list[str]:
        return self.remarks.notes() + self.referee.notes()

    def frames(self) -> dict[str, pd.DataFrame]:
        """Call once, after the last cell and before `notes`."""
        self.remarks.check_names()
        for row in self._averages.rows():
            self._frames["averages"].add(row)
        return {name: self._in_use(name, frame.whole()) for name, frame in self._frames.items()}

    def _parameters(self, frame: str) -> list[str]:
        left_out = self._study.average_over if frame == "averages" else []
        return [name for name in self._study.grid if name not in left_out]

    def _columns(self, frame: str) -> list[str]:
        return [*self._parameters(frame), ESTIMAND, *COLUMNS[frame], *TARGET_COLUMNS[frame]]

    def _in_use(self, name: str, frame: pd.DataFrame) -> pd.DataFrame:
        """Name the columns. One whose name a parameter has taken gets an underscore after it."""
        metrics, parameters = self._study.metrics, self._parameters(name)
        unused = set() if self.estimands else {ESTIMAND}
        if all(isinstance(metric.best, str) and not metric.under_null for metric in metrics):
            unused |= {*TARGET_COLUMNS[name]}
        kept = dict(enumerate(parameters))
        for place, column in enumerate(self._columns(name)):
            if place not in kept and column not in unused:
                kept[place] = f"{column}_" if column in parameters else column
        return frame[list(kept)].set_axis(list(kept.values()), axis="columns")
