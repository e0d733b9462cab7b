"""Which top-level statements of an R file, and of those it sources, bear on one function."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from simstudy.study.streams import digest

# Code that uses one of these may reach a definition without naming it.
_REFLECTIVE_WORDS = """
    .GlobalEnv as.environment as.name as.symbol dynGet eval exists get get0 getAnywhere getFunction
    globalenv ls lsf.str match.fun mget objects parse str2expression str2lang topenv
"""
_REFLECTIVE = frozenset(_REFLECTIVE_WORDS.split())
_GROUP_GENERICS = frozenset({"Complex", "Math", "Ops", "Summary", "matrixOps"})
_NAME = re.compile(r"[\w.]+")


@dataclass(frozen=True)
class Statement:
    """From `described` in server/statements.R. What is `sure` lies in no branch."""

    file: str
    name: str  # what it assigns to, or ""
    inert: bool  # it only names a function or a constant
    text: str  # as R parsed it, without the name
    words: Sequence[str]
    strings: Sequence[str]
    packages: Sequence[str]
    sure_words: Sequence[str]
    sure_packages: Sequence[str]

    @cached_property
    def mentions(self) -> set[str]:
        """A string may be a name or a formula, and `f(x) <- y` calls `f<-`."""
        names = {*self.words, *self.strings, *_NAME.findall(" ".join(self.strings))}
        return names | {f"{word}<-" for word in self.words}


class Reach:
    def __init__(
        self, name: str, files: Mapping[str, Sequence[Mapping[str, Any]]], generics: Collection[str]
    ) -> None:
        self._name, self._generics = name, _GROUP_GENERICS | set(generics)
        self._all = [Statement(file, **part) for file, parts in files.items() for part in parts]
        self._files = list(files)
        self._at_load = self._closure([s for s in self._all if not s.inert], self._may_use)
        own = [s for s in self._all if s.name == name]
        self._reached = self._closure([*self._at_load, *own], self._may_use)
        self._sure = self._closure(own, _surely_uses)

    def ingredients(self) -> dict[str, str]:
        """A digest for each file. Order counts only for what may run as the file loads."""
        counts = Counter(s.name for s in self._all)
        ordered = {id(s) for s in self._at_load}
        places: dict[str, list[tuple[int, str, str]]] = {file: [] for file in self._files}
        for s in self._reached:
            fixed = id(s) in ordered or counts[s.name] > 1
            place = sum(earlier[0] >= 0 for earlier in places[s.file]) if fixed else -1
            places[s.file].append((place, s.name, s.text))
        return {file: digest(sorted(found)) for file, found in places.items()}

    def unreached(self) -> dict[str, str]:
        """The file of each definition that the digests leave out."""
        reached = {s.name for s in self._reached}
        return {s.name: s.file for s in self._all if s.name not in reached}

    def strings(self) -> set[str]:
        return {text for s in self._reached for text in s.strings}

    def packages(self) -> list[str]:
        return sorted({package for s in self._reached for package in s.packages})

    def needed_packages(self) -> list[str]:
        """Those that every call uses."""
        functions = [s for s in self._sure if s.inert]
        return sorted({package for s in functions for package in s.sure_packages})

    def _may_use(self, statements: Sequence[Statement]) -> Callable[[str], bool]:
        # rm(list = ls()) heads many a script, and reads nothing.
        statements = [s for s in statements if s.text != "rm(list = ls())"]
        if any(_REFLECTIVE.intersection(s.words) for s in statements):
            return lambda _: True
        names = {name for s in statements for name in s.mentions}
        generics = names | self._generics
        return lambda name: name in names or not generics.isdisjoint(_stems(name))

    def _closure(
        self,
        roots: Iterable[Statement],
        uses: Callable[[Sequence[Statement]], Callable[[str], bool]],
    ) -> list[Statement]:
        chosen = {id(s) for s in roots}
        while True:
            found = [s for s in self._all if id(s) in chosen]
            used = uses(found)
            if not (more := {id(s) for s in self._all if id(s) not in chosen and used(s.name)}):
                return found
            chosen |= more


def _surely_uses(statements: Sequence[Statement]) -> Callable[[str], bool]:
    return {word for s in statements for word in s.sure_words}.__contains__


def _stems(name: str) -> list[str]:
    """The generics that `a.b.c` could be a method of."""
    return [name[:index] for index, letter in enumerate(name) if letter == "."]
