"""What a reader assumed, and the keys that would overrule it."""

from typing import NamedTuple


class Note(NamedTuple):
    text: str  # a sentence
    hint: str = ""  # as an error's: only a command that has the keys shows it


def with_hint(text: str, hint: str) -> str:
    """The hint goes in brackets at the end of the sentence."""
    if not hint:
        return text
    return f"{text.removesuffix('.')} ({hint}){'.' * text.endswith('.')}"
