"""A metric that is neither built in nor a function is a number that methods return by name."""

import difflib
import inspect
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from simstudy.errors import unknown
from simstudy.library import catalog
from simstudy.study.method import Method

_MEASURES = "simstudy.library.performance.measures"
_UNRANKED = ("estimate", "se", "truth", "ci_low", "ci_high", "p_value")
_LIKELY_TYPO = 0.75  # likeness to a built-in name


def returned_metric(name: str, methods: Sequence[Method]) -> dict[str, Any]:
    """Its entry, as if in conf/metrics.yaml.

    Only a run shows what the methods return. But a name that none of their files holds is refused
    at once, if it is close to a built-in one or if all the methods are built in.
    """
    known = catalog.metrics()
    if name in _UNRANKED:
        entry: dict[str, Any] = known["bias"]["extras"][name] | {"best": "none"}
        return entry
    near = difflib.get_close_matches(name.lower(), known, n=1, cutoff=_LIKELY_TYPO)
    doubtful = near or all(method.code.built_in for method in methods)
    if doubtful and not any(_mentions(method, name) for method in methods):
        raise unknown("metric", name, known)
    return {
        "use": f"{_MEASURES}:output",
        "options": {"name": name},
        "returned": {"use": f"{_MEASURES}:names_returned"},
    }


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
