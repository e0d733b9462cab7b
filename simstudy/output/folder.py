"""What an output folder holds, and reading it back. Reading runs no code."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from simstudy.analysis.findings import COLUMNS, FORMAT, Findings, Study
from simstudy.errors import InputError
from simstudy.output.frames import read_frame
from simstudy.report.documents import DOCUMENTS
from simstudy.report.painter import FIGURES

STUDY, MANIFEST, REPLICATES = "study.json", "manifest.json", "replicates.parquet"
FILES = (*(f"{name}.csv" for name in COLUMNS), *DOCUMENTS, *FIGURES, REPLICATES, MANIFEST, STUDY)


def to_json(value: Any) -> bytes:
    return (json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _read_json(path: Path) -> dict[str, Any]:
    """Empty unless it is a JSON object."""
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def read_manifest(folder: Path) -> dict[str, Any]:
    return _read_json(folder / MANIFEST)


def _read_study(folder: Path) -> dict[str, Any]:
    study = _read_json(folder / STUDY)
    if isinstance(version := study.get("format"), int) and version > FORMAT:
        raise InputError(
            f"the results in {folder} have format {version}, which is newer than this simstudy "
            f"knows ({FORMAT}); upgrade simstudy"
        )
    return study


def our_files(folder: Path) -> list[str]:
    """Those that the folder's study.json lists, and that simstudy may therefore replace."""
    study = _read_study(folder)
    listed = study.get("files") if "format" in study else None
    return [name for name in FILES if isinstance(listed, list) and name in listed]


def content_key(files: Mapping[str, bytes]) -> str:
    """Changes when the findings do. The manifest holds it, to tie the replicates to them."""
    return hashlib.sha256(files[STUDY] + files["summary.csv"]).hexdigest()[:16]


def read_content_key(folder: Path) -> str:
    return content_key({name: (folder / name).read_bytes() for name in (STUDY, "summary.csv")})


def read_findings(folder: Path) -> Findings:
    study: Any = _read_study(folder)
    if not Study.__required_keys__ <= study.keys():
        raise InputError(f"{folder} holds no results: it has no {STUDY} that simstudy wrote")
    try:
        return parse_findings(study, {name: folder / name for name in study["files"]})
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"the results in {folder} are damaged ({' '.join(str(error).split())}); "
            f"regenerate them with: {study['command']}"
        ) from None


def parse_findings(study: Study, files: Mapping[str, Path | bytes]) -> Findings:
    frames = {name: read_frame(name, files.get(f"{name}.csv"), study) for name in COLUMNS}
    return Findings(study, **frames)


def folders_in(results: Path) -> Iterator[Path]:
    """The output folders under `results`, a paper's tables first."""
    for pattern in (STUDY, f"*/{STUDY}", f"runs/*/{STUDY}"):
        yield from sorted(path.parent for path in results.glob(pattern))
