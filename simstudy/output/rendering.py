"""Findings as the bytes of an output folder's files. Nothing here touches the disk."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from simstudy.analysis.findings import Findings, Study
from simstudy.output import digits
from simstudy.output.claiming import Earlier
from simstudy.output.folder import MANIFEST, REPLICATES, STUDY, parse_findings, to_json
from simstudy.output.frames import frame_bytes
from simstudy.report import painter
from simstudy.report.documents import DOCUMENTS, documents
from simstudy.report.view import View

_TIMES_KEPT = (
    "Only the times differ from those in the output folder, so its tables keep the earlier ones; "
    "delete its summary.csv to replace them"
)


@dataclass(frozen=True)
class Rendered:
    findings: Findings  # at full precision, with the names of the files in its study
    files: dict[str, bytes]  # all but the replicates and the manifest
    remarks: list[str]  # for the person who ran it


def render(findings: Findings, earlier: Earlier, fingerprints: Any = None) -> Rendered:
    """Where the `earlier` files hold these findings but for times and last digits, those stay.

    Times are replaced if `fingerprints` shows that the code is not the one that was timed.
    """
    findings = _with_file_names(findings)
    study = findings.study
    # A paper may print every digit of a worked example, so those are not cut.
    is_example = study["layout"]["kind"] == "example"
    shown = findings if is_example else _rounded(findings)
    files, remarks = _data_files(shown), []
    same_code = earlier.fingerprints in (None, fingerprints)
    timed = [each["name"] for each in study["metrics"] if each.get("timed") and same_code]
    if kept := _same_findings(study, files, earlier.files, timed):
        shown = findings if is_example else kept
        files = {name: earlier.files[name] for name in files}
        remarks += [_TIMES_KEPT] * bool(timed)
    view = View(shown)
    job = painter.Job(view, hashlib.sha256(b"".join(files.values())).hexdigest()[:16])
    figures = job.found_in(earlier.files)
    if not figures:
        painter.prepare(job)
    files |= {name: text.encode() for name, text in documents(view).items()}
    try:
        files |= figures or painter.paint(job)
    except painter.NotDrawn as reason:
        remarks.append(f"The tables are written, but the figure could not be drawn: {reason}")
    return Rendered(findings, files, remarks)


def _with_file_names(findings: Findings) -> Findings:
    simulated = findings.study["layout"]["kind"] != "example"
    frames = [
        f"{name}.csv"
        for name, frame in findings.frames().items()
        if len(frame) or name == "summary" or (name == "tests" and simulated)
    ]
    names = [*frames, *DOCUMENTS, *painter.FIGURES, *[REPLICATES] * simulated, MANIFEST, STUDY]
    return replace(findings, study={**findings.study, "files": names})


def _rounded(findings: Findings) -> Findings:
    grid = findings.study["grid"]
    frames = {name: digits.rounded(frame, grid) for name, frame in findings.frames().items()}
    return Findings(findings.study, **frames)


def _data_files(findings: Findings) -> dict[str, bytes]:
    study = findings.study
    return {STUDY: to_json(study)} | {
        f"{name}.csv": frame_bytes(frame, study)
        for name, frame in findings.frames().items()
        if f"{name}.csv" in study["files"]
    }


def _same_findings(
    study: Study, files: Mapping[str, bytes], earlier: Mapping[str, bytes], timed: list[str]
) -> Findings | None:
    """The earlier findings, if they differ from ours, and only in times or last digits."""
    if not files.keys() <= earlier.keys() or files[STUDY] != earlier[STUDY]:
        return None
    if all(content == earlier[name] for name, content in files.items()):
        return None
    try:
        ours, theirs = parse_findings(study, files), parse_findings(study, earlier)
    except (ValueError, LookupError, TypeError):
        return None

    def untimed(frame: pd.DataFrame) -> pd.DataFrame:
        return frame[~frame["metric"].isin(timed)] if timed else frame

    same = all(
        len(a) == len(b) and digits.alike(untimed(a), untimed(b), study["grid"])
        for a, b in zip(ours.frames().values(), theirs.frames().values(), strict=True)
    )
    return theirs if same else None
