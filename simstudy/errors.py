"""The errors that a user can act on. The command line prints them as one message."""

import difflib
from collections.abc import Iterable, Iterator

_LONGEST_MESSAGE = 500
_MOST_CAUSES = 20  # a chain of them may be a circle


class SimstudyError(Exception):
    """Something stops the work, and the message says what to do about it.

    `hint` is a remedy that only some commands offer, and those add it to the message.
    """

    def __init__(self, *message: object, hint: str = "") -> None:
        super().__init__(*message)
        self.hint = hint


class InputError(SimstudyError, ValueError):
    """A name, value or file is wrong."""


class ImpossibleCell(InputError):
    """A design cannot draw data for these parameters. A sweep skips and lists the cell."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for a mistyped name, with the nearest valid one."""
    names = list(dict.fromkeys(valid))
    by_lower = {known.lower(): known for known in reversed(names)}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower, n=1, cutoff=0.5)
    if nearest:
        hint = f"did you mean {by_lower[nearest[0]]!r}?"
    elif names:
        hint = f"choose from {', '.join(names[:40])}{', ...' if len(names) > 40 else ''}"
    else:
        hint = "there is none to choose from"
    return InputError(f"unknown {kind} {name!r}; {hint}")


def with_causes(problem: BaseException) -> Iterator[BaseException]:
    """An exception, then those that led to it."""
    link: BaseException | None = problem
    for _ in range(_MOST_CAUSES):
        if link is None:
            return
        yield link
        link = link.__cause__ or link.__context__


def describe(problem: BaseException) -> str:
    """One bounded line that any file can hold."""
    text = " ".join(str(problem).split()).encode(errors="replace").decode()
    return f"{type(problem).__name__}: {text}".removesuffix(": ")[:_LONGEST_MESSAGE]
