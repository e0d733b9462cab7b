"""The result of a study."""

import io
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from simstudy.analysis.findings import Findings
from simstudy.errors import SimstudyError
from simstudy.output.folder import REPLICATES, read_content_key, read_findings, read_manifest
from simstudy.output.replicates import read_replicates
from simstudy.report import documents
from simstudy.report.view import View
from simstudy.study.invocation import user_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """What `run`, `load` and `summarize` return.

    The frames have the columns of the files of the same name.
    """

    def __init__(
        self, findings: Findings, folder: Path | None, replicates: pd.DataFrame | None = None
    ) -> None:
        self._findings, self._replicates = findings, replicates
        self._folder = folder and folder.absolute()
        self._key = folder and read_content_key(folder)
        self._manifest = read_manifest(folder) if folder else {}

    @property
    def _view(self) -> View:
        return View(self._findings)

    @property
    def folder(self) -> Path | None:
        """None if nothing was written."""
        return self._folder

    @property
    def study(self) -> dict[str, Any]:
        """The resolved configuration, failures and notes, as in study.json."""
        return dict(self._findings.study)

    @property
    def manifest(self) -> dict[str, Any]:
        """Versions, timings and counts of fits. It is empty in a fresh clone."""
        return self._manifest

    @property
    def summary(self) -> pd.DataFrame:
        return self._findings.summary

    @property
    def tests(self) -> pd.DataFrame:
        return self._findings.tests

    @property
    def winners(self) -> pd.DataFrame:
        return self._findings.winners

    @property
    def averages(self) -> pd.DataFrame:
        return self._findings.averages

    @cached_property
    def replicates(self) -> pd.DataFrame:
        """One row for each fit, read from the folder when first asked for."""
        if self._replicates is not None or self._folder is None:
            return self._replicates
        study, path = self._findings.study, self._folder / REPLICATES
        if not study["replicates"]:
            raise SimstudyError(f"{study['name']} is a worked example, which has no replicates")
        if not path.is_file() or read_manifest(self._folder).get("findings") != self._key:
            raise SimstudyError(
                f"{path} is missing, or is another run's; regenerate it with: {study['command']}"
            )
        return read_replicates(path, study)

    def to_latex(self) -> str:
        """The table, ready for \\input. It needs booktabs."""
        return documents.table_latex(self._view)

    def to_markdown(self) -> str:
        return documents.table_markdown(self._view)

    def plot(self) -> "Figure":
        """The study's main figure. `simstudy.plots` has the others."""
        from simstudy.report.figures import main_figure

        return main_figure(self._view)

    def _repr_html_(self) -> str:
        from simstudy.report.page import fragment

        return fragment(self._view)

    def __repr__(self) -> str:
        from simstudy.report.terminal import show

        show(self._findings, text := io.StringIO())
        return text.getvalue().rstrip()


def load(folder: str | os.PathLike[str]) -> Result:
    """Open an output folder, such as "results/table4". This runs no code and computes nothing."""
    path = user_path(os.fspath(folder))
    return Result(read_findings(path), path)
