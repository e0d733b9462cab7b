"""A design, its parameters, and the values that they take."""

import dataclasses
import inspect
import re
import reprlib
from collections.abc import Mapping
from contextlib import suppress
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from simstudy.config import written
from simstudy.config.entries import Resolver, name_of
from simstudy.config.interpolation import is_interpolated
from simstudy.config.overrides import parse_value
from simstudy.config.schema import Entry, Unread, convert
from simstudy.errors import InputError
from simstudy.library import catalog
from simstudy.study.code import Code, Foreign
from simstudy.study.design import REQUIRED, Design, Parameter, is_sampler

# This list never grows: a design that names a parameter like a later key must keep working.
_RESERVED_WORDS = """
    add average_over cells ci_high ci_low design difference engine error estimate example
    experiment failed grid in_all jobs layout max_replicates mcse method method_a method_b
    methods metric metrics note out p_holm p_value pairs precision printed printed_ci_high
    printed_ci_low printed_p_value progress published published_significant rank replicate
    replicates runner_up save seed significant source store strict table tests tied time_limit
    title verdict winner z
"""
RESERVED = set(_RESERVED_WORDS.split())
_SCALAR = bool | int | float | str | None
_KIND_OF_DEFAULT = {bool: bool, int: int | float | None, float: float | None}
_LIST_ANNOTATION = re.compile(r"(<class ')?([\w.]+\.)?(list|tuple|sequence|ndarray)\b", re.I)


@dataclasses.dataclass
class DesignEntry(Entry):
    options: dict[str, Unread] = dataclasses.field(default_factory=dict)  # more of the grid


def load_design(
    entry: DesignEntry, resolver: Resolver, own_values: Mapping[str, list[Any]]
) -> tuple[Design, dict[str, Any]]:
    """The design, and what conf/ says of it. `own_values` are those of the experiment's grid."""
    code, conf = resolver.resolve(entry, "design", catalog.designs())
    loaded = code.load()
    arguments = _fields(loaded) if is_sampler(loaded) else _arguments(loaded)
    parameters = {}
    for name, symbol in (conf.get("parameters") or dict.fromkeys(arguments, "")).items():
        if name in RESERVED:
            raise InputError(f"the design's parameter {name!r} is a name that simstudy uses")
        values = [each for each in own_values.get(name, []) if not is_interpolated(each)]
        parameters[name] = _parameter(code, arguments[name], symbol, values, resolver.remarks)
    return Design(name_of(entry), code, parameters, conf.get("kernels", "")), conf


def _fields(sampler: Any) -> dict[str, inspect.Parameter]:
    fields = dict(inspect.signature(sampler).parameters)
    with suppress(NameError):  # an annotation that only a type checker can see
        for name, hint in get_type_hints(sampler).items():
            if name in fields:
                fields[name] = fields[name].replace(annotation=hint)
    for field in dataclasses.fields(sampler) if dataclasses.is_dataclass(sampler) else ():
        if field.init and callable(field.default_factory):
            fields[field.name] = fields[field.name].replace(default=field.default_factory())
    return _by_name(list(fields.values()))


def _arguments(function: Any) -> dict[str, inspect.Parameter]:
    arguments = list(inspect.signature(function).parameters.values())
    if isinstance(function, Foreign):  # its language has a generator of its own
        return _by_name(arguments)
    if not arguments or (arguments[0].default is not REQUIRED and arguments[0].name != "rng"):
        raise InputError("a design takes the generator first: def design(rng, n=30)")
    return _by_name(arguments[1:])


def _by_name(arguments: list[inspect.Parameter]) -> dict[str, inspect.Parameter]:
    return {a.name: a for a in arguments if a.kind not in (a.VAR_KEYWORD, a.VAR_POSITIONAL)}


def _parameter(
    code: Code, argument: inspect.Parameter, symbol: str, own_values: list[Any], remarks: list[str]
) -> Parameter:
    default, hint = argument.default, argument.annotation
    kind = _KIND_OF_DEFAULT.get(type(default), _SCALAR)
    if is_sampler(code.load()) and (_is_checkable(hint) or hasattr(hint, "read")):
        kind = hint
    elif written.takes_numerals(default, hint):
        kind = str | bool | None
    truth = written.takes_truth(code, argument.name, default, hint, own_values, remarks)
    nesting = max(map(depth, own_values), default=0)
    nesting = nesting or int(bool(_LIST_ANNOTATION.match(str(hint))))
    return Parameter(default, kind, symbol, nesting, truth)


def _is_checkable(hint: Any) -> bool:
    if get_origin(hint) in (Union, UnionType):
        return all(map(_is_checkable, get_args(hint)))
    if get_origin(hint) is Literal:
        return all(isinstance(word, str) for word in get_args(hint))
    return hint in (bool, int, float, str, NoneType)


def depth(value: Any) -> int:
    """How many levels of lists it has."""
    if isinstance(value, list | tuple):
        return 1 + max(map(depth, value), default=0)
    return value.ndim if isinstance(value, np.ndarray) else 0


def checked_value(design: Design, name: str, value: Any) -> Any:
    """One value of a parameter, as `Cell.shown` holds it: a list is a tuple."""
    parameter = design.parameters[name]
    kind = str if parameter.is_file else parameter.kind
    if isinstance(value, list | tuple):
        if design.code.built_in or kind is bool:
            raise InputError(f"{name} takes single values, not the list {reprlib.repr(value)}")
        return _items(parameter, name, value)
    value = written.read(value, parameter.truth, parameter.is_text or parameter.is_file)
    if type(value) is float and value == value and {int, float} <= set(get_args(kind)):
        return value
    return convert(kind, value, name)


def _items(parameter: Parameter, name: str, value: Any) -> Any:
    if isinstance(value, list | tuple):
        return tuple(_items(parameter, name, item) for item in value)
    value = written.read(value, parameter.truth)
    return value if type(value) is float and value == value else convert(_SCALAR, value, name)


def value_from_text(design: Design, name: str, text: str) -> Any:
    """A parameter as a table of figures spells it. A list may be [4, 8], (4, 8), 4 8 or 4;8."""
    parameter = design.parameters[name]
    if get_origin(parameter.kind) is Literal:
        return checked_value(design, name, text)
    bracketed = re.sub(r"\bc\(|\(", "[", text.strip()).replace(")", "]")
    if parameter.depth or bracketed.startswith("["):
        items = re.sub(r"(?<=[^\s,;\[])(\s*[,;]\s*|\s+)(?=[^\s,;\]])", ",", bracketed)
        with suppress(InputError):
            value = parse_value(name, items if items.startswith("[") else f"[{items}]")
            return checked_value(design, name, value)
    return checked_value(design, name, written.scalar(text.strip()))
