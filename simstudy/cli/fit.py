"""`simstudy fit`: the estimators on a user's own file.

Hydra's grammar is not used, because it rejects the spaces, brackets and letters of column names.
"""

import os
import sys
from typing import Any

from simstudy.api.fit import analyse
from simstudy.errors import InputError
from simstudy.progress import Progress
from simstudy.realdata.request import LISTS, make_request, spelt
from simstudy.tables import text


def main(arguments: list[str]) -> int:
    request = make_request(*_parse(arguments))
    with Progress() as progress:
        analysis = analyse(request, progress)
    try:
        text.write(analysis._text(text.wants_colour(sys.stdout)), sys.stdout)
        sys.stdout.flush()
    finally:  # a closed pipe must not cost the files, nor a full disk the printed result
        if request.out:
            analysis.save(request.out)
    return 0


def _parse(arguments: list[str]) -> tuple[str, dict[str, Any]]:
    """The file, and each key's value. A key that may be repeated has a list."""
    files: list[str] = []
    keys: dict[str, Any] = {}
    for argument in arguments:
        key, equals, value = argument.partition("=")
        key = spelt(key)
        if not equals or (not files and os.path.isfile(argument)):  # noqa: PTH113 (never raises)
            files.append(argument)
        elif not value:
            raise InputError(f"{key}= needs a value, with no space after the =")
        elif key.rpartition(".")[2] in LISTS:
            keys.setdefault(key, []).append(value)
        elif key in keys:
            raise InputError(f"{key}= is given twice")
        else:
            keys[key] = value
    if not files:
        raise InputError("name a data file: simstudy fit FILE response=NAME method=ID")
    if len(files) > 1:
        raise InputError(
            f"expected key=value, not {files[1]!r}; put quotes round a name that has spaces, "
            "and give a second file as predict=FILE"
        )
    return files[0], keys
