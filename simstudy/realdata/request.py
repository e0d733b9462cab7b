"""The arguments of `simstudy fit`, checked before any file is read.

Hydra's grammar is not used, because it rejects the spaces, brackets and letters of column names.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simstudy.errors import InputError, unknown
from simstudy.files.names import find_name
from simstudy.realdata.methods import METHODS, option_names

READER_KEYS = ("encoding", "delimiter", "decimal", "sheet", "header", "skip")
_LISTS = ("response", "method", "predictors", "exclude")
_KEYS = (
    *_LISTS,
    *("label", "missing", "folds", "split", "seed", "predict", "out", "top"),
    *READER_KEYS,
    *(f"predict.{key}" for key in READER_KEYS),
)
_REPEATABLE = (*_LISTS, "skip", "groups")
_SPELLINGS = {"methods": "method", "responses": "response"}
_TOP = 20

Typed = dict[str, list[str]]  # each key's values, as typed


@dataclass(frozen=True)
class Source:
    path: str
    layout: dict[str, Any]  # the options of `read_sheet`
    decimal: str | None


@dataclass(frozen=True)
class Request:
    data: Source
    new: Source | None
    response: str | None  # this and the next two are lists of names, as typed
    predictors: str | None
    exclude: str | None
    label: str | None
    drop_missing: bool
    methods: dict[str, Typed]  # with their options
    folds: int | str | None  # a number, "loo", "none", or None for the default
    blocks: bool
    seed: int
    out: Path | None
    top: int | None


def parse(arguments: Sequence[str]) -> Request:
    path, typed = _split(arguments)
    given = {key: ",".join(values) for key, values in typed.items()}
    methods = _methods(given.get("method", ""))
    options = _options(methods, {key: typed[key] for key in typed if key not in _KEYS})
    if "predict" not in given and (stray := [k for k in given if k.startswith("predict.")]):
        raise InputError(f"{stray[0]}= describes a second file; name it with predict=FILE")
    top = _count(given, "top", 1, "all") or _TOP
    return Request(
        data=_source(path, given, ""),
        new=_source(given["predict"], given, "predict.") if "predict" in given else None,
        response=given.get("response"),
        predictors=given.get("predictors"),
        exclude=given.get("exclude"),
        label=given.get("label"),
        drop_missing=_choice(given, "missing", "error", "drop") == "drop",
        methods=options,
        folds=_count(given, "folds", 2, "loo", "none"),
        blocks=_choice(given, "split", "random", "blocks") == "blocks",
        seed=int(_count(given, "seed", 0) or 0),
        out=Path(_at_home(given["out"])) if "out" in given else None,
        top=top if isinstance(top, int) else None,
    )


def _at_home(path: str) -> str:
    """Not every shell expands the tilde in key=~/file."""
    return os.path.expanduser(path)  # noqa: PTH111 (Path's version raises for an unknown user)


def _split(arguments: Sequence[str]) -> tuple[str, Typed]:
    files: list[str] = []
    typed: Typed = {}
    for argument in arguments:
        key, equals, value = argument.partition("=")
        if not equals or (not files and os.path.isfile(argument)):  # noqa: PTH113 (never raises)
            files.append(argument)
            continue
        key = _SPELLINGS.get(key.strip().lower(), key.strip().lower())
        if not value:
            raise InputError(f"{key}= needs a value, with no space after the =")
        if key in typed and key.rpartition(".")[2] not in _REPEATABLE:
            raise InputError(f"{key}= is given twice")
        typed.setdefault(key, []).append(value)
    if not files:
        raise InputError("name a data file: simstudy fit FILE response=NAME method=ID")
    if len(files) > 1:
        raise InputError(
            f"expected key=value, not {files[1]!r}; put quotes round a name that has spaces, "
            "and give a second file as predict=FILE"
        )
    return files[0], typed


def _methods(text: str) -> list[str]:
    ids = [piece.replace("-", "_") for piece in text.split(",") if piece.strip()]
    return list(dict.fromkeys(find_name(list(METHODS), each, "method") for each in ids))


def _options(methods: list[str], typed: Typed) -> dict[str, Typed]:
    """KEY= goes to every method that has it, and ID.KEY= then overrides it for one."""
    options: dict[str, Typed] = {method: {} for method in methods}
    for key in sorted(typed, key=lambda key: "." in key):
        for method in _takers(key, methods):
            options[method][key.rpartition(".")[2]] = typed[key]
    if not methods:
        raise InputError(f"choose a method with method=, from {', '.join(METHODS)}")
    return options


def _takers(key: str, methods: list[str]) -> list[str]:
    method, dot, name = key.partition(".")
    if dot and method != "predict":
        method = find_name(list(METHODS), method, "method")
        if name not in option_names(method):
            raise unknown(f"option of {method}", name, option_names(method))
        owners = [method]
    else:
        owners = [each for each in METHODS if key in option_names(each)]
    if not owners:
        names = [name for each in METHODS for name in option_names(each)]
        raise unknown("key", key, [*_KEYS, *names])
    takers = [each for each in methods if each in owners]
    if methods and not takers:
        raise InputError(f"{key}= is an option of {', '.join(owners)}, not of a method in method=")
    return takers


def _source(path: str, given: dict[str, str], prefix: str) -> Source:
    layout: dict[str, Any] = {
        key: given.get(prefix + key) for key in ("encoding", "delimiter", "sheet")
    }
    header = _count(given, f"{prefix}header", 1, "none")
    layout["header"] = 0 if header == "none" else header
    if rows := given.get(f"{prefix}skip"):
        layout["skip"] = {_whole(f"{prefix}skip", row, 1, ()) for row in rows.split(",")}
    return Source(_at_home(path), layout, given.get(f"{prefix}decimal"))


def _choice(given: dict[str, str], key: str, *words: str) -> str:
    """The first word is the default."""
    return find_name(words, given.get(key, words[0]), f"value of {key}")


def _count(given: dict[str, str], key: str, least: int, *words: str) -> int | str | None:
    if key not in given:
        return None
    text = given[key].lower()
    return text if text in words else _whole(key, text, least, words)


def _whole(key: str, text: str, least: int, words: Sequence[str]) -> int:
    if not text.strip().isdecimal() or int(text) < least:
        choices = " or ".join([f"a whole number from {least}", *words])
        raise InputError(f"{key}= takes {choices}, not {text!r}")
    return int(text)
