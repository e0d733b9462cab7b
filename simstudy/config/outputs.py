"""A metric that is neither built in nor a function is a number that methods return by name."""

import difflib
import inspect
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from simstudy.errors import InputError, unknown
from simstudy.library import catalog
from simstudy.study.method import Method

_MEASURES = "simstudy.library.performance.measures"
_LIKELY_TYPO = 0.75  # likeness to a built-in name


def returned_metric(name: str) -> dict[str, Any]:
    """Its entry, as if in conf/metrics.yaml."""
    entry: dict[str, Any] = {"use": f"{_MEASURES}:output", "options": {"name": name}}
    if name in _standard():
        entry = _standard()[name] | {"best": "none"}
    return entry | {"returned": {"use": f"{_MEASURES}:names_returned"}}


def _standard() -> catalog.Entries:
    """The estimate, its interval and so on, which a method may give only by implication."""
    extras: catalog.Entries = catalog.metrics()["bias"]["extras"]
    return extras


def check_returned(name: str, methods: Sequence[Method]) -> None:
    """Only a run shows what the methods return. But a name that none of their files holds is
    refused at once if it is close to a built-in one, has a dot, or meets only built-in methods.
    """
    known = catalog.metrics()
    near = difflib.get_close_matches(name.lower(), known, n=1, cutoff=_LIKELY_TYPO)
    doubtful = near or "." in name or all(method.code.built_in for method in methods)
    if doubtful and name not in _standard() and not any(_mentions(m, name) for m in methods):
        if "." in name:
            raise InputError(
                f"name a metric of your own as file.py:name or module:name, not {name}"
            )
        raise unknown("metric", name, known)


def _mentions(method: Method, name: str) -> bool:
    pattern = f'"{re.escape(name)}"' if method.code.built_in else rf"\b{re.escape(name)}\b"
    loaded = method.code.load()
    function = getattr(loaded, "func", loaded)
    with suppress(OSError):
        path = Path(method.code.reference.rpartition(":")[0])
        return bool(re.search(pattern, path.read_text(errors="replace")))
    for part in (inspect.getmodule(function), function):
        with suppress(OSError, TypeError):
            if part is not None:
                return bool(re.search(pattern, inspect.getsource(part)))
    return not method.code.built_in  # its text is not to be had
