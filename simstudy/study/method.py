"""A method of a study, with its options."""

import inspect
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from simstudy.study.code import Code, key_of


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    code: Code
    options: dict[str, Any] = field(default_factory=dict)
    needs: tuple[str, ...] = ()  # facts of the draw or parameters of the cell, passed by name
    use: str = ""  # how the user named it
    symbol: str = ""
    stands_for: str = ""  # the method whose published figures it is judged against
    kernels: str = ""  # the package of core that it needs compiled
    colour: int = 0
    added: bool = False

    @cached_property
    def key(self) -> str:
        """Names its stored replicates. A method's name and label are no part of that."""
        return key_of(self.code, self.options, *sorted(self.needs))


def is_estimator(method: object) -> bool:
    return hasattr(method, "fit") and not inspect.isroutine(method)
