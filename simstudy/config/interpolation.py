"""Resolve ${...}. The grammar is OmegaConf's; its global table of resolvers is left alone."""

import os
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from typing import Any

from simstudy.config import limits, written
from simstudy.errors import InputError, unknown

Where = tuple[str, ...]

_INTERPOLATION = re.compile(r"\$\{(?!\\)")  # ${\hat\beta}$ is LaTeX
_MENTION = re.compile(r"\$\{\s*\.*(\w+)")
_MANDATORY = "???"
_NO_DEFAULT = object()


@dataclass(frozen=True)
class Pending:
    """Text in the grid that refers to a parameter, and so has a value only in a cell."""

    text: str

    def __repr__(self) -> str:
        return self.text


class _NeedsCell(Exception):
    pass


def _no_cell(_: str) -> Any:
    raise _NeedsCell


def is_interpolated(value: Any) -> bool:
    return isinstance(value, str) and (value == _MANDATORY or bool(_INTERPOLATION.search(value)))


def mentioned(value: Any) -> set[str]:
    """The keys that the interpolations in it refer to."""
    texts = [leaf for leaf in written.leaves(value) if isinstance(leaf, str)]
    return {name for text in texts for name in _MENTION.findall(text)}


def _stays_text(where: Where) -> bool:
    if where[0] in ("methods", "add", "metrics", "design"):
        return where[-1] in ("label", "name") and "options" not in where
    return where[0] in ("title", "table", "example") or where == ("published", "paper")


class Scope:
    """What an interpolation can refer to: the keys of a study, and the parameters of a cell."""

    def __init__(self, keys: Mapping[str, Any]) -> None:
        self._keys, self._now = keys, datetime.now()
        self.parameters: Collection[str] = ()
        self.cell: Callable[[str], Any] = _no_cell
        self._open: list[Where] = []
        self._steps = 0

    def resolved(self, value: Any, where: Where, shallow: bool = False) -> Any:
        """While there is no `cell`, text that needs one comes back as Pending."""
        if type(value) is dict and not shallow:
            return {key: self.resolved(item, (*where, str(key))) for key, item in value.items()}
        if type(value) is list:
            return [self.resolved(item, (*where, str(i)), shallow) for i, item in enumerate(value)]
        if not is_interpolated(value) or _stays_text(where):
            return value
        if self._open:
            return self._text(value, where)
        self._steps = 0
        try:
            return self._text(value, where)
        except _NeedsCell:
            return Pending(value)
        except InputError as error:
            key = ".".join(part for part in where if not part.isdecimal())
            raise InputError(f"cannot resolve {key}={value[:80]}: {error}") from None

    def _text(self, text: str, where: Where) -> Any:
        if text == _MANDATORY:
            raise InputError("it is mandatory, so give it a value")
        if where in self._open:
            raise InputError("the interpolations go round in a circle")
        limits.within(len(self._open), limits.YAML_DEPTH, "interpolations within each other")
        self._open.append(where)
        try:
            value = self._evaluate(text, where)
        finally:
            self._open.pop()
        size = len(value) if isinstance(value, str) else len(written.leaves(value))
        limits.within(size, limits.YAML_VALUES, "characters or values")
        return value

    def _evaluate(self, text: str, where: Where, rule: str = "configValue") -> Any:
        from omegaconf.errors import OmegaConfBaseException
        from omegaconf.grammar_visitor import GrammarVisitor

        look_up: Any = lambda key, *_: self._look_up(key, where)  # noqa: E731
        try:
            return GrammarVisitor(look_up, partial(self._call, where), None).visit(
                _tree(text, rule)
            )
        except (OmegaConfBaseException, RecursionError):
            raise InputError(
                f"{text[:80]} is not well formed; write \\${{ for the text ${{"
            ) from None

    def _look_up(self, key: str, where: Where) -> Any:
        self._steps += 1
        limits.within(self._steps, limits.INTERPOLATIONS, "interpolations in one value")
        dots = len(key) - len(key.lstrip("."))
        path = (*(where[:-dots] if dots else ()), *re.findall(r"[^.\[\]]+", key))
        inner = path[1:] if path[0] == "grid" and len(path) > 1 else path
        # In `grid: {n: ${n}}`, the second n is a key of the file.
        means_key = inner is path and where[:2] == ("grid", path[0]) and path[0] in self._keys
        if inner[0] in self.parameters and not means_key:
            return _within(self.cell(inner[0]), inner, 1)
        if (dotted := ".".join(path)) in self._keys:
            return self.resolved(self._keys[dotted], path)
        if path[0] not in self._keys:
            raise unknown("key or parameter", path[0], [*self.parameters, *self._keys])
        return self.resolved(_within(self._keys, path, 0), path)

    def _call(self, where: Where, name: str, args: tuple[Any, ...], **_: Any) -> Any:
        resolvers: dict[str, Callable[..., Any]] = {
            "oc.env": _from_environment,
            "oc.decode": lambda text: text and self._evaluate(str(text), where, "singleElement"),
            "now": lambda pattern: self._now.strftime(str(pattern)),
        }
        if name not in resolvers:
            raise InputError(f"there is no resolver {name!r}, only {', '.join(resolvers)}")
        if not 1 <= len(args) <= 1 + (name == "oc.env"):
            raise InputError(f"{name} has {len(args)} arguments; put quotes round one with commas")
        return resolvers[name](*args)


@cache
def _tree(text: str, rule: str) -> Any:
    from omegaconf.grammar_parser import parse

    return parse(text, rule, "DEFAULT_MODE" if rule == "configValue" else "VALUE_MODE")


def _within(value: Any, path: Where, start: int) -> Any:
    for part in path[start:]:
        if isinstance(value, list | tuple):
            value = {str(index): item for index, item in enumerate(value)}
        if not isinstance(value, Mapping) or part not in value:
            raise InputError(f"there is no {'.'.join(path)}")
        value = value[part]
    return value


def _from_environment(name: Any, default: Any = _NO_DEFAULT) -> Any:
    """Text, unless what takes it wants a number or a truth."""
    value = os.environ.get(str(name), default)
    if value is _NO_DEFAULT:
        raise InputError(f"the environment has no variable {name}")
    if value is None:
        return None
    meaning = written.plain(written.scalar(str(value)))
    return written.Written(str(value), meaning) if isinstance(meaning, int | float) else str(value)
