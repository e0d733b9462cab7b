"""The keys of a fit, checked before any file is read. A value is text as typed, or Python's."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from simstudy.errors import InputError, unknown
from simstudy.files.keys import READER_KEYS, reader_options, several, whole
from simstudy.files.names import find_name
from simstudy.realdata.methods import option_names, prototypes

LISTS = ("response", "method", "predictors", "exclude", "skip", "groups")
_KEYS = (
    *("response", "method", "predictors", "exclude", "label", "group", "missing"),
    *("folds", "split", "seed", "predict", "out", "top"),
    *READER_KEYS,
    *(f"predict.{key}" for key in READER_KEYS),
)
_SPELLINGS = {"methods": "method", "responses": "response"}
_TOP = 20

Options = dict[str, Any]


@dataclass(frozen=True)
class Source:
    table: str | pd.DataFrame  # a path, or the data themselves
    layout: Options  # the options of `read_sheet`
    decimal: str | None


@dataclass(frozen=True)
class Request:
    data: Source
    new: Source | None
    response: list[str]  # here and in the next two, an item is a name, a list of names or a range
    predictors: list[str]
    exclude: list[str]
    label: str | None
    group: str | None
    drop_missing: bool
    methods: dict[str, Options]
    folds: int | str | None  # a number, "loo", "none", or None for the default
    blocks: bool
    seed: int
    out: Path | None
    top: int | None


def spelt(key: str) -> str:
    key = key.strip().lower()
    return _SPELLINGS.get(key, key)


def make_request(data: Any, keys: Mapping[str, Any]) -> Request:
    given = {spelt(key): value for key, value in keys.items()}
    options = {key: value for key, value in given.items() if key not in _KEYS}
    methods = _options(_methods(given.get("method")), options)
    given = {key: _said(key, value) for key, value in given.items()}
    given = {key: value for key, value in given.items() if value is not None}
    if "predict" not in given and (stray := [k for k in given if k.startswith("predict.")]):
        raise InputError(f"{stray[0]}= describes a second file; name it with predict=FILE")
    top = _count(given, "top", 1, "all") or _TOP
    return Request(
        data=_source(data, given, ""),
        new=_source(given["predict"], given, "predict.") if "predict" in given else None,
        response=list(map(str, several(given.get("response")))),
        predictors=list(map(str, several(given.get("predictors")))),
        exclude=list(map(str, several(given.get("exclude")))),
        label=_column(given, "label"),
        group=_column(given, "group"),
        drop_missing=_choice(given, "missing", "error", "drop") == "drop",
        methods=methods,
        folds=_count(given, "folds", 2, "loo", "none"),
        blocks=_choice(given, "split", "random", "blocks") == "blocks",
        seed=int(_count(given, "seed", 0) or 0),
        out=Path(at_home(given["out"])) if "out" in given else None,
        top=top if isinstance(top, int) else None,
    )


def _said(key: str, value: Any) -> Any:
    """None is the word "none" for a key that takes it, and the default for any other."""
    return "none" if value is None and key.endswith(("folds", "label", "header")) else value


def at_home(path: str | os.PathLike[str]) -> str:
    """Not every shell expands the tilde in key=~/file."""
    return os.path.expanduser(path)  # noqa: PTH111 (Path's version raises for an unknown user)


def _source(table: Any, given: Options, prefix: str) -> Source:
    if isinstance(table, pd.DataFrame):
        for key in set(READER_KEYS) - {"decimal", "skip"}:
            if prefix + key in given:
                raise InputError(f"{prefix}{key}= describes a file, not a data frame")
        skip = several(given.get(f"{prefix}skip"))
        return Source(table, {"skip": skip}, given.get(f"{prefix}decimal"))
    if not isinstance(table, str | os.PathLike):
        raise InputError(
            f"{prefix[:-1] or 'data'} takes a path or a DataFrame, not {type(table).__name__}; "
            "for arrays, use the classes of simstudy.estimators"
        )
    layout = reader_options(given, prefix)
    decimal = layout.pop("decimal", None)
    return Source(at_home(table), layout, decimal)


def _methods(value: Any) -> list[str]:
    for item in several(value):
        if not isinstance(item, str):
            raise InputError(f'method= takes ids such as "pls", not {item!r}; options are keys')
    pieces = ",".join(several(value)).split(",")
    ids = [piece.replace("-", "_") for piece in pieces if piece.strip()]
    return list(dict.fromkeys(find_name(list(prototypes()), each, "method") for each in ids))


def _options(methods: list[str], given: Options) -> dict[str, Options]:
    """KEY= goes to every method that has it, and ID.KEY= then overrides it for one."""
    options: dict[str, Options] = {method: {} for method in methods}
    for key in sorted(given, key=lambda key: "." in key):
        for method in _takers(key, methods):
            options[method][key.rpartition(".")[2]] = given[key]
    if not methods:
        raise InputError(f"choose a method with method=, from {', '.join(prototypes())}")
    return options


def _takers(key: str, methods: list[str]) -> list[str]:
    method, dot, name = key.partition(".")
    if dot and method != "predict":
        method = find_name(list(prototypes()), method, "method")
        if name not in option_names(method):
            raise unknown(f"option of {method}", name, option_names(method))
        owners = [method]
    else:
        owners = [each for each in prototypes() if key in option_names(each)]
    if not owners:
        names = [name for each in prototypes() for name in option_names(each)]
        raise unknown("key", key, [*_KEYS, *names])
    takers = [each for each in methods if each in owners]
    if methods and not takers:
        rows = "; for the column that holds the groups of rows, give group=" * (key == "groups")
        raise InputError(
            f"{key}= is an option of {', '.join(owners)}, not of a method in method={rows}"
        )
    return takers


def _column(given: Options, key: str) -> str | None:
    if len(several(given.get(key))) > 1:
        raise InputError(f"{key}= takes the name of one column")
    return next(map(str, several(given.get(key))), None)


def _choice(given: Options, key: str, *words: str) -> str:
    """The first word is the default."""
    return find_name(words, str(given.get(key, words[0])), f"value of {key}")


def _count(given: Options, key: str, least: int, *words: str) -> int | str | None:
    if key not in given:
        return None
    text = str(given[key]).lower()
    return text if text in words else whole(key, given[key], least, words)
