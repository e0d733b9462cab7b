"""A command's words: names, and key=value."""

from collections.abc import Collection, Sequence

from simstudy.errors import InputError, unknown


def split(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """The plain words and the key=value ones."""
    return [w for w in arguments if "=" not in w], [w for w in arguments if "=" in w]


def experiments_and_overrides(verb: str, arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    names, overrides = split(arguments)
    if not names:
        raise InputError(f"name an experiment, as in `simstudy {verb} table4`; see `simstudy list`")
    return names, overrides


def text_values(words: Sequence[str], keys: Collection[str]) -> dict[str, str]:
    values = dict(word.split("=", 1) for word in words)
    for key, value in values.items():
        if key not in keys:
            raise unknown("key", key, keys)
        if not value:
            raise InputError(f"{key}= needs a value")
    return values
