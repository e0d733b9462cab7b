"""An output folder: writing it whole, and reading it back. Reading runs no code."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from shutil import copyfileobj
from typing import IO, Any

import pandas as pd

from simstudy.analysis.findings import (
    COLUMNS,
    EXAMPLE_COLUMNS,
    FORMAT,
    TEXT_COLUMNS,
    Findings,
    Study,
)
from simstudy.errors import InputError
from simstudy.files.atomic import abandoned, replacing, writing
from simstudy.files.csv_text import read_csv, to_csv
from simstudy.report.documents import documents

STUDY, MANIFEST, REPLICATES = "study.json", "manifest.json", "replicates.parquet"
_FIGURES = ("figure.pdf", "figure.png")
_DOCUMENTS = ("table.tex", "table.md", "comparison.tex")
_ALL = (*(f"{name}.csv" for name in COLUMNS), *_DOCUMENTS, *_FIGURES, REPLICATES, MANIFEST, STUDY)


def _json(value: Any) -> str:
    return json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def _read_json(path: Path) -> dict[str, Any]:
    """Empty unless it is a JSON object."""
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def read_manifest(folder: Path) -> dict[str, Any]:
    return _read_json(folder / MANIFEST)


def _check_format(study: Mapping[str, Any], folder: Path) -> None:
    if isinstance(version := study.get("format"), int) and version > FORMAT:
        raise InputError(
            f"the results in {folder} have format {version}, which is newer than this simstudy "
            f"knows ({FORMAT}); upgrade simstudy"
        )


def _our_files(folder: Path) -> list[str]:
    study = _read_json(folder / STUDY)
    _check_format(study, folder)
    listed = study.get("files") if "format" in study else None
    return [name for name in _ALL if isinstance(listed, list) and name in listed]


def claim(folder: Path) -> None:
    """Refuse, before any work, a folder where simstudy would replace what it did not write."""
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"the output folder {folder} is a file")
        ours = _our_files(folder)
        if foreign := [name for name in _ALL if (folder / name).exists() and name not in ours]:
            raise InputError(
                f"{folder / foreign[0]} is not listed in a {STUDY} of simstudy's, and would be "
                "replaced; move it, or choose another folder with out="
            )


def content_key(folder: Path) -> str:
    """Changes when the findings in the folder do."""
    return _key({name: (folder / name).read_bytes() for name in (STUDY, "summary.csv")})


def _key(files: Mapping[str, bytes]) -> str:
    return hashlib.sha256(files[STUDY] + files["summary.csv"]).hexdigest()[:16]


def write_folder(
    folder: Path, findings: Findings, manifest: Mapping[str, Any], replicates: IO[bytes] | None
) -> Findings:
    """Every file is written in full before the first takes its name. Returns what was written."""
    claim(folder)
    frames = {
        f"{name}.csv": to_csv(frame)
        for name, frame in findings.frames().items()
        if len(frame) or (name == "tests" and replicates)
    }
    names = [
        *frames,
        *_DOCUMENTS,
        *_FIGURES,
        *([REPLICATES] if replicates else []),
        MANIFEST,
        STUDY,
    ]
    study: Study = {**findings.study, "files": names}
    findings = replace(findings, study=study)
    texts = frames | documents(findings) | {STUDY: _json(study)}
    files = {name: text.encode() for name, text in texts.items()}
    drawn_from = _drawing_key(files)
    figures = _figures(folder, findings, drawn_from)
    record = {"findings": _key(files), "figures": _figures_key(drawn_from, figures)}
    files |= figures | {MANIFEST: _json({**manifest, **record}).encode()}
    stale = [folder / name for name in _our_files(folder) if name not in names]
    with ExitStack() as renames:  # undone in reverse: study.json, which lists the rest, is first
        for name in names:
            partial = renames.enter_context(replacing(folder / name))
            if replicates and name == REPLICATES:
                with partial.open("wb") as file:
                    copyfileobj(replicates, file)
            else:
                partial.write_bytes(files[name])
    for path in [*stale, *abandoned(folder)]:
        path.unlink(missing_ok=True)
    return findings


def _drawing_key(files: Mapping[str, bytes]) -> bytes:
    code = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    return hashlib.sha256(b"".join([*files.values(), *code])).digest()


def _figures_key(drawn_from: bytes, figures: Mapping[str, bytes]) -> str:
    return hashlib.sha256(b"".join([drawn_from, *figures.values()])).hexdigest()[:16]


def _figures(folder: Path, findings: Findings, drawn_from: bytes) -> dict[str, bytes]:
    """Drawing is most of the time of a run that is stored, so unchanged figures are kept."""
    kept = {name: (folder / name).read_bytes() for name in _FIGURES if (folder / name).is_file()}
    if read_manifest(folder).get("figures") == _figures_key(drawn_from, kept):
        return kept
    from simstudy.drawing.style import figure_bytes
    from simstudy.report.figures import main_figure

    figure = main_figure(findings)
    return {"figure.pdf": figure_bytes(figure, "pdf"), "figure.png": figure_bytes(figure, "png")}


def read_findings(folder: Path) -> Findings:
    study: Any = _read_json(folder / STUDY)
    _check_format(study, folder)
    if not Study.__required_keys__ <= study.keys():
        raise InputError(f"{folder} holds no results: it has no {STUDY} that simstudy wrote")
    try:
        return Findings(study, **{name: _read_frame(folder, name, study) for name in COLUMNS})
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"the results in {folder} are damaged ({' '.join(str(error).split())}); "
            f"regenerate them with: {study['command']}"
        ) from None


def _read_frame(folder: Path, name: str, study: Study) -> pd.DataFrame:
    is_example = study["layout"]["kind"] == "example"
    grid = {
        p: v
        for p, v in study["grid"].items()
        if name != "averages" or p not in study["average_over"]
    }
    columns = EXAMPLE_COLUMNS if is_example else [*grid, *COLUMNS[name]]
    if f"{name}.csv" not in study["files"]:
        return pd.DataFrame(columns=[] if is_example else columns)
    words = [
        p for p, values in grid.items() if all(isinstance(v, str) and v != "inf" for v in values)
    ]
    texts = [*TEXT_COLUMNS, *words, *(["published"] if name == "winners" else [])]
    return read_csv(folder / f"{name}.csv", [c for c in columns if c in texts])[columns]


def folders_in(results: Path) -> Iterator[Path]:
    """The output folders under `results`, a paper's tables first."""
    for pattern in (STUDY, f"*/{STUDY}", f"runs/*/{STUDY}"):
        yield from sorted(path.parent for path in results.glob(pattern))
