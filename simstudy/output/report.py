"""One page for all the output folders under some roots."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from simstudy.analysis.findings import Findings
from simstudy.errors import InputError
from simstudy.files.atomic import write_file
from simstudy.output.folder import (
    REPLICATES,
    folders_in,
    read_content_key,
    read_findings,
    read_manifest,
)
from simstudy.output.replicates import read_replicates
from simstudy.report.page import Section, page

_MARK = "<!-- Written by simstudy report -->\n"
_MOST_REPLICATES = 3_000_000  # rows, which are read whole


def write_report(roots: Sequence[Path], out: Path, say: Callable[[str], None]) -> None:
    if out.exists() and not out.read_bytes().endswith(_MARK.encode()):
        raise InputError(f"{out} is not a report of simstudy's; choose another name with out=")
    sections = [section for root in roots for section in _sections(root, say)]
    say(f"Setting {len(sections)} results into one page")
    write_file(out, page(sections) + _MARK)


def _sections(root: Path, say: Callable[[str], None]) -> list[Section]:
    found = []
    for folder in folders_in(root):
        try:
            findings = read_findings(folder)
            found.append(Section(findings, partial(_replicates, folder, findings)))
        except InputError as error:
            say(f"Left out: {error}")
    if not found:
        raise InputError(f"there are no results in {root}; make some with `simstudy run table4`")
    return found


def _replicates(folder: Path, findings: Findings) -> pd.DataFrame | None:
    """None if they are missing, as in a fresh clone, or damaged, or another run's, or too many."""
    path = folder / REPLICATES
    try:
        ours = read_manifest(folder).get("findings") == read_content_key(folder)
        few = pq.read_metadata(path).num_rows <= _MOST_REPLICATES
        return read_replicates(path, findings.study) if ours and few else None
    except (OSError, ValueError):
        return None
