"""The output folder of `simstudy fit`, in which only its own unchanged files are ever replaced.

A record in the folder lists the checksum and name of each file, as `sha256sum` does.
"""

import hashlib
import re
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from simstudy.errors import InputError
from simstudy.files.atomic import write_file, writing

RECORD = ".simstudy-fit"
_LINES = re.compile(rb"([0-9a-f]{64}  [\w.-]+\n)*")


class Folder:
    def __init__(self, path: Path, may_write: Callable[[str], bool], inputs: Sequence[str]) -> None:
        """Refuses at once a folder that could not take every name that `may_write` accepts."""
        self._path, self._may_write, self._inputs = path, may_write, inputs
        with writing(path):
            if path.exists() and not path.is_dir():
                raise InputError(f"out= takes a folder, but {path} is a file")
            self._own_files()
            existing = next(folder for folder in [path, *path.parents] if folder.exists())
            tempfile.TemporaryFile(dir=existing).close()

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write these, and remove what an earlier fit wrote, which would pass for part of them."""
        with writing(self._path):
            old = self._own_files()
            new = [_line(name, content) for name, content in files.items()]
            # Recorded first, so that an interrupted run leaves no file that it would disown.
            write_file(self._path / RECORD, "".join([*old.values(), *new]))
            for name, content in files.items():
                write_file(self._path / name, content)
            for name in old.keys() - files.keys():
                (self._path / name).unlink(missing_ok=True)
            write_file(self._path / RECORD, "".join(new))

    def _own_files(self) -> dict[str, str]:
        """The record's line for each file that may be replaced."""
        recorded, own = self._record(), {}
        for file in sorted(self._path.iterdir()) if self._path.is_dir() else []:
            if not self._may_write(file.name.lower()):  # some file systems ignore letter case
                continue
            if file.exists() and any(Path(i).exists() and file.samefile(i) for i in self._inputs):
                raise InputError(f"{file} is an input of this fit; choose another out=")
            if not _is_plain(file) or (line := _line(file.name, file.read_bytes())) not in recorded:
                raise _in_the_way(file)
            own[file.name] = line
        return own

    def _record(self) -> list[str]:
        record = self._path / RECORD
        if not record.exists() and not record.is_symlink():
            return []
        if not _is_plain(record) or not _LINES.fullmatch(content := record.read_bytes()):
            raise _in_the_way(record)
        return content.decode().splitlines(keepends=True)


def _line(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()}  {name}\n"


def _is_plain(file: Path) -> bool:
    return file.is_file() and not file.is_symlink()


def _in_the_way(file: Path) -> InputError:
    return InputError(
        f"{file} was not written by simstudy fit, or has been edited since; "
        "move it, or choose another out="
    )
