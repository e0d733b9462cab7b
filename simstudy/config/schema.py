"""Check values against the types of a dataclass, in words that name the key.

pydantic would add its import to each run. Neither it nor msgspec suggests the nearest
key, or reads `no` as text where text is wanted.
"""

import dataclasses
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from simstudy.config.written import Written, plain
from simstudy.errors import InputError, unknown

Schema = TypeVar("Schema")
Unread = Annotated[Any, "its `Written` words are read by whatever takes them"]


@dataclass
class Entry:
    """A design, method or metric written out in full."""

    use: Any  # a built-in id, file.py:name, module:name, or the object itself
    name: str | None = None
    label: str | None = None


@dataclass
class MethodEntry(Entry):
    options: dict[str, Unread] = field(default_factory=dict)
    stands_for: str | None = None
    needs: list[str] | str = field(default_factory=list)


_WORDS = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    NoneType: "null",
    list: "a list",
}


hints: Callable[[Any], dict[str, Any]] = cache(partial(get_type_hints, include_extras=True))


def checked(kind: type[Schema], value: Any, key: str = "") -> Schema:
    result: Schema = convert(kind, value, key)
    return result


def convert(kind: Any, value: Any, key: str) -> Any:
    """The value as that type, or an InputError that names the key."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind is Any or kind == Unread:
        return plain(value) if kind is Any else value
    if isinstance(value, Written):
        options = arguments if origin in (Union, UnionType) else [kind]
        fits = any(_is_kind_of(option, value.value) for option in options)
        value = value.value if fits else value.text
    if origin in (Union, UnionType):
        matching = [option for option in arguments if _is_kind_of(option, value)]
        if matching:
            return convert(matching[0], value, key)
    elif _is_kind_of(kind, value):
        if origin is Literal and value not in arguments:
            raise unknown(f"value for {key}:", value, arguments)
        if origin is list:
            return [convert(arguments[0], item, key) for item in value]
        if origin is dict:
            return {
                convert(str, name, f"a key in {key}"): convert(arguments[1], item, f"{key}.{name}")
                for name, item in value.items()
            }
        if dataclasses.is_dataclass(kind):
            return _record(kind, value, key)
        return kind(value) if kind in (int, float) else value
    if type(value) is int and str in (kind, *arguments) and origin not in (list, dict):
        return str(value)
    raise InputError(f"{key} must be {_in_words(kind)}, not {reprlib.repr(value)}")


def _is_kind_of(kind: Any, value: Any) -> bool:
    origin = get_origin(kind) or kind
    if origin is Literal:
        return isinstance(value, str)
    if origin is dict or dataclasses.is_dataclass(origin):
        return isinstance(value, Mapping)
    if origin is int:
        return type(value) is int or (type(value) is float and value.is_integer())
    if origin is float:
        return type(value) in (int, float) and value == value and not 1e308 < abs(value) < 1e999
    return isinstance(value, origin)


def _in_words(kind: Any) -> str:
    origin = get_origin(kind) or kind
    if origin in (Union, UnionType):
        covered = (NoneType, int) if float in get_args(kind) else (NoneType,)
        return " or ".join(_in_words(option) for option in get_args(kind) if option not in covered)
    if origin is Literal:
        return f"one of {', '.join(get_args(kind))}"
    return _WORDS.get(origin, "a set of keys and values")


def _record(kind: Any, values: Mapping[str, Any], key: str) -> Any:
    kinds, prefix = hints(kind), f"{key}." if key else ""
    for name in values:
        if name not in kinds:
            raise unknown("key", f"{prefix}{name}", [prefix + known for known in kinds])
    for part in dataclasses.fields(kind):
        if part.name not in values and part.default is part.default_factory is dataclasses.MISSING:
            raise InputError(f"{key or 'the study'} needs the key {part.name!r}")
    return kind(
        **{name: convert(kinds[name], item, prefix + name) for name, item in values.items()}
    )
