"""The code behind a design, method or metric, as the engine sees it in any language."""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import reduce
from typing import Any, NamedTuple

from simstudy.study.streams import digest

# What code has read, such as "file:mean.txt" or "package:scipy", each with a digest of its state.
Dependencies = Mapping[str, str]


class Code(ABC):
    """It is pickled to each worker, and loaded there."""

    reference: str  # `module:name` or `file:name`, or "" for an object passed from Python
    fingerprint: str  # changes whenever what the code does may
    ingredients: Mapping[str, str] = {}  # the fingerprint by file or package, to say what changed
    built_in = False
    portable = True  # another process can load it

    @abstractmethod
    def load(self) -> Any:
        """The function, class or object."""

    def active(self) -> AbstractContextManager[object]:
        """Held round each batch of calls: the code has its own surroundings, and is observed."""
        return nullcontext()

    def observed(self) -> Dependencies:
        """All that it has read in this process so far, at import and while active."""
        return {}

    def keeps_state(self) -> bool:
        """Whether its calls in this process have left something that a later call may find."""
        return False

    def unload(self) -> None:  # noqa: B027 (only code that keeps state needs it)
        """Forget that state. It must then be loaded again."""

    def close(self) -> None:  # noqa: B027 (most code holds nothing)
        """End any process that it started. It may be loaded again."""


class BuiltIn(Code):
    """What ships is known by its name and revision, so tuning or moving it keeps stored work."""

    built_in = True

    def __init__(self, reference: str, revision: int = 1) -> None:
        self.reference, self.revision = reference, revision
        name = reference.partition(":")[2]
        self.fingerprint = digest("built in", name, revision)
        self.ingredients = {f"simstudy's {name}": str(revision)}

    def load(self) -> Any:
        module, _, name = self.reference.partition(":")
        return reduce(getattr, name.split("."), importlib.import_module(module))


def key_of(code: Code, options: Mapping[str, Any], *more: str) -> str:
    """Names what this code computes with these options. An option that is an object is a Code."""
    spelt = {
        name: value.fingerprint if isinstance(value, Code) else repr(value)
        for name, value in options.items()
    }
    return digest(code.fingerprint, spelt, *more)[:16]


class Call(NamedTuple):
    arguments: tuple[Any, ...]
    keywords: Mapping[str, Any]
    seed: bytes  # 32 bytes that belong to this replicate, for the language's own generator


class Outcome(NamedTuple):
    returned: Any = None
    error: BaseException | None = None
    warning: str = ""  # the first
    seconds: float = 0.0


class Overdue(TimeoutError):
    """A call passed the time limit."""


class Foreign(ABC):
    """What `Code.load` gives for a function that runs in a process of its own.

    `inspect.signature` reads it as it would the same design or method in Python.
    """

    @abstractmethod
    def call_each(self, calls: Sequence[Call], time_limit: float | None) -> list[Outcome]:
        """A crash or an `Overdue` is the outcome of one call, and the others still run.

        A returned object stays usable until the next batch of this function.
        """
