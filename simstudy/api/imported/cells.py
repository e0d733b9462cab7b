"""The rows of each cell, measured with the functions that measure a fit of our own."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simstudy.analysis.findings import ESTIMAND
from simstudy.analysis.values import replicate_columns
from simstudy.api.imported.rows import ImportedRows
from simstudy.batches import Address, Draws, Fits, NotApplicable
from simstudy.config import limits
from simstudy.core.arrays import Floats
from simstudy.errors import InputError
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation
from simstudy.study.metric import Quantity
from simstudy.study.replicates import CellReplicates, Scores

_FACTS = ("truth", "null")


class Group(NamedTuple):
    cell: Cell
    places: NDArray[np.intp]  # of its rows in the table
    labels: NDArray[np.intp]  # the codes of its replicates, in order


def groups(rows: ImportedRows) -> list[Group]:
    factors = rows.parameters
    codes = np.array([each.codes for each in factors.values()] or [np.zeros(rows.size, int)])
    order = np.lexsort(codes[::-1])
    starts = np.flatnonzero(np.diff(codes[:, order]).any(axis=0)) + 1
    limits.within(len(starts) + 1, limits.CELLS, "cells")
    found = []
    for places in np.split(order, starts):
        shown = {name: each.levels[each.codes[places[0]]] for name, each in factors.items()}
        cell = Cell(shown, shown, Address(0), "", 1, False)
        found.append(Group(cell, places, np.unique(rows.replicate.codes[places])))
    return found


def measured(study: Simulation, rows: ImportedRows, group: Group) -> CellReplicates:
    cell, places, labels = group
    scores, estimands = [Scores() for _ in study.methods], rows.estimand.levels
    slots = np.searchsorted(labels, rows.replicate.codes[places])
    blocks = rows.method.codes[places] * len(estimands) + rows.estimand.codes[places]
    for block in np.unique(blocks):
        own, (method, estimand) = blocks == block, divmod(block, len(estimands))
        held = [name for name in rows.numbers if name not in rows.lacking[method]]
        columns = {name: np.full(len(labels), np.nan) for name in held}
        for name in held:
            columns[name][slots[own]] = rows.numbers[name][places[own]]
        for key, values in _record(study.quantities, columns, len(labels)):
            scores[method].values.setdefault(key, {})[estimands[estimand]] = values
    return CellReplicates(cell, len(labels), scores)


def _record(
    quantities: Sequence[Quantity], columns: dict[str, Floats], count: int
) -> Iterator[tuple[str, Floats]]:
    if "null" not in columns and "truth" in columns:
        columns["null"] = np.where(np.isnan(columns["truth"]), np.nan, columns["truth"] == 0)
    facts = {name: columns.pop(name) for name in _FACTS if name in columns}
    if "df" in columns and np.isnan(columns["df"]).all():
        del columns["df"]  # this method's intervals are normal
    fits, draws = Fits(columns), Draws(range(count), (), facts)
    for quantity in quantities:
        try:
            values = quantity.code.load()(fits, draws, **quantity.options)
        except NotApplicable:
            continue
        except ValueError as problem:
            raise InputError(f"{quantity.name} cannot be measured: {problem}") from None
        if isinstance(values, np.ndarray):
            yield quantity.key, values


class ReplicatesTable:
    """With the columns of replicates.parquet, and the table's own labels for the replicates."""

    def __init__(self, study: Simulation, rows: ImportedRows) -> None:
        self._study, self._labels = study, pd.Series(rows.replicate.levels)
        self._keys: list[tuple[Any, ...]] = []
        self._blocks: list[dict[str, Any]] = []

    def add(self, replicates: CellReplicates, group: Group) -> None:
        for method, estimand, columns in replicate_columns(self._study, replicates):
            name = self._study.methods[method].name
            self._keys.append((*replicates.cell.shown.values(), name, estimand))
            self._blocks.append({"replicate": group.labels} | columns)

    def whole(self) -> pd.DataFrame:
        grid, blocks = self._study.grid, self._blocks
        owners = np.repeat(np.arange(len(blocks)), [len(block["replicate"]) for block in blocks])
        keys = pd.DataFrame(self._keys).take(owners).reset_index(drop=True)
        numbers = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
        columns: dict[str, Any] = {name: keys[i] for i, name in enumerate([*grid, "method"])}
        columns["replicate"] = self._labels.take(numbers.pop("replicate")).reset_index(drop=True)
        if any(key[-1] for key in self._keys):
            columns[ESTIMAND] = keys[len(grid) + 1]
        metrics = {metric.name: numbers[metric.name] for metric in self._study.metrics}
        return pd.DataFrame(columns | metrics | {"error": None} | numbers)
