"""The interface that the built-in designs, methods and metrics are written on.

Most code is fast enough with `simstudy.batched`. These names let a design draw whole blocks in
its own layout, and let methods share work and skip every copy.
"""

from simstudy.study.batching import batched, raw
from simstudy.study.draws import Draws
from simstudy.study.estimands import MOST as MOST_ESTIMANDS
from simstudy.study.estimands import Named, stack
from simstudy.study.fits import Fit, Fits, NotApplicable, predictions
from simstudy.study.grouped import Grouped, in_lanes
from simstudy.study.returns import Reading
from simstudy.study.samplers import Sampler, batch_for, check_size, require
from simstudy.study.streams import Address, Stream

__all__ = [
    "MOST_ESTIMANDS",
    "Address",
    "Draws",
    "Fit",
    "Fits",
    "Grouped",
    "Named",
    "NotApplicable",
    "Reading",
    "Sampler",
    "Stream",
    "batch_for",
    "batched",
    "check_size",
    "in_lanes",
    "predictions",
    "raw",
    "require",
    "stack",
]
