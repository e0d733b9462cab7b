"""How often a right figure is said to differ, and how often a wrong one is caught.

Each cell has a paper with 200 replicates and a study with 200 others. The paper's figures are
written to a file and read back, and all judging is the package's own; only the fits are left out.
"""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.timing import Measurement
from simstudy.analysis.findings import DIFFERS
from simstudy.analysis.samples import Subject, sample_of
from simstudy.analysis.verdicts import Referee
from simstudy.config.experiment import load_experiment
from simstudy.core.arrays import Floats
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation
from simstudy.study.replicates import CellReplicates, Scores

REPLICATES = 200
_CODE = """
def design(rng, cell=0): return 0.0
def method(x): return x
def value(fit, draw): return fit
"""
_STUDY = """
design: own.py:design
grid: {{cell: {cells}}}
methods: [own.py:method]
metrics: [{metric}]
replicates: {replicates}
published: {{file: paper.csv, replicates: {replicates}}}
"""


def _sd(values: Floats) -> float:
    return float(np.std(values, ddof=1))


def _mean(values: Floats) -> str:
    return f"{values.mean():.4f}"


@dataclass(frozen=True)
class Kind:
    name: str
    draw: Callable[[np.random.Generator, int], Floats]
    wrong: Sequence[float]  # figures that no paper would get
    goal: float  # the most false alarms
    metric: str = "own.py:value"
    printed: Callable[[Floats], str] = _mean


def _heavy(rng: np.random.Generator, count: int) -> Floats:
    return rng.lognormal(0, 1.8, count)


KINDS = [
    Kind("A normal mean", lambda rng, n: rng.normal(size=n), [-0.4, 0.4], 0.01),
    Kind("A mean of squared errors", lambda rng, n: rng.normal(size=n) ** 2, [0.5, 1.7], 0.01),
    Kind(
        "A rate near 100, which one replicate in 250 pulls down",
        lambda rng, n: 100 - (rng.random(n) < 1 / 250) * rng.uniform(10, 50, n),
        [98.5],
        0.01,
    ),
    Kind("A mean with a heavy tail", _heavy, [1.7, 50], 0.02),
    Kind(
        "empirical_se of a skewed estimate",
        lambda rng, n: rng.lognormal(0, 1, n),
        [0.7, 20],
        0.02,
        "empirical_se",
        lambda values: f"{_sd(values):.4f}",
    ),
    Kind("A proportion near 1", lambda rng, n: 1.0 * (rng.random(n) > 1 / 250), [0.95], 0.01),
    Kind(
        "A median with ties",
        lambda rng, n: 1.0 * rng.poisson(3.5, n),
        [2, 5],
        0.01,
        "{use: 'own.py:value', statistic: median}",
        lambda values: f"{np.median(values):.1f}",
    ),
    Kind(
        "The 0.9 quantile of a heavy tail",
        _heavy,
        [3.3, 30],
        0.01,
        "{use: 'own.py:value', statistic: quantile, q: 0.9}",
        lambda values: f"{np.quantile(values, 0.9):.3f}",
    ),
    Kind(
        "A mean with a heavy tail, and its printed error",
        _heavy,
        [],
        0.02,
        printed=lambda values: f"{_mean(values)} ({_sd(values) / len(values) ** 0.5:.4f})",
    ),
]


def _study(kind: Kind, figures: Sequence[str], confirm: bool) -> Simulation:
    name = "empirical_se" if kind.metric == "empirical_se" else "value"
    metric = kind.metric.replace("{use:", "{name: value, use:")
    rows = [f"{cell},method,{name},{text}" for cell, text in enumerate(figures)]
    keys = {"cells": list(range(len(figures))), "metric": metric, "replicates": REPLICATES}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "own.py").write_text(_CODE)
        (folder / "paper.csv").write_text("\n".join(["cell,method,metric,printed", *rows]))
        (folder / "study.yaml").write_text(_STUDY.format(**keys))
        study = load_experiment(str(folder / "study.yaml"), {"confirm": confirm})
    assert isinstance(study, Simulation)
    return study


def differing(kind: Kind, figures: Sequence[str], confirm: bool = True) -> float:
    """The share of the figures that get `differs`, each against a study of its own."""
    study = _study(kind, figures, confirm)
    subject = Subject(study.metrics[0], "method")

    def more(cell: Cell, count: int, *_: object) -> CellReplicates:
        values = kind.draw(np.random.default_rng([0, cell.shown["cell"]]), 20 * REPLICATES)
        recorded = {subject.metric.quantity.key: {"": values[:count]}}
        return CellReplicates(cell, count, [Scores(recorded)])

    referee, verdicts = Referee(study, more), []
    for cell in study.cells:
        ours = more(cell, REPLICATES)
        judged = referee.cell(ours).estimate(subject, sample_of(study, ours, subject))
        assert (judged.band_low <= judged.published <= judged.band_high) == (abs(judged.z) <= 3)
        verdicts.append(judged.verdict)
    return verdicts.count(DIFFERS) / len(verdicts)


def false_alarms(kind: Kind, cells: int, confirm: bool = True) -> float:
    papers = (kind.draw(np.random.default_rng([1, cell]), REPLICATES) for cell in range(cells))
    return differing(kind, [kind.printed(values) for values in papers], confirm)


def caught(kind: Kind, wrong: float, cells: int) -> float:
    return differing(kind, [f"{wrong:.4f}"] * cells)


def measure(cells: int = 2_000, wrong_cells: int = 1_000) -> Iterator[Measurement]:
    for kind in KINDS:
        tries = wrong_cells if kind in KINDS[:5] else wrong_cells // 5  # quantiles are slow
        alarms, unconfirmed = (false_alarms(kind, cells, confirm) for confirm in (True, False))
        reached = "reached" if alarms <= kind.goal else "MISSED"
        parts = [
            f"false alarms {alarms:.2%} (at most {kind.goal:.0%} {reached})",
            f"{unconfirmed:.2%} with confirm=false",
            *(f"{each:g} caught {caught(kind, each, tries):.1%}" for each in kind.wrong),
        ]
        yield Measurement(kind.name, "; ".join(parts))
