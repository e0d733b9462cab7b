"""R's failures as exceptions. Their bases tell the engine which are worth another try."""

import re
from collections.abc import Mapping
from typing import Any

from simstudy.errors import ImpossibleCell, InputError


class RError(Exception):
    """R's code stopped."""


class RCrash(RError):
    """R's process ended."""


class RFileError(RError, OSError):
    pass


class RPackageError(RError, ImportError):
    pass


class RMemoryError(RError, MemoryError):
    pass


class RMissing(InputError, OSError):
    """R is not installed here."""


_BY_MESSAGE = {
    RPackageError: "there is no package called|namespace load failed|unable to load shared object"
    "|package .* (required by .* could not be found|could not be loaded)",
    RMemoryError: "cannot allocate|could not allocate|memory (exhausted|limit)|bad_alloc",
    RFileError: "cannot open (the connection|.*file)|No such file|No space left"
    "|cannot change working directory|([Ff]ile|path).* does not exist",
}


def exception(failure: Mapping[str, Any]) -> Exception:
    """From what `attempt` in server/calls.R reports."""
    message = failure["message"].strip()
    if failure["impossible"]:
        return ImpossibleCell(message)
    kind = next((kind for kind, sign in _BY_MESSAGE.items() if re.search(sign, message)), RError)
    error: Exception = kind(message)
    if failure["traceback"]:
        error.add_note(f"R's traceback (most recent call last):\n{failure['traceback']}")
    return error
