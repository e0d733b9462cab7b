"""A command's words: names, and key=value."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from simstudy.errors import InputError, unknown

_REMOVAL = re.compile(r"~[\w.]+(?<!\.yaml)(?<!\.yml)")


def split(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """The plain words and the key=value ones."""
    return [w for w in arguments if "=" not in w], [w for w in arguments if "=" in w]


def experiments_and_overrides(
    verb: str, arguments: Sequence[str]
) -> tuple[list[str], dict[str, Any]]:
    from simstudy.config.overrides import parse_overrides  # only these verbs need NumPy

    names, words = split([f"{word}=" if _REMOVAL.fullmatch(word) else word for word in arguments])
    if not names:
        raise InputError(f"name an experiment, as in `simstudy {verb} table4`; see `simstudy list`")
    return names, parse_overrides(words, keep_spelling=True)


def text_values(words: Sequence[str], keys: Collection[str]) -> dict[str, str]:
    values = dict(word.split("=", 1) for word in words)
    for key, value in values.items():
        if key not in keys:
            raise unknown("key", key, keys)
        if not value:
            raise InputError(f"{key}= needs a value")
    return values
