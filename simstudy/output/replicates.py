"""replicates.parquet, written as the cells come so that memory does not grow with the study."""

import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from simstudy.analysis.findings import ESTIMAND, Study
from simstudy.analysis.values import replicate_columns
from simstudy.core.arrays import Floats
from simstudy.files.atomic import writing
from simstudy.output import parameters
from simstudy.output.claiming import Claimed
from simstudy.study.experiment import Simulation
from simstudy.study.replicates import CellReplicates

_ROWS_PER_GROUP = 100_000
_BLOCKS_PER_GROUP = 5_000


class _Block(NamedTuple):
    """The rows of one cell, method and estimand."""

    places: list[int]  # of its parameters and its method, among their values
    estimand: str
    size: int
    columns: Mapping[str, Floats]
    errors: Mapping[int, str]


def _axis(values: Sequence[Any]) -> Any:
    """An axis of lists, or one that mixes text and numbers, is written as text."""
    if not any(isinstance(value, tuple) for value in values):
        with suppress(pa.ArrowException, OverflowError):
            return pa.array(values, from_pandas=True)
    return pa.array(parameters.spell(values, values), pa.string())


class ReplicatesFile:
    """The rows wait in a file with no name, until the folder is written."""

    def __init__(self, study: Simulation, folder: Claimed) -> None:
        self._study, self._folder = study, folder.path
        axes = {**study.grid, "method": [method.name for method in study.methods]}
        self._axes = {name: _axis(values) for name, values in axes.items()}
        self._places = {
            name: {value: place for place, value in enumerate(values)}
            for name, values in study.grid.items()
        }
        self._blocks: list[_Block] = []
        self._rows = 0
        self._writer: Any = None
        with writing(folder.path):
            self._file: IO[bytes] = tempfile.TemporaryFile(dir=folder.path)  # noqa: SIM115
        folder.on_release.callback(self._release)

    def add(self, replicates: CellReplicates) -> None:
        cell = [places[replicates.cell.shown[name]] for name, places in self._places.items()]
        for method, estimand, columns in replicate_columns(self._study, replicates):
            errors = replicates.scores[method].errors
            self._blocks.append(
                _Block([*cell, method], estimand, replicates.count, columns, errors)
            )
            self._rows += replicates.count
            if self._rows >= _ROWS_PER_GROUP or len(self._blocks) >= _BLOCKS_PER_GROUP:
                self._flush()

    def finished(self) -> IO[bytes]:
        if self._blocks:
            self._flush()
        self._close()
        self._file.seek(0)
        return self._file

    def _flush(self) -> None:
        table = _table(self._blocks, self._axes, [metric.name for metric in self._study.metrics])
        self._blocks, self._rows = [], 0
        with writing(self._folder):
            if self._writer and not set(table.column_names) <= set(self._writer.schema.names):
                # These cells have a column that the earlier ones lacked, so the file starts anew.
                table = _joined(pq.read_table(self.finished()), table)
                self._file.seek(0)
                self._file.truncate()
            if self._writer is None:
                repeating = [*self._axes, ESTIMAND, "error"]
                self._writer = pq.ParquetWriter(self._file, table.schema, use_dictionary=repeating)
            self._writer.write_table(_joined(self._writer.schema.empty_table(), table))

    def _close(self) -> None:
        writer, self._writer = self._writer, None
        if writer:
            writer.close()

    def _release(self) -> None:
        for close in (self._close, self._file.close):
            with suppress(OSError):  # on a full disk, closing fails as the write did
                close()


def _joined(first: Any, second: Any) -> Any:
    """A column that one of them lacks is empty there."""
    table = pa.concat_tables([first, second], promote_options="default")
    for place, name in enumerate(table.column_names):
        if name.rstrip("_") == ESTIMAND and name not in {*first.column_names} & {
            *second.column_names
        }:
            table = table.set_column(place, name, table[name].fill_null(""))
    return table


def _table(blocks: Sequence[_Block], axes: Mapping[str, Any], metrics: Sequence[str]) -> Any:
    sizes = np.array([block.size for block in blocks])
    starts = np.cumsum(sizes) - sizes
    places = np.array([block.places for block in blocks]).T
    columns = {
        name: axis.take(np.repeat(own, sizes))
        for (name, axis), own in zip(axes.items(), places, strict=True)
    }
    columns["replicate"] = np.arange(sizes.sum()) - np.repeat(starts, sizes)
    if any(block.estimand for block in blocks):
        estimands = pa.array([block.estimand for block in blocks])
        columns[ESTIMAND + "_" * (ESTIMAND in axes)] = estimands.take(
            np.repeat(np.arange(len(blocks)), sizes)
        )
    columns |= dict.fromkeys([*metrics, "error"])  # before the columns that only plots need
    for name in blocks[0].columns:
        columns[name] = np.concatenate([block.columns[name] for block in blocks])
    columns["error"] = pa.nulls(sizes.sum(), pa.string())
    if any(block.errors for block in blocks):
        messages = [block.errors.get(row) for block in blocks for row in range(block.size)]
        columns["error"] = pa.array(messages, pa.string())
    return pa.table(columns)


def write_replicates(frame: pd.DataFrame, study: Study, file: IO[bytes]) -> None:
    """Replicates that were computed elsewhere."""
    columns = {
        name: _axis(column.tolist()) if name in study["grid"] else pa.array(column)
        for name, column in frame.items()
    }
    pq.write_table(pa.table(columns), file)


def read_replicates(path: Path, study: Study) -> pd.DataFrame:
    frame = pd.read_parquet(path)
    for name, values in study["grid"].items():
        if frame[name].dtype.kind == "O" and not all(isinstance(v, str | bool) for v in values):
            frame[name] = parameters.restore(frame[name], values)
    return frame
