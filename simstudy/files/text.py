"""Reading a user's file as text, however it was saved. Imports neither pandas nor NumPy."""

import codecs
import os
from contextlib import suppress
from pathlib import Path

from simstudy.errors import InputError
from simstudy.files.notes import Note

MAX_BYTES = 50_000_000

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"PK\x03\x04": "a workbook or zip archive",
    b"\x1f\x8b": "a compressed file",
    b"PAR1\x15": "a Parquet file",
    b"<stata_dta>": "a Stata file",
    **{bytes([release, 2, 1, 0]): "a Stata file" for release in (113, 114, 115)},
    b"\x93NUMPY": "a NumPy array",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"$FL2": "an SPSS file",
    b"%PDF-": "a PDF file",
    b"{\\rtf": "a rich-text document",
}
_WINDOWS = {
    0xDC00 + byte: letter
    for byte in range(0x80, 0x100)
    if (letter := bytes([byte]).decode("cp1252", "ignore"))
}


class UnknownEncoding(InputError):
    """The file is not UTF-8, and nothing in it says what it is."""


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """The file's text, without a byte-order mark and with every line ending in \\n."""
    return decode(read_bytes(path), str(path), encoding)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        with Path(os.path.expanduser(path)).open("rb") as file:  # noqa: PTH111 (never raises)
            content = file.read(MAX_BYTES + 1)  # a pipe does not know its size
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB")
    return content


def decode(content: bytes, source: str, encoding: str | None = None) -> str:
    """A byte-order mark wins over `encoding`, since it cannot be there by accident."""
    for start, kind in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"{source} is {kind}; save it as plain text, such as CSV")
    known = _marked_encoding(content) or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(known or "utf-8", "replace").count("\n") + 1
        raise (InputError if known else UnknownEncoding)(
            f"{source}, line {line}: byte 0x{content[error.start]:02X} is not "
            f"{(known or 'utf-8').upper()}; save the file as UTF-8"
        ) from error
    except (LookupError, UnicodeError) as error:
        raise InputError(
            f"unknown encoding {encoding!r}; try utf-8, cp1252, cp1251, cp932 or cp949"
        ) from error
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z
    if "\0" in text:
        line = text.partition("\0")[0].count("\n") + 1
        raise InputError(f"{source} is not a text file: line {line} has a zero byte")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def decode_data(content: bytes, source: str, encoding: str | None) -> tuple[str, list[Note]]:
    """The text and notes. Digits are the same in every code page, so only names are at stake."""
    try:
        return decode(content, source, encoding), []
    except UnknownEncoding as error:
        with suppress(UnicodeError):
            # Only the bytes that are not UTF-8, as some files are pasted together from both.
            mended = content.decode("utf-8", "surrogateescape").translate(_WINDOWS).encode()
            note = Note(
                "Not UTF-8, so read as Windows-1252.", "if names look wrong, give encoding="
            )
            return decode(mended, source), [note]
        raise InputError(str(error), hint="or name its code page, as in encoding=cp932") from error


def _marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16, every second byte of digits and Latin letters is zero."""
    start = content[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) <= len(start) / 4 or min(even, odd) > len(start) / 16:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
