"""Does a published figure hold?"""

import math
from typing import NamedTuple

from simstudy.analysis.findings import AGREES, DIFFERS, Z_LIMIT
from simstudy.analysis.statistics import Estimate
from simstudy.study.design import Cell
from simstudy.study.published import Figure


class Judgement(NamedTuple):
    published: float = math.nan
    z: float = math.nan
    verdict: str = ""
    printed: str = ""
    source: str = ""
    note: str = ""


def papers_variance(ours: Estimate, cell: Cell, replicates: int | None) -> float:
    """The Monte Carlo variance of the paper's figure: our spread, at its replicate count."""
    between = ours.variance_between if cell.published_from_one_unit else 0.0
    return ours.variance_within / (replicates or ours.count or 1) + between


def verdict(z: float) -> str:
    return "" if math.isnan(z) else AGREES if abs(z) <= Z_LIMIT else DIFFERS


def judge(value: float, variance: float, figure: Figure | None) -> Judgement:
    """`variance` is ours plus the paper's. The paper's rounding is added here."""
    if figure is None:
        return Judgement()
    z = (value - figure.value) / math.sqrt(variance + figure.rounding)
    return Judgement(figure.value, z, verdict(z), figure.printed, figure.table, figure.note)
