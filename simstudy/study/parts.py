"""A study's design, methods and metrics, resolved and checked."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simstudy.study.code import Code, module_fingerprint
from simstudy.study.fingerprint import Fingerprinter
from simstudy.study.samplers import FunctionSampler, Sampler
from simstudy.study.sources import Sources
from simstudy.study.streams import Address, digest

REQUIRED = inspect.Parameter.empty


def canonical(value: Any) -> Any:
    """The one JSON value for all spellings of a parameter: 1.0 is 1, and a file is its content."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    if isinstance(value, dict):
        return {str(name): canonical(item) for name, item in value.items()}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return getattr(value, "fingerprint", None) or Fingerprinter(Sources()).of(value)


@dataclass(frozen=True)
class Parameter:
    default: Any  # or REQUIRED
    kind: Any  # a type, a Literal of the allowed words, or Any
    symbol: str = ""


@dataclass(frozen=True)
class Cell:
    shown: dict[str, Any]  # the parameters that the study names, as the user gave them
    values: dict[str, Any]  # all of the design's, with files read
    address: Address
    key: str  # names its stored replicates
    unit: int
    published_from_one_unit: bool

    def __str__(self) -> str:
        return spell(self.shown) or "the only cell"


def spell(values: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={value}" for name, value in values.items())


def make_sampler(design: Any, values: Mapping[str, Any]) -> Sampler:
    if inspect.isclass(design) and issubclass(design, Sampler):
        return design(**values)
    return FunctionSampler(design, values)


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


def _key(code: Code, options: Mapping[str, Any]) -> str:
    sources = Sources()
    settings = Fingerprinter(sources).of(dict(sorted(options.items())))
    harness = module_fingerprint("simstudy.study.scoring")
    return digest(code.fingerprint, settings, sources.fingerprint(), harness)[:16]


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    code: Code
    options: dict[str, Any] = field(default_factory=dict)
    use: str = ""  # how the user named it
    symbol: str = ""
    stands_for: str = ""  # the method whose published figures it is judged against
    kernels: str = ""  # the package of core that it needs compiled
    colour: int = 0
    added: bool = False

    @cached_property
    def key(self) -> str:
        """Names its stored replicates. A method's name and label are no part of that."""
        return _key(self.code, self.options)


@dataclass(frozen=True)
class Quantity:
    """One number that is stored for each fit. Several metrics may summarise the same one."""

    name: str
    code: Code
    options: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        return _key(self.code, self.options)


@dataclass(frozen=True)
class Metric:
    name: str
    label: str
    quantity: Quantity
    statistic: str = "mean"  # see analysis.statistics
    companion: Quantity | None = None  # a second quantity that the statistic needs
    equals: float | None = None  # record whether the quantity has this value, in its place
    best: str | float = "low"
    symbol: str = ""
    digits: int | None = None

    @property
    def quantities(self) -> list[Quantity]:
        return [self.quantity, self.companion] if self.companion else [self.quantity]

    def of(self, recorded: Any) -> Any:
        """This metric's values, from those of its quantity."""
        if self.equals is None:
            return recorded
        return np.where(np.isnan(recorded), np.nan, recorded == self.equals)
