"""The fitted models of one data set, with their predictions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simstudy.core.arrays import Floats, Ints
from simstudy.realdata.dataset import Dataset


@dataclass(frozen=True)
class Fit:
    """One estimator on one or several responses. The arrays are (rows, responses)."""

    method: str
    label: str
    options: str  # as typed
    responses: list[str]
    model: Any
    fitted: Floats | None = None
    validated: Floats | None = None  # each row by the model of the fold that left it out
    predicted: Floats | None = None  # the rows of the second file
    fold_models: Sequence[Any] = ()
    warnings: Sequence[str] = ()

    def by_response(self, attribute: str, column: int) -> Any:
        """One response's part of an attribute of the model, or NaN if it has none."""
        if not hasattr(self.model, attribute):
            return np.nan
        values = getattr(self.model, attribute)
        return values[column] if len(self.responses) > 1 else values


@dataclass(frozen=True)
class Outcome:
    data: Dataset
    new: Dataset | None
    fits: list[Fit]
    folds: list[Ints]  # the rows that each leaves out; none without validation
    blocks: bool  # whether a fold's rows are consecutive
    baseline: Floats | None  # validated predictions by the mean alone, shaped like Y

    def each(self) -> Iterator[tuple[str, Fit, int]]:
        """Every response with each of its fits and its column there."""
        for response in self.data.Y:
            for fit in self.fits:
                if response in fit.responses:
                    yield response, fit, fit.responses.index(response)

    def name_of(self, fit: Fit) -> str:
        """Its id, with the response's position if the method takes them one by one."""
        responses = list(self.data.Y)
        if fit.responses == responses:
            return fit.method
        return f"{fit.method}-{responses.index(fit.responses[0]) + 1}"
