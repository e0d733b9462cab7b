"""An experiment's files and its overrides together: what each key comes to."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from simstudy.config import written
from simstudy.config.compose import compose, long_form, merged
from simstudy.config.interpolation import Scope, mentioned
from simstudy.config.keys import ExperimentKeys
from simstudy.config.layers import read_layers
from simstudy.config.layout import LayoutKeys
from simstudy.config.overrides import as_list, normalised
from simstudy.config.paths import anchored
from simstudy.config.published import PublishedKeys
from simstudy.config.schema import checked, convert, hints
from simstudy.config.settings import SETTINGS
from simstudy.errors import InputError, unknown

NUMBERS = ("replicates", "max_replicates", "precision", "seed", "time_limit")
ENTRIES = ("design", "methods", "add", "metrics")
_PRESENTATION = (
    *("title", "tests", "average_over", "layout", "published"),
    *(f"layout.{each.name}" for each in fields(LayoutKeys)),
    *(f"published.{each.name}" for each in fields(PublishedKeys)),
)
RUN_KEYS = (*SETTINGS, *NUMBERS, *ENTRIES, "grid", *_PRESENTATION)
_LISTS = ("tests", "average_over", "layout.metrics", "published.differences_from")


class Request:
    def __init__(self, path: Path, overrides: Mapping[str, Any]) -> None:
        self.given = normalised(overrides)
        self.layers = read_layers(path)
        self.own = compose(self.layers, self.given)
        self.scope = Scope(self.own.keys | self.given)
        # A key that only serves interpolations is the user's own. Any other stranger is a slip.
        self.variables = mentioned([self.given, *(each.keys for each in self.layers)])
        self.variables -= hints(ExperimentKeys).keys()
        for layer in self.layers:
            for key in layer.keys:
                if key not in hints(ExperimentKeys) and key not in self.variables:
                    raise InputError(f"{layer.path}: {unknown_key(key, hints(ExperimentKeys))}")

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        """An error names the file that set the key."""
        try:
            yield
        except InputError as error:
            if key in self.given or key not in self.own.files:
                raise
            raise InputError(f"{self.own.files[key]}: {error}") from None

    def as_typed(self, key: str) -> Any:
        return self.scope.resolved(self.given[key], tuple(key.split(".")))

    def given_value(self, key: str) -> Any:
        value = long_form(key, self.as_typed(key))
        if key == "published.file":
            return anchored("published", {"file": value}, Path())["file"]
        if key == "published" or (key in ENTRIES and any(map(_has_target, as_list(value)))):
            return anchored(key, value, Path())
        return value

    def keys(self, parameters: Collection[str]) -> ExperimentKeys:
        """Checked. The methods, metrics and added methods are the experiment's own."""
        given = [key for key in self.given if key in RUN_KEYS and key not in parameters]
        values, replaced = {}, set(given) & {*SETTINGS, *NUMBERS, "methods", "metrics"}
        for key in [k for k in self.own.keys if k not in (*self.variables, "design", "grid")]:
            # What is overridden need not make sense, as where the environment lacks a variable.
            with suppress(InputError) if key in replaced else self.blaming(key):
                values[key] = self._own_value(key)
        for key in given:
            if key not in (*ENTRIES, "grid", "engine"):
                _override(values, key, self.given_value(key))
        values.setdefault("engine", {"name": self.own.keys["engine"]["name"]})
        return checked(ExperimentKeys, values)

    def _own_value(self, key: str) -> Any:
        value = self.scope.resolved(self.own.keys[key], (key,))
        value = anchored(key, value, self.own.folder(key))
        value = as_list(value) if key == "average_over" else value
        convert(hints(ExperimentKeys)[key], value, key)
        return value

    def repeats(self, key: str) -> bool:
        """Whether this override only says what the experiment says."""
        return bool(written.plain(self.given_value(key)) == written.plain(self.own.keys.get(key)))


def _has_target(entry: Any) -> bool:
    return isinstance(entry, dict) and (
        "_target_" in entry or any(map(_has_target, entry.values()))
    )


def _override(values: dict[str, Any], key: str, value: Any) -> None:
    if key in (*SETTINGS, *NUMBERS) and isinstance(value, list):
        if len(value) != 1:
            raise InputError(f"{key} takes one value; only parameters and options can be swept")
        value = value[0]
    if key in _LISTS and value is not None:
        value = as_list(value)
    outer, _, inner = key.partition(".")
    if inner:
        values[outer] = merged(values.get(outer), {inner: value})
    elif key == "published":
        values[key] = value or {}
    else:
        values[key] = merged(values.get(key), value)


def unknown_key(key: Any, known: Collection[str]) -> InputError:
    if str(key).partition(".")[0].partition("/")[0] == "hydra":
        return InputError(f"{key} is not used: set jobs, engine and out in its place")
    return unknown("key", key, known)
