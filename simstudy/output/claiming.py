"""Claiming an output folder before any work is done."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simstudy.errors import InputError
from simstudy.files.atomic import writing
from simstudy.output.folder import FILES, REPLICATES, STUDY, our_files, read_manifest
from simstudy.report.documents import DOCUMENTS
from simstudy.report.painter import FIGURES


@dataclass(frozen=True)
class Earlier:
    """What the last run left in a folder. A fresh clone has no manifest, so no fingerprints."""

    files: Mapping[str, bytes] = field(default_factory=dict)
    fingerprints: Any = None


@dataclass(frozen=True)
class Claimed:
    path: Path
    earlier: Earlier
    on_release: ExitStack


@contextmanager
def claim(folder: Path) -> Iterator[Claimed]:
    """Make the folder, and remove it again if the run ends before it has written anything."""
    check_free(folder)
    with writing(folder):
        names = set(our_files(folder)) - {*DOCUMENTS, REPLICATES}
        files = {name: _read(folder / name) for name in names if (folder / name).is_file()}
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with ExitStack() as on_release:
            earlier = Earlier(files, read_manifest(folder).get("fingerprints"))
            yield Claimed(folder, earlier, on_release)
    finally:
        with suppress(OSError):
            folder.rmdir()


def _read(path: Path) -> bytes:
    """Git may have given a text file the line ends of Windows."""
    content = path.read_bytes()
    return content if path.name in FIGURES else content.replace(b"\r\n", b"\n")


def check_free(folder: Path) -> None:
    """Refuse a folder where simstudy would replace what it did not write."""
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"the output folder {folder} is a file")
        ours = our_files(folder)
        if foreign := [name for name in FILES if (folder / name).exists() and name not in ours]:
            raise InputError(
                f"{folder / foreign[0]} is not listed in a {STUDY} of simstudy's, and would be "
                "replaced; move it, or choose another folder with out="
            )
