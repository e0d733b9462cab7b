"""Regenerate the simulation tables of statistics papers, and see whether their figures hold.

The public names are those below, and those of `simstudy.estimators`, `simstudy.plots` and
`simstudy.batches`. Everything else is private, and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from simstudy.errors import ImpossibleCell, InputError, SimstudyError

if TYPE_CHECKING:
    from simstudy.api.fit import Analysis, fit
    from simstudy.api.functions import replay, run
    from simstudy.api.replay import Replay
    from simstudy.api.result import Result, load
    from simstudy.api.summarize import summarize
    from simstudy.study.batching import batched
    from simstudy.study.draws import Draw
    from simstudy.study.fits import Fit

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "Draw",
    "Fit",
    "ImpossibleCell",
    "InputError",
    "Replay",
    "Result",
    "SimstudyError",
    "batched",
    "fit",
    "load",
    "replay",
    "run",
    "summarize",
]

# Imported on first use, so that workers and `simstudy list` start without pandas or Hydra.
_HOMES = {
    "Draw": "study.draws",
    "Fit": "study.fits",
    "Replay": "api.replay",
    "Result": "api.result",
    "batched": "study.batching",
    "Analysis": "api.fit",
    "fit": "api.fit",
    "summarize": "api.summarize",
    "load": "api.result",
    "replay": "api.functions",
    "run": "api.functions",
}


def __getattr__(name: str) -> Any:
    if name in ("batches", "estimators", "plots"):
        return importlib.import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__", "batches", "estimators", "plots"]
