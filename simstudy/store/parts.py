"""One stored file: one method's scores on consecutive replicates of one cell. See docs/store.md."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from simstudy.engine.scoring import Scores
from simstudy.study.streams import digest

_NAME = re.compile(r"([0-9a-f]{16})\.([0-9a-f]{8})\.(\d+)-(\d+)\.([0-9a-f]{16})\.parquet")
_SPARSE = {"error": pa.string(), "warning": pa.string(), "time_limit": pa.float64()}


class Damaged(Exception):
    """A file does not hold what its name says."""


def columns_key(quantities: Sequence[str]) -> str:
    return digest(sorted(quantities))[:8]


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@dataclass(frozen=True)
class Part:
    path: Path
    method: str
    columns: str
    replicates: range
    checksum: str

    @classmethod
    def at(cls, path: Path) -> Self | None:
        """None if simstudy did not name this file."""
        if not (match := _NAME.fullmatch(path.name)):
            return None
        return cls(path, match[1], match[2], range(int(match[3]), int(match[4])), match[5])

    def content(self) -> bytes:
        content = self.path.read_bytes()
        if _checksum(content) != self.checksum:
            raise Damaged
        return content

    def _table(self) -> Any:
        try:
            table = pq.ParquetFile(pa.BufferReader(self.content())).read(use_threads=False)
        except pa.ArrowException:
            raise Damaged from None
        if len(table) != len(self.replicates):
            raise Damaged
        return table

    def about(self) -> dict[str, Any]:
        """The design, cell, seed, method and quantities that it was written for."""
        about: dict[str, Any] = json.loads(self._table().schema.metadata[b"simstudy"])
        return about

    def read(self, quantities: Sequence[str]) -> Scores:
        table, start = self._table(), self.replicates.start
        values = np.column_stack([table[key].to_numpy() for key in quantities])
        return Scores(start, values, *(_sparse(table[name], start) for name in _SPARSE))


def _sparse(column: Any, start: int) -> dict[int, Any]:
    if column.null_count == len(column):
        return {}
    return {start + row: value for row, value in enumerate(column.to_pylist()) if value is not None}


def dense(values: Mapping[int, Any], replicates: range, kind: Any) -> Any:
    if not values:
        return pa.nulls(len(replicates), kind)
    return pa.array([values.get(replicate) for replicate in replicates], kind)


def encode(
    method: str, quantities: Sequence[str], scores: Scores, about: Mapping[str, Any]
) -> tuple[str, bytes]:
    """The name and the content of a part."""
    replicates = range(scores.start, scores.stop)
    columns = dict(zip(quantities, np.ascontiguousarray(scores.values.T), strict=True))
    sparse: tuple[Mapping[int, Any], ...] = (scores.errors, scores.warnings, scores.timeouts)
    for (name, kind), values in zip(_SPARSE.items(), sparse, strict=True):
        columns[name] = dense(values, replicates, kind)
    table = pa.table(columns, metadata={"simstudy": json.dumps(about, default=repr)})
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, use_dictionary=False, write_statistics=False)
    content = sink.getvalue().to_pybytes()
    name = f"{method}.{columns_key(quantities)}.{scores.start}-{scores.stop}.{_checksum(content)}"
    return f"{name}.parquet", content
