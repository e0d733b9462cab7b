"""The settings that importing a module may change, as values to put on and take off."""

import decimal
import importlib
import os
import sys
import warnings
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from simstudy.usercode.packages import is_installed

Values = Mapping[Any, Any]
Settings = dict[str, dict[Any, Any]]  # by the name of a group
UNSET: Any = ...
_DECIMAL = ("prec", "rounding", "Emin", "Emax", "clamp", "traps")


class _Group(NamedTuple):
    read: Callable[[Any], Values]  # both take the group's module
    write: Callable[[Any, Values], object]


def _decimal(context: decimal.Context) -> Values:
    return {name: getattr(context, name) for name in _DECIMAL} | {"traps": dict(context.traps)}


def _set_each(target: object, values: Values) -> None:
    for name, value in values.items():
        setattr(target, name, value)


def _set_variables(_: object, values: Values) -> None:
    for name, value in values.items():
        if value is not UNSET:
            os.environ[name] = value
        elif name in os.environ:
            del os.environ[name]


def _pandas_options(pandas: Any) -> Values:
    def flat(tree: Values, prefix: str) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for name, value in tree.items():
            inner = isinstance(value, dict)
            found |= flat(value, f"{prefix}{name}.") if inner else {prefix + name: value}
        return found

    return flat(pandas.options.d, "")


# By the module that holds them. A group is passed over until its module is imported.
_GROUPS = {
    "numpy": _Group(lambda m: m.geterr(), lambda m, values: m.seterr(**values)),
    "decimal": _Group(
        lambda m: _decimal(m.getcontext()), lambda m, v: _set_each(m.getcontext(), v)
    ),
    "os": _Group(lambda _: dict(os.environ), _set_variables),
    "pathlib": _Group(lambda m: {"": m.Path.cwd()}, lambda _, values: os.chdir(values[""])),
    "sys": _Group(lambda m: {"": m.getrecursionlimit()}, lambda m, v: m.setrecursionlimit(v[""])),
    "scipy.special": _Group(lambda m: m.geterr(), lambda m, values: m.seterr(**values)),
    "sklearn": _Group(lambda m: m.get_config(), lambda m, values: m.set_config(**values)),
    "pandas": _Group(_pandas_options, lambda m, v: [m.set_option(*pair) for pair in v.items()]),
    "mpmath": _Group(lambda m: {"prec": m.mp.prec}, lambda m, values: _set_each(m.mp, values)),
}


class Before:
    """The settings at one moment, to find what is changed after it."""

    def __init__(self) -> None:
        self._values: dict[str, Values] = {}
        self._filters, self._path = list(warnings.filters), list(sys.path)
        self.include_new_modules()

    def include_new_modules(self) -> None:
        for name in _GROUPS.keys() - self._values.keys():
            with suppress(KeyError, AttributeError):  # not imported, or only half
                self._values[name] = _GROUPS[name].read(sys.modules[name])

    def changes(self) -> Settings:
        found: Settings = {}
        for name, old in self._values.items():
            new = dict.fromkeys(old, UNSET) | dict(_GROUPS[name].read(sys.modules[name]))
            keys = new if name == "os" else old  # a library may register options as it is imported
            found[name] = {key: new[key] for key in keys if old.get(key, UNSET) != new[key]}
        known = set(map(id, self._filters))
        found["filters"] = dict.fromkeys(
            f for f in reversed(warnings.filters) if id(f) not in known
        )
        added = [(at, entry) for at, entry in enumerate(sys.path) if entry not in self._path]
        first_old = next((at for at, entry in enumerate(sys.path) if entry in self._path), 0)
        found["path"] = {entry: at < first_old for at, entry in reversed(added)}
        return {name: values for name, values in found.items() if values}

    def undoing(self, changes: Settings) -> Settings:
        return {
            name: {key: self._values[name].get(key, UNSET) for key in values}
            for name, values in changes.items()
            if name in _GROUPS
        }


def of_caller() -> Settings:
    """What a script or notebook has set that can alter a result."""
    usual = {"divide": "warn", "over": "warn", "under": "ignore", "invalid": "warn"}
    plain = _decimal(decimal.DefaultContext)
    errors = [f for f in warnings.filters if f[0] == "error" and f[1] is None and f[3] is None]
    found: Settings = {
        "numpy": {key: value for key, value in np.geterr().items() if usual[key] != value},
        "decimal": {k: v for k, v in _decimal(decimal.getcontext()).items() if plain[k] != v},
        "filters": dict.fromkeys(f for f in reversed(errors) if f[2].__module__ == "builtins"),
    }
    if mpmath := sys.modules.get("mpmath"):
        found["mpmath"] = {"prec": mpmath.mp.prec} if mpmath.mp.prec != 53 else {}
    if sklearn := sys.modules.get("sklearn"):
        with ThreadPoolExecutor(1) as fresh:  # each thread starts from the defaults
            usual = fresh.submit(sklearn.get_config).result()
        found["sklearn"] = {k: v for k, v in sklearn.get_config().items() if usual[k] != v}
    return {name: values for name, values in found.items() if values}


def for_libraries(settings: Settings, used: Collection[str]) -> Settings:
    unused = {"mpmath", "sklearn"}.difference(used)
    return {name: values for name, values in settings.items() if name not in unused}


def merge(into: Settings, more: Settings) -> None:
    for name, values in more.items():
        into.setdefault(name, {}).update(values)


class Applied:
    """Settings put on for a while. The commonest are restored even if a call changes them."""

    def __init__(self) -> None:
        self._undo: Settings = {}
        self._path, self._errors = sys.path[:], np.errstate()
        self._filters, self._decimal = warnings.catch_warnings(), decimal.localcontext()
        self._errors.__enter__()
        self._filters.__enter__()
        self._decimal.__enter__()

    def put(self, settings: Settings) -> None:
        for name, values in settings.items():
            if name == "path":
                for entry, in_front in values.items():
                    sys.path.insert(0 if in_front else len(sys.path), entry)
            elif name == "filters":
                with warnings.catch_warnings():  # makes Python forget what it has filtered
                    pass
                warnings.filters[:0] = reversed(list(values))  # type: ignore[index]
            else:
                self.will_undo({name: _current(name, values)})
                _write(name, values)

    def will_undo(self, settings: Settings) -> None:
        for name, values in settings.items():
            self._undo[name] = values | self._undo.get(name, {})

    def remove(self) -> None:
        for name, values in self._undo.items():
            _write(name, values)
        # A library that adds a folder of its own does so only once.
        added = (entry for entry in sys.path if entry not in self._path)
        sys.path[:] = self._path + [
            entry for entry in added if is_installed(str(Path(entry).parent))
        ]
        self._decimal.__exit__(None, None, None)
        self._filters.__exit__(None, None, None)
        self._errors.__exit__(None, None, None)


def _current(name: str, keys: Values) -> dict[Any, Any]:
    if name == "attributes":
        return {(module, key): vars(module).get(key, UNSET) for module, key in keys}
    values = os.environ if name == "os" else _GROUPS[name].read(importlib.import_module(name))
    return {key: values.get(key, UNSET) for key in keys}


def _write(name: str, values: Values) -> None:
    if name != "attributes":
        _GROUPS[name].write(sys.modules[name], values)
        return
    for (module, key), value in values.items():
        if value is UNSET:
            vars(module).pop(key, None)
        else:
            vars(module)[key] = value
