"""The statements of a user's files that can alter what one piece of code returns.

They are those that it names, and those that they name, and any that does something when its file
is imported. Where reading the source cannot tell, everything counts.
"""

import ast
import re
from collections.abc import Iterable, Iterator
from typing import Any

from simstudy.usercode.python import syntax
from simstudy.usercode.python.bytecode import Chain, Mentions
from simstudy.usercode.python.names import File, Meaning, Names, Outside, Part, Slot

_ANY_GLOBAL = {"globals", "eval", "exec", "__import__", "__builtins__"}
_ANY_MODULE = {"__globals__", "f_globals", "__subclasses__", "import_module", "modules", "runpy"}
_ANY_MODULE |= {"currentframe", "_getframe", "get_type_hints", "pickle", "cloudpickle", "dill"}
_UNPICKLERS = {("joblib", "load"), ("torch", "load"), ("pandas", "read_pickle")}
_FORMULAS = {"formula", "from_formula", "patsy", "formulaic", "numexpr", "eval", "query"}
_CLASS_HOOKS = re.compile(rb"__init_subclass__|metaclass|__set_name__")
# Calls into these packages only make a value, except those that `_SETS` matches.
_QUIET = re.compile(
    r"(numpy|scipy|pandas|sklearn|statsmodels|numba|math|statistics|fractions|functools|operator"
    r"|itertools|collections|dataclasses|enum|abc|typing|contextlib|re|json|csv|pathlib|simstudy"
    r"|os\.path|os\.getenv|os\.environ\.get|logging\.getLogger|decimal\.Decimal)\b"
)
_SETS = re.compile(
    r"\.(set(?!diff|xor)|reset|register|config|option|errstate|extending|save|write|to_|dump"
    r"|random(?!\.(default_rng|RandomState|Generator)))"
)
SETTING_METHODS = {"rvs", "sample", "write", "write_text", "write_bytes", "to_csv", "__enter__"}


def has_formula(said: Mentions) -> bool:
    return bool(_FORMULAS & said.words) or any(re.search(r"\w ?~|~(?!/|$)", t) for t in said.texts)


def is_formula_name(name: object) -> bool:
    """Whether a module, function or method of this name evaluates formulas."""
    return isinstance(name, str) and not _FORMULAS.isdisjoint(name.split("."))


def _is_for_formulas(meanings: Iterable[Meaning]) -> bool:
    return any(isinstance(each, Outside) and _FORMULAS & {*each.chain} for each in meanings)


def names_any_global(said: Mentions) -> bool:
    return any(chain[0] in _ANY_GLOBAL for chain in said.chains)


class Reach:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.files: dict[File, None] = {}  # those that are run, in order
        self.found: set[Meaning] = set()
        self.named: set[Meaning] = set()  # those found that a call can get to
        self.words: set[str] = set()
        self.everything = False

    def follow(self, meanings: Iterable[Meaning], run: Iterable[File] = ()) -> None:
        pending = list(meanings)
        for file in run:
            self._run(file)
        while True:
            while pending:
                if (meaning := pending.pop()) not in self.found:
                    self.found.add(meaning)
                    pending += self._leads_to(meaning)
            self.named = self.named or set(self.found)
            if not (pending := [each for each in self._unasked() if each not in self.found]):
                break
        if self.everything:
            self.named = self.found

    def of_kind(self, kind: type) -> list[Any]:
        return [meaning for meaning in self.found if isinstance(meaning, kind)]

    def _run(self, file: File) -> None:
        if file not in self.files:
            self.files[file] = None
            if above := self.names.file(file.module.rpartition(".")[0]):
                self._run(above)
            for statement in file.statements:
                for made in statement.mentions.imports:
                    if made.is_global:
                        for inner in self.names.run_by(file, made):
                            self._run(inner)

    def _leads_to(self, meaning: Meaning) -> Iterator[Meaning]:
        if isinstance(meaning, Outside):
            start = meaning.chain[:2]
            self.everything |= start in _UNPICKLERS or not _ANY_MODULE.isdisjoint(start)
        elif isinstance(meaning, Slot):
            self._run(meaning.file)
        elif isinstance(meaning, File):
            self._run(meaning)
            yield from (Part(meaning, statement) for statement in meaning.statements)
            for name in meaning.binders:
                yield from self.names.in_file(meaning, (name,))
            for statement in meaning.binders.get("*", ()):
                for made in statement.mentions.imports:
                    yield from self.names.run_by(meaning, made)
        else:
            yield from self._within(meaning)

    def _within(self, part: Part) -> Iterator[Meaning]:
        said, used = part.statement.mentions, self.names.used_by(part)
        self.words |= said.words
        self.everything |= bool((_ANY_MODULE - {"modules"}) & said.words) or names_any_global(said)
        for made in said.imports:
            for file in self.names.run_by(part.file, made):
                self._run(file)
            if not part.statement.is_import and made.is_global:  # as in `try: import x`
                yield from self._top_of(part.file, made.level, made.target)
        if {"vars", "locals", "dir"} & part.statement.names_at_import:
            yield part.file
        if self._has_formula(part):
            yield from self._named_by_formulas(part)
        yield from used

    def _has_formula(self, part: Part) -> bool:
        if part.statement.is_import:
            return False
        return has_formula(part.statement.mentions) or _is_for_formulas(self.names.used_by(part))

    def _named_by_formulas(self, part: Part) -> Iterator[Meaning]:
        """A formula that is put together, or comes from elsewhere, may name anything."""
        file, statement = part

        def takes_formula(chain: list[str]) -> bool:
            callee = list(self.names.in_file(file, tuple(chain)))
            is_own = any(isinstance(e, Part) and not e.statement.is_import for e in callee)
            return not is_own and (chain[-1] in _FORMULAS or _is_for_formulas(callee))

        words = set(re.findall(r"\w+", " ".join(statement.mentions.texts)))
        rest = Part(file, statement.without_formulas(takes_formula))
        if self._has_formula(rest) or words & _ANY_GLOBAL:
            yield file
        for word in sorted(words & file.binders.keys() if "*" not in file.binders else words):
            yield from self.names.in_file(file, (word,))

    def _top_of(self, file: File, level: int, target: Chain) -> Iterator[Meaning]:
        meanings = self.names.from_top(self.names.absolute(file, level, target))
        return (each for each in meanings if isinstance(each, Outside))

    def _unasked(self) -> Iterator[Meaning]:
        """What counts although nothing names it."""
        for held in list(self.names.room.held):
            if file := self.names.file(held):
                self._run(file)
        packages = tuple(f"{file.module}." for file in self.of_kind(File))
        hooks = any(_CLASS_HOOKS.search(file.source) for file in self.files)
        state = self._state()
        for file in list(self.files):
            if self.everything or file.module.startswith(packages):
                yield file
            for statement in file.statements:
                part = Part(file, statement)
                is_class = any(isinstance(node, ast.ClassDef) for node in statement.run_at_import)
                if part not in self.found and (
                    statement.acts or (hooks and is_class) or self._may_disturb(part, state)
                ):
                    yield part

    def _state(self) -> set[tuple[File, str]]:
        """The globals in reach that could be changed in place."""
        slots = [slot for slot in self.of_kind(Slot) if self._holds_state(slot)]
        return {(slot.file, slot.chain[0]) for slot in slots}

    def _holds_state(self, slot: Slot) -> bool:
        binders = slot.file.binders.get(slot.chain[0], ())
        own = [each for each in binders if not each.mentions.imports or not each.is_import]
        with_attributes = len(slot.chain) > 1 and any(
            isinstance(each.node, ast.FunctionDef) for each in own
        )
        return with_attributes or any(
            not (each.is_fixed or each.is_value) or slot.chain[0] in each.mentions.rebinds
            for each in own
        )

    def _may_disturb(self, part: Part, state: set[tuple[File, str]]) -> bool:
        """Whether the calls that make a name out of reach could change something within it."""
        file, statement = part
        if all(callee in ("partial", "functools.partial") for callee in statement.callees):
            return False
        chains = [c for c in statement.mentions.chains if c[0] in statement.names_at_import]
        pending = [each for chain in chains for each in self.names.in_file(file, chain)]
        only_libraries = all(each.statement.is_import for each in pending if isinstance(each, Part))
        if not (only_libraries and isinstance(statement.node, syntax.DEFINITIONS)):
            pending.append(part)  # its own body may be called
        seen: set[Meaning] = set()
        while pending:
            if (meaning := pending.pop()) not in seen:
                seen.add(meaning)
                if disturbs(meaning, state):
                    return True
                pending += self.names.used_by(meaning) if isinstance(meaning, Part) else ()
        return False

    def lines(self) -> dict[str, frozenset[int]]:
        """By file, the lines whose reading may end up in a global or a cache that is in reach."""
        # What a cached function keeps, it reads on its own lines.
        state = {(file, name) for file, name in self._state() if not _is_cached(file, name)}

        def keeps(part: Part) -> bool:
            statement = part.statement
            defines = isinstance(statement.node, syntax.DEFINITIONS)
            if part in self.found and (
                statement.sets_state or not (defines and statement.is_fixed)
            ):
                return True
            slots = [each for each in self.names.used_by(part) if isinstance(each, Slot)]
            return defines and any((slot.file, slot.chain[0]) in state for slot in slots)

        return {
            file.path: frozenset(
                line for each in file.statements if keeps(Part(file, each)) for line in each.lines
            )
            for file in self.files
        }


def _is_cached(file: File, name: str) -> bool:
    marks = [each.callees for each in file.binders[name] if isinstance(each.node, ast.FunctionDef)]
    return len(marks) == 1 and bool(marks[0]) and all(c.endswith("cache") for c in marks[0])


def disturbs(meaning: Meaning, state: set[tuple[File, str]]) -> bool:
    if isinstance(meaning, Outside):
        name = ".".join(meaning.chain)
        return not _QUIET.match(name) or bool(_SETS.search(name))
    if isinstance(meaning, Slot):
        return (meaning.file, meaning.chain[0]) in state
    if isinstance(meaning, Part):
        said = meaning.statement.mentions
        risky = (SETTING_METHODS | _ANY_MODULE) & said.words
        return meaning.statement.sets_state or names_any_global(said) or bool(risky)
    return True
