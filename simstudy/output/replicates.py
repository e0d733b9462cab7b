"""replicates.parquet, written a cell at a time so that memory does not grow with the study."""

from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from simstudy.analysis.cells import metric_values
from simstudy.study.experiment import Simulation
from simstudy.study.replicates import CellReplicates

_ROWS_PER_GROUP = 100_000
_TABLES_PER_GROUP = 500


def _axis(values: list[Any]) -> Any:
    """An axis that mixes text and numbers is written as text."""
    try:
        return pa.array(values)
    except (pa.ArrowException, OverflowError):
        return pa.array(map(str, values))


def _messages(by_replicate: dict[int, str], count: int) -> Any:
    if not by_replicate:
        return pa.nulls(count, pa.string())
    return pa.array([by_replicate.get(replicate) for replicate in range(count)], pa.string())


class ReplicatesWriter:
    def __init__(self, study: Simulation, file: IO[bytes]) -> None:
        self._study, self._file = study, file
        self._axes = {name: _axis(values) for name, values in study.grid.items()}
        self._positions = {
            name: {value: index for index, value in enumerate(values)}
            for name, values in study.grid.items()
        }
        self._methods = pa.array([method.name for method in study.methods])
        self._tables: list[Any] = []
        self._rows = 0
        self._writer: Any = None

    def add(self, replicates: CellReplicates) -> None:
        study, count = self._study, replicates.count
        for method, scores in enumerate(replicates.scores):
            columns = {
                name: pa.repeat(self._axes[name][self._positions[name][value]], count)
                for name, value in replicates.cell.shown.items()
            }
            columns["method"] = pa.repeat(self._methods[method], count)
            columns["replicate"] = pa.array(np.arange(count))
            for metric in study.metrics:
                values = metric_values(replicates, method, metric)
                columns[metric.name] = pa.array(np.ascontiguousarray(values))
            columns["error"] = _messages(scores.errors, count)
            self._tables.append(pa.table(columns))
            self._rows += count
            if self._rows >= _ROWS_PER_GROUP or len(self._tables) >= _TABLES_PER_GROUP:
                self._flush()

    def _flush(self) -> None:
        table = pa.concat_tables(self._tables)
        if self._writer is None:
            repeating = [*self._axes, "method", "error"]
            self._writer = pq.ParquetWriter(self._file, table.schema, use_dictionary=repeating)
        self._writer.write_table(table)
        self._tables, self._rows = [], 0

    def finish(self) -> None:
        if self._tables:
            self._flush()
        self.close()
        self._file.seek(0)

    def close(self) -> None:
        writer, self._writer = self._writer, None
        if writer:
            writer.close()
