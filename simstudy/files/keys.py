"""The keys by which a user overrules what the reader would guess."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from simstudy.errors import InputError
from simstudy.files.notes import with_hint

READER_KEYS = ("encoding", "delimiter", "decimal", "sheet", "header", "skip")


def reader_options(given: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """From values as typed, or from Python's, to `decimal` and the options of `read_sheet`."""
    options = {key: given[prefix + key] for key in READER_KEYS if prefix + key in given}
    for key, value in options.items():
        if key == "header":
            none = str(value).lower() == "none"
            options[key] = 0 if none else whole(prefix + key, value, 1, ["none"])
        elif key == "skip":
            rows = ",".join(map(str, several(value))).split(",")
            options[key] = {whole(prefix + key, row, 1) for row in rows if row}
        elif value is not None:
            options[key] = str(value)
    return options


def several(value: Any) -> list[Any]:
    """The items of a list, or the one value."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def whole(key: str, value: object, least: int, words: Sequence[str] = ()) -> int:
    """`words` are what else the key takes, for the message."""
    text = str(value).strip()
    if not text.isdecimal() or len(text) > 100 or int(text) < least:
        choices = " or ".join([f"a whole number from {least}", *words])
        raise InputError(f"{key}= takes {choices}, not {value!r}")
    return int(text)


def prefixed(hint: str, prefix: str) -> str:
    """The hint for a file whose keys start with `prefix`."""
    for key in READER_KEYS:
        hint = hint.replace(f"{key}=", f"{prefix}{key}=")
    return hint


@contextmanager
def showing_hints(prefix: str = "") -> Iterator[None]:
    """For a command that has the keys which the reader's errors hint at."""
    try:
        yield
    except InputError as error:
        if not error.hint:
            raise
        raise InputError(with_hint(str(error), prefixed(error.hint, prefix))) from None
