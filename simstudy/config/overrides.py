"""key=value words, in Hydra's grammar, as Python values. A list holds the values to sweep."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from simstudy.config import limits, written
from simstudy.errors import InputError
from simstudy.study.invocation import TEXT_KEYS

# Hydra's grammar refuses many characters that paths hold, so these are taken as typed.
_ONE_TEXT = (
    "out",
    "store",
    "save",
    "method",
    "engine.address",
    "title",
    "published",
    "published.file",
)
# Words that need no parser, which is slow to import.
_PLAIN = re.compile(
    r"-?(0|[1-9]\d{0,17})(\.\d+)?(e-?[1-9]\d?)?|\d+/\d+|(?!(inf|nan|yes|no|on|off)$)[a-z]\w*",
    re.ASCII | re.IGNORECASE,
)
_ONE_VALUE = (
    "replicate",
    "replicates",
    "max_replicates",
    "precision",
    "seed",
    "time_limit",
    "engine",
)


def parse_overrides(words: Iterable[str], keep_spelling: bool = False) -> dict[str, Any]:
    """With `keep_spelling`, 1.10 stays `Written` until it is known whether it is text."""
    overrides: dict[str, Any] = {}
    for word in words:
        key, _, text = word.partition("=")
        key = key.strip().lstrip("+")
        if key.startswith("~"):
            value = None
        elif not text.strip():
            raise InputError(f"{key}= needs a value")
        else:
            value = _parse(key, text.strip())
        if key == "add":
            value = [*overrides.get(key, []), *(value or [])]
        elif key in overrides and written.plain(overrides[key]) != written.plain(value):
            raise InputError(f"{key} is given twice; list its values as {key}=a,b")
        overrides[key] = value
    return overrides if keep_spelling else written.plain(overrides)


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _parse(key: str, text: str) -> Any:
    if text.lower() == "null":
        return None
    if key in _ONE_TEXT:
        return _unquoted(text)
    if key in TEXT_KEYS:
        if re.search(r"(^|[\[,])\s*\{", text):  # entries written out, as {use: pcr, label: P}
            return as_list(parse_value(key, text))
        inner = text[1:-1] if text.startswith("[") and text.endswith("]") else text
        return [_unquoted(item) for item in _items(inner) if item.strip()]
    value = parse_value(key, text)
    # For a method's option, [1,2] is one value and 1,2 is two.
    is_one_list = _is_dotted_option(key) and text.startswith("[") and len(_items(text)) == 1
    return [value] if is_one_list else value


def _is_dotted_option(key: str) -> bool:
    return "." in key and not key.startswith(("grid.", "design.", "layout.", "published."))


def _items(text: str) -> list[str]:
    """Split at the commas that are in no brackets or braces."""
    items, level = [""], 0
    for piece in re.split(r"([\[\]{},])", text):
        level += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and level <= 0:
            items.append("")
        else:
            items[-1] += piece
    return items


def parse_value(key: str, text: str) -> Any:
    items = _items(text)
    if all(
        _PLAIN.fullmatch(item) or re.fullmatch(r"[\w./-]*\$\{.*\}[\w./-]*", item) for item in items
    ):
        values = [written.scalar(item) for item in items]
        return values if len(values) > 1 else values[0]
    from simstudy.config.hydra_grammar import parse

    return parse(key, text)


def normalised(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Overrides from Python or the command line in one form, in Python's own types."""
    found: dict[str, Any] = {}
    for key, value in overrides.items():
        key, value = key.lstrip("+"), _python_value(_from_omegaconf(value, key), key)
        if key == "engine" and isinstance(value, dict):
            found |= {"engine" if k == "name" else f"engine.{k}": v for k, v in value.items()}
        elif value is None and key == "store":
            found[f"~{key}"] = None
        elif value is not None or key not in ("design", "methods", "add", "metrics", "engine"):
            is_single = key in (*_ONE_VALUE, *_ONE_TEXT, *TEXT_KEYS) or _is_dotted_option(key)
            found[key] = alone(value) if is_single else value
    return dict(sorted(found.items()))


def alone(value: Any) -> Any:
    """A sweep over one value is that value."""
    is_one = isinstance(value, list) and len(value) == 1 and not isinstance(value[0], list)
    return value[0] if is_one else value


def _from_omegaconf(value: Any, key: str) -> Any:
    """A caller's config object as plain data, resolved by the caller's own resolvers."""
    if "omegaconf" not in sys.modules:
        return value
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    if type(value) is dict:
        return {name: _from_omegaconf(item, key) for name, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_from_omegaconf(item, key) for item in value)
    if not OmegaConf.is_config(value):
        return value
    try:
        return OmegaConf.to_container(value, resolve=True, throw_on_missing=True, enum_to_str=True)
    except OmegaConfBaseException as error:
        raise InputError(f"cannot resolve {key}: {str(error).splitlines()[0]}") from None


def _python_value(value: Any, key: str) -> Any:
    is_option = _is_dotted_option(key)
    if is_option and isinstance(value, tuple):
        return value  # an option's own value, such as the sizes of layers
    if key == "grid" and isinstance(value, dict):
        return {name: _python_value(item, "a parameter") for name, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        limits.within(value.size, limits.CELLS, f"values of {key}")
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        limits.within(len(value), limits.CELLS, f"values of {key}")
        return [
            item if is_option and isinstance(item, list) else _python_value(item, key)
            for item in value
        ]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
