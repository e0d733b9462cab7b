"""A design, its parameters, and the cells that their values make."""

import inspect
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from simstudy.study.code import Code
from simstudy.study.copies import FIXED, Parcel
from simstudy.study.samplers import Sampler
from simstudy.study.streams import Address

REQUIRED = inspect.Parameter.empty


def canonical(value: Any) -> Any:
    """The one JSON value for all spellings of a parameter: 1.0 is 1, and a file is its content."""
    if type(value) in (int, str):
        return value
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    if isinstance(value, dict):
        return {str(name): canonical(item) for name, item in value.items()}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return getattr(value, "fingerprint", None) or type(value).__name__


@dataclass(frozen=True)
class Parameter:
    default: Any  # or REQUIRED
    kind: Any  # a type, or a Literal of the allowed words
    symbol: str = ""
    depth: int = 0  # the levels of lists in one value, as far as is known
    truth: bool = False  # yes and no mean true and false

    @property
    def is_text(self) -> bool:
        """Even 010 is text to it."""
        return self.kind in (str, str | None, str | bool | None)

    @property
    def is_file(self) -> bool:
        """Its value is a path. The design gets `kind.read(path)`, which has a fingerprint."""
        return hasattr(self.kind, "read")


@dataclass(frozen=True)
class Cell:
    shown: dict[str, Any]  # the parameters that the study names, as given; a list is a tuple
    values: dict[str, Any]  # all of the design's, as it gets them: lists, and files read
    address: Address
    key: str  # names its stored replicates: the address, the design's code, and the values
    unit: int
    published_from_one_unit: bool

    @property
    def place(self) -> str:
        """Names the cell whatever the design's code is."""
        return f"{self.address.entropy:032x}"

    def __getstate__(self) -> dict[str, Any]:
        return {part.name: getattr(self, part.name) for part in fields(self)} | {
            "values": self._sent
        }

    @property
    def arguments(self) -> dict[str, Any]:
        """As in a worker. A file that is loaded again has its own sentinels and enumerations."""
        return {name: self.values[name] for name in self._sent}

    @cached_property
    def _sent(self) -> dict[str, Any]:
        """A default that cannot go to a worker, such as a function, is left to the design there."""
        sent = {}
        for name, value in self.values.items():
            with suppress(Exception):
                sent[name] = value if name in self.shown or type(value) in FIXED else Parcel(value)
        return sent

    def __str__(self) -> str:
        return spell(self.shown) or "the only cell"


def as_lists(value: Any) -> Any:
    return [as_lists(item) for item in value] if isinstance(value, tuple) else value


def value_text(value: Any) -> str:
    """A parameter's value in a file or a table. A list is [4, 8, 12]."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(value_text, value))}]"
    return str(value)


def spell(values: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={value_text(value)}" for name, value in values.items())


def is_sampler(design: Any) -> bool:
    return inspect.isclass(design) and issubclass(design, Sampler)


def make_sampler(design: Any, values: Mapping[str, Any]) -> Sampler:
    """A function has a plain Sampler's properties: each of its replicates stands alone."""
    sampler: Sampler = design(**values) if is_sampler(design) else Sampler()
    return sampler


@dataclass(frozen=True)
class Design:
    name: str
    code: Code
    parameters: dict[str, Parameter]
    kernels: str = ""  # the package of core that it needs compiled

    def changed(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values that are not their parameter's default."""
        defaults = self._defaults
        spelt = canonical(dict(values)).items()
        return {name: value for name, value in spelt if value != defaults.get(name, REQUIRED)}

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        return {
            name: canonical(parameter.default)
            for name, parameter in self.parameters.items()
            if parameter.default is not REQUIRED
        }
