"""Which fits of a format 1 store a study can use."""

from dataclasses import dataclass

from simstudy.store.archive import Store
from simstudy.store.records import Record
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation
from simstudy.study.method import Method


@dataclass(frozen=True)
class Inherited:
    record: Record
    columns: dict[str, str]  # the array of each of the study's quantities that it holds, by key
    vouched: bool  # all of its code is built in and gives what it gave then


def inherited(store: Store, study: Simulation, cell: Cell, method: Method) -> list[Inherited]:
    return []
