"""Turn the name of a design, method or metric into its code."""

import inspect
import re
from collections.abc import Mapping
from functools import partial
from typing import Any, TypeVar

from simstudy.config.overrides import as_list
from simstudy.config.schema import Entry, MethodEntry, Unread, checked, convert, hints
from simstudy.config.written import Written
from simstudy.errors import InputError, unknown
from simstudy.library.catalog import Entries
from simstudy.study.code import BuiltIn, Code, Foreign
from simstudy.usercode.loading import from_object, from_reference

Kind = TypeVar("Kind", bound=Entry)
_LONGEST_NAME = 200
_TARGET = "_target_"
_OF_INSTANTIATE = ("_partial_", "_convert_", "_recursive_")


def entries(kind: type[Kind], value: Any, key: str) -> list[Kind]:
    """From names, objects, written-out entries, and mappings of names to any of those."""
    found: list[Kind] = []
    for item in as_list(value):
        if not isinstance(item, Mapping):
            found.append(kind(item.text if isinstance(item, Written) else item))
        elif "use" in item or _TARGET in item:
            found.append(_written_out(kind, item, key))
        else:
            for name, inner in item.items():
                keys = inner if isinstance(inner, Mapping) else {"use": inner}
                found.append(_written_out(kind, {"name": name, **keys}, key))
    return found


class TargetList(list[Any]):
    """A list beside `_target_`. It is swept, unless the argument's default is a list too."""


def _written_out(kind: type[Kind], keys: Mapping[str, Any], key: str) -> Kind:
    if _TARGET not in keys:
        return checked(kind, keys, key)
    if "use" in keys or "_args_" in keys:
        raise InputError(f"in {key}, _target_ takes its arguments by name, and no `use` beside it")
    target = convert(str, keys[_TARGET], f"{key}._target_")
    ours = {name: value for name, value in keys.items() if name in hints(kind)}
    options = {n: v for n, v in keys.items() if n not in (*ours, _TARGET, *_OF_INSTANTIATE)}
    if f"{_TARGET!r}:" in repr(options):
        raise InputError(f"in {key}, an argument of {target} has a _target_, which is never run")
    if kind is MethodEntry:
        options = {n: TargetList(v) if type(v) is list else v for n, v in options.items()}
    options |= convert(dict[str, Unread], ours.get("options", {}), f"{key}.options")
    use = target if ":" in target else ":".join(target.rsplit(".", 1))
    return checked(kind, ours | {"use": use, "options": options}, key)


def name_of(entry: Entry) -> str:
    use = entry.use.func if isinstance(entry.use, partial) else entry.use
    if entry.name is not None:
        name = entry.name
    elif isinstance(use, str):
        name = use.rpartition(":")[2]
    else:
        name = getattr(use, "__name__", type(use).__name__).strip("<>")
    if not name.strip() or len(name) > _LONGEST_NAME or not name.isprintable():
        raise InputError(f"{name[:40]!r} is no name: use 1 to {_LONGEST_NAME} visible characters")
    return name


class Resolver:
    """Loads each piece of a user's code once."""

    def __init__(self) -> None:
        self._loaded: dict[str, Code] = {}
        self.remarks: list[str] = []  # what had to be assumed about it

    def resolve(self, entry: Entry, what: str, built_in: Entries) -> tuple[Code, dict[str, Any]]:
        """The code, and what conf/ says of it if it is built in."""
        use = entry.use
        if isinstance(use, str) and use in built_in:
            return BuiltIn(built_in[use]["use"], built_in[use].get("revision", 1)), built_in[use]
        if not isinstance(use, str):
            code = from_object(use)
        elif re.fullmatch(r".+:[^:/]+", use):
            code = self._loaded[use] = self._loaded.get(use) or from_reference(use)
        elif "." in use:
            raise InputError(
                f"name a {what} of your own as file.py:name, file.R:name or module:name, not {use}"
            )
        else:
            raise unknown(what, use, built_in)
        loaded = code.load()
        if isinstance(loaded, Foreign):
            if what not in ("design", "method"):
                raise InputError(f"{use} is no {what}: only designs and methods can be in R")
        elif not (callable(loaded) or (what == "method" and hasattr(loaded, "fit"))):
            raise InputError(f"{use!r} is no {what}: it is of type {type(loaded).__name__}")
        return code, {}


def keywords(function: Any) -> dict[str, inspect.Parameter] | None:
    """The parameters that can be given by name, or None if it takes any."""
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:
        return None
    if any(part.kind is part.VAR_KEYWORD for part in parameters.values()):
        return None
    return {name: part for name, part in parameters.items() if part.kind is not part.VAR_POSITIONAL}
