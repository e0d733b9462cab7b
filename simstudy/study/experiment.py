"""An experiment: everything that decides a study's figures, and the settings that do not."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simstudy.study.design import Cell, Design
from simstudy.study.invocation import Invocation
from simstudy.study.method import Method
from simstudy.study.metric import Metric, Quantity
from simstudy.study.published import Published, PublishedCell

RESULTS = Path("results")


@dataclass(frozen=True)
class Settings:
    jobs: int | None  # None: the usable cores
    engine: str
    address: str | None
    out: Path
    store: Path
    strict: bool
    verify: bool = True  # spot-check stored fits, designs and methods
    confirm: bool = True  # draw more replicates before saying that a figure differs
    keep: int = 8192  # the most bytes of what a fit returned to store
    share: tuple[int, int] | None = None  # (i, n): compute only part i of n, counted from 1


@dataclass(frozen=True, kw_only=True)
class Described:
    name: str
    title: str
    paper: str
    table: str
    changed: bool
    invocation: Invocation
    layout: dict[str, Any]
    settings: Settings


@dataclass(frozen=True, kw_only=True)
class Simulation(Described):
    design: Design
    grid: dict[str, list[Any]]
    whole_grid: bool  # it is the experiment's own, so published averages apply
    cells: list[Cell]
    skipped: list[tuple[dict[str, Any], str]]
    remarks: list[str]
    methods: list[Method]
    metrics: list[Metric]  # the first is the main one
    quantities: list[Quantity]  # the metrics' own, and those the design always records
    pairs: list[tuple[str, str]]
    average_over: list[str]
    published: Published
    seed: int
    replicates: int
    precision: float | None
    max_replicates: int
    time_limit: float | None

    @property
    def fits(self) -> int:
        return len(self.cells) * len(self.methods) * self.replicates

    @property
    def objects_fingerprints(self) -> list[str]:
        """Of the code that was passed from Python, and so has no name to be found by."""
        parts: list[Design | Method | Quantity] = [self.design, *self.methods, *self.quantities]
        codes = [part.code for part in parts]
        return [code.fingerprint for code in codes if not code.reference]

    def published_at(self, shown: Mapping[str, Any]) -> PublishedCell:
        """A paper's table as it stands is judged against itself; any other study, against all."""
        every_table = self.changed or not self.table
        return self.published.at(self.design, shown, self.methods, every_table)


@dataclass(frozen=True, kw_only=True)
class Example(Described):
    """A worked example on real data, whose figures are judged to the digits printed."""

    reference: str
    published: Path
    data: Path | None


Experiment = Simulation | Example
