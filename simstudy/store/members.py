"""The members of a ZIP file, each named with its checksum.

`zipfile` writes them and lists them. They are read here, as it needs a file to stay open and
gives nothing of one whose end is lost.
"""

import mmap
import struct
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_SIGNATURE = b"PK\x03\x04"
_SAMPLE_BYTES = 2048
_HEADER = struct.Struct("<8xH8xI4xHH")  # compression, size, lengths of the name and the extras


class Damaged(Exception):
    """A file does not hold what was written."""


def _checksum(content: bytes) -> str:
    return f"{zlib.crc32(content):08x}"


def add(file: zipfile.ZipFile, kind: str, content: bytes, suffix: str) -> str:
    """Write a member, and give its name."""
    name = f"{kind}/{len(file.filelist)}-{_checksum(content)}.{suffix}"
    compression = (
        zipfile.ZIP_DEFLATED if suffix == "json" or _shrinks(content) else zipfile.ZIP_STORED
    )
    file.writestr(zipfile.ZipInfo(name), content, compression, compresslevel=1)
    return name


def _shrinks(content: bytes) -> bool:
    """Counts and flags do. Other numbers take long to compress, and gain little."""
    sample = content[-_SAMPLE_BYTES:]
    return len(sample) == _SAMPLE_BYTES and len(zlib.compress(sample, 1)) < _SAMPLE_BYTES / 3


def listed(path: Path) -> dict[str, int]:
    """Where each member starts, by the file's own directory."""
    with path.open("rb") as handle:
        try:
            with zipfile.ZipFile(handle) as file:
                return {member.filename: member.header_offset for member in file.infolist()}
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
            raise Damaged from None


def intact(path: Path) -> dict[str, int]:
    """Where each undamaged member starts, by a search of the whole file."""
    found: dict[str, int] = {}
    with (
        path.open("rb") as handle,
        suppress(ValueError),  # an empty file cannot be mapped
        mmap.mmap(handle.fileno(), 0, access=mmap.ACCESS_READ) as whole,
    ):
        start = -1
        while (start := whole.find(_SIGNATURE, start + 1)) >= 0:
            with suppress(Damaged):
                found[_member_at(handle, start, len(whole))[0]] = start
    return found


def read(path: Path, name: str, start: int, file_size: int) -> bytes:
    with path.open("rb") as handle:
        found, content = _member_at(handle, start, file_size)
    if found != name:
        raise Damaged
    return content


def _member_at(handle: BinaryIO, start: int, file_size: int) -> tuple[str, bytes]:
    if not 0 <= start < file_size:
        raise Damaged
    try:
        handle.seek(start)
        compression, size, name_length, extras = _HEADER.unpack(handle.read(_HEADER.size))
        name = handle.read(name_length + extras)[:name_length].decode()
        content = handle.read(min(size, file_size))
        if compression:
            content = zlib.decompress(content, -zlib.MAX_WBITS)
    except (struct.error, zlib.error, UnicodeDecodeError):
        raise Damaged from None
    if f"-{_checksum(content)}." not in name:
        raise Damaged
    return name, content
