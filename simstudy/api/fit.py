"""`simstudy.fit`, and what it returns."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from simstudy.progress import Progress
from simstudy.realdata import choices, frames, output, tables
from simstudy.realdata.dataset import read_new, read_training
from simstudy.realdata.fitting import fit_all
from simstudy.realdata.outcome import Outcome
from simstudy.realdata.request import Request, at_home, make_request
from simstudy.tables import html, latex

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Analysis:
    """What `fit` returns. The frames have the columns of the files of the same name."""

    def __init__(self, request: Request, outcome: Outcome) -> None:
        self._request, self._outcome = request, outcome

    @cached_property
    def errors(self) -> pd.DataFrame:
        return frames.errors(self._outcome)

    @cached_property
    def choices(self) -> pd.DataFrame:
        return choices.as_frame(self._outcome)

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        return frames.coefficients(self._outcome)

    @cached_property
    def fitted(self) -> pd.DataFrame:
        return frames.fitted(self._outcome)

    @cached_property
    def predictions(self) -> pd.DataFrame | None:
        """None without `predict`."""
        new = self._outcome.new
        return frames.predictions(self._outcome, new) if new else None

    @property
    def models(self) -> dict[str, Any]:
        """Fitted to all rows, by id. A search on the second of several responses is "ID-2"."""
        return {self._outcome.name_of(fit): fit.model for fit in self._outcome.fits}

    @cached_property
    def plots(self) -> "Mapping[str, Figure]":
        """By the names of their files, such as "pls-scree". Each is drawn when asked for."""
        from simstudy.realdata.figures import Plots

        return Plots(self._outcome)

    @property
    def notes(self) -> list[str]:
        """What was assumed in reading the data, and the methods' warnings."""
        data, new, fits = self._outcome.data, self._outcome.new, self._outcome.fits
        warnings = [f"{fit.method}: {warning}" for fit in fits for warning in fit.warnings]
        return [*data.notes, *(new.notes if new else []), *warnings]

    def to_latex(self) -> str:
        """The tables, ready for \\input. They need booktabs."""
        return latex.render(*tables.tables(self._outcome, self._request.top, self._request.top))

    def save(self, folder: str | os.PathLike[str], *, progress: bool = True) -> None:
        """Write the tables and the plots, as `out` does."""
        with Progress(quiet=not progress) as listener:
            output.write(self._outcome, self._request, Path(at_home(folder)), listener)

    def _text(self, colour: bool = False) -> str:
        # Without a folder, this is the only place where the command's predictions can be had.
        rows = self._request.top if self._request.out else None
        return tables.as_text(self._outcome, self._request.top, rows, colour=colour)

    def __repr__(self) -> str:
        return self._text().rstrip()

    def _repr_html_(self) -> str:
        opening = (f"<p>{html.escape(line)}</p>" for line in tables.opening(self._outcome))
        shown = tables.tables(self._outcome, self._request.top, self._request.top)
        return "\n".join([*opening, *map(html.render, shown)])


def analyse(request: Request, progress: Progress) -> Analysis:
    """All but the writing. A folder that could not be written is refused before the fits."""
    data = read_training(request)
    new = read_new(request.new, data, request.drop_missing) if request.new else None
    if request.out:
        output.claim(request, request.out)
    return Analysis(request, fit_all(request, data, new, progress))


def fit(
    data: str | os.PathLike[str] | pd.DataFrame,
    response: str | Sequence[str] | None = None,
    method: str | Sequence[str] | None = None,
    *,
    progress: bool = True,
    **keys: Any,
) -> Analysis:
    """Fit regressions to a file or a DataFrame, and validate all of them on the same folds.

    `keys` are those of `simstudy fit`, with lists and numbers as Python writes them, and `predict`
    takes a DataFrame too. Keys with a dot are passed as `**{"pls.n_components": 2}`.
    """
    request = make_request(data, {"response": response, "method": method} | keys)
    with Progress(quiet=not progress) as listener:
        analysis = analyse(request, listener)
    if request.out:
        analysis.save(request.out, progress=progress)
    return analysis
