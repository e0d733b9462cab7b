"""Draw replicate 0 of each cell, to see that the design works and what facts it gives."""

import sys
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import Any, NamedTuple

from simstudy.errors import ImpossibleCell, describe
from simstudy.study.design import Cell, Design, make_sampler
from simstudy.study.streams import globals_kept


class FirstDraw(NamedTuple):
    facts: tuple[str, ...] = ()
    impossible: str = ""
    error: str = ""


def first_draws(design: Design, cells: Sequence[Cell], time_limit: float | None) -> list[FirstDraw]:
    loaded = design.code.load()
    with (
        redirect_stdout(sys.stderr),
        warnings.catch_warnings(action="ignore"),
        globals_kept(),
        design.code.active(),
    ):
        return [_first_draw(loaded, cell) for cell in cells]


def _first_draw(design: Any, cell: Cell) -> FirstDraw:
    try:
        draws = make_sampler(design, cell.values).draw(cell.address, range(1))
    except ImpossibleCell as rule:
        return FirstDraw(impossible=str(rule) or "the design rules it out")
    except (Exception, SystemExit) as problem:
        return FirstDraw(error=describe(problem))
    return FirstDraw((*draws.shared, *draws.each))
