"""What is said of one published figure."""

import math
from typing import NamedTuple

from simstudy.analysis.findings import AGREES, DIFFERS, Z_LIMIT
from simstudy.analysis.verdicts.spreads import Spread
from simstudy.study.published import Figure

# What a verdict that was in doubt rests on: more replicates, or ours alone, or what time allowed.
CONFIRMED, UNCONFIRMED, CAPPED = "confirmed", "unconfirmed", "capped"


class Judgement(NamedTuple):
    published: float = math.nan
    z: float = math.nan
    verdict: str = ""
    printed: str = ""
    source: str = ""
    note: str = ""
    band_low: float = math.nan
    band_high: float = math.nan
    cause: str = ""
    basis: str = ""
    scale: float = math.nan
    corrected: bool = False


def shown(figure: Figure) -> Judgement:
    """The figure without a verdict."""
    return Judgement(
        published=figure.value,
        printed=figure.printed,
        source=figure.table,
        note=figure.note,
        scale=figure.scale,
        corrected=figure.corrected,
    )


def judged(figure: Figure, spread: Spread, basis: str) -> Judgement:
    z, (low, high) = spread.z(figure), spread.band(figure)
    if abs(z) > Z_LIMIT:
        found = shown(figure)._replace(verdict=DIFFERS, cause=figure.cause)
    else:
        found = shown(figure)._replace(verdict=AGREES)
    return found._replace(z=z, band_low=low, band_high=high, basis=basis)
