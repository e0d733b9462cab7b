"""How to ask for a study again: as a command, or as Python if it was given Python objects."""

import os
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# Keys whose values are names or paths. The command line takes them as typed.
TEXT_KEYS = ("design", "methods", "add", "metrics", "data", "method")
_SAFE_WORD = re.compile(r"[A-Za-z_][\w./-]*", re.ASCII)
_RESERVED_WORDS = ("true", "false", "null", "inf", "nan")


def user_path(text: str) -> Path:
    """A shell leaves the ~ of key=~/file alone. Path.expanduser would raise on an unknown user."""
    return Path(os.path.expanduser(text))  # noqa: PTH111


def relative(text: str) -> str:
    """A path or file.py:name as seen from here, so that no output names this machine's folders."""
    return os.path.relpath(text) if Path(text).is_absolute() else text


class _NoText(Exception):
    """The value exists only in Python."""


def _word(value: Any) -> str:
    """A value in Hydra's override grammar."""
    if isinstance(value, str):
        if _SAFE_WORD.fullmatch(value) and value.lower() not in _RESERVED_WORDS:
            return value
        return '"{}"'.format(value.replace('"', '\\"'))
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_word, value))}]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    raise _NoText


def _assignment(key: str, value: Any) -> str:
    if key.startswith("~"):
        return key
    values = value if isinstance(value, list) else [value]
    if key in TEXT_KEYS:
        if not all(isinstance(item, str) for item in values):
            raise _NoText
        return f"{key}={','.join(values)}"
    if len(values) > 20 and all(type(item) is int for item in values):
        step = values[1] - values[0]
        if step and values == list(range(values[0], values[-1] + step, step)):
            return f"{key}=range({values[0]},{values[-1] + step},{step})"
    if "." not in key and any(isinstance(item, list | tuple) for item in values):
        return f"{key}={_word(values)}"
    return f"{key}={','.join(map(_word, values))}"


def python_text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {python_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(python_text, value))}]"
    if value is None or isinstance(value, str | int | float):
        return repr(value)
    return str(getattr(value, "__name__", f"{type(value).__name__}(...)"))


@dataclass(frozen=True)
class Invocation:
    target: str
    overrides: Mapping[str, Any]

    def run(self) -> str:
        return self._spell("run", self.overrides)

    def replay(self, choice: Mapping[str, Any]) -> str:
        """A list among the `choice` of parameters is a tuple, as in `Cell.shown`."""
        one = {key: [value] if isinstance(value, tuple) else value for key, value in choice.items()}
        return self._spell("replay", {**self.overrides, **one})

    def _spell(self, verb: str, overrides: Mapping[str, Any]) -> str:
        try:
            words = [_assignment(key, value) for key, value in overrides.items()]
        except _NoText:
            arguments = [
                f"{key}={python_text(value)}"
                if key.isidentifier()
                else f"**{python_text({key: value})}"
                for key, value in overrides.items()
            ]
            return f"simstudy.{verb}({', '.join([repr(self.target), *arguments])})"
        return shlex.join(["simstudy", verb, self.target, *words])
