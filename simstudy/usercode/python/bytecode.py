"""What compiled code mentions, with the compiler's own view of which names are global."""

import dis
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

Chain = tuple[str, ...]  # np.linalg.solve is ("np", "linalg", "solve")
_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")
_LOCAL = ("LOAD_FAST", "LOAD_DEREF", "LOAD_CLASSDEREF", "LOAD_FROM_DICT_OR_DEREF")
_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR")


class Import(NamedTuple):
    module: str  # after its dots, if it is relative
    level: int
    bound: str  # the name that it makes, or "*"
    target: Chain  # what that name means
    is_global: bool


@dataclass
class Mentions:
    chains: set[Chain] = field(default_factory=set)  # those that start at a global
    local_chains: set[Chain] = field(default_factory=set)
    imports: list[Import] = field(default_factory=list)
    binds: set[str] = field(default_factory=set)  # at the top level
    rebinds: set[str] = field(default_factory=set)  # with `global`
    words: set[str] = field(default_factory=set)  # globals and attributes
    texts: set[str] = field(default_factory=set)

    def imported_chains(self) -> Iterator[tuple[Import, Chain]]:
        """What is used of each import that a function or class makes for itself."""
        for made in self.imports:
            if not made.is_global:
                used = (c for c in self.chains | self.local_chains if c[0] == made.bound)
                yield from ((made, made.target + chain[1:]) for chain in used)


def _steps(code: CodeType) -> list[dis.Instruction]:
    return [s for s in dis.get_instructions(code) if s.opname not in ("NOP", "EXTENDED_ARG")]


@lru_cache(4096)
def mentions(code: CodeType) -> Mentions:
    found = Mentions()
    _collect(code, found)
    return found


def _collect(code: CodeType, found: Mentions) -> None:
    steps, at_top = _steps(code), code.co_name == "<module>"
    found.words.update(code.co_names)
    for at, step in enumerate(steps):
        if step.opname in _GLOBAL:
            found.chains.add((step.argval, *_attributes(steps, at)))
        elif step.opname.startswith(_LOCAL) or step.opname.endswith("LOAD_FAST"):
            *others, last = _names(step)
            found.local_chains |= {(last, *_attributes(steps, at)), *((name,) for name in others)}
        elif step.opname in ("STORE_GLOBAL", "DELETE_GLOBAL"):
            (found.binds if at_top else found.rebinds).add(step.argval)
        elif step.opname in ("STORE_NAME", "DELETE_NAME") and at_top:
            found.binds.add(step.argval)
        elif step.opname == "IMPORT_NAME":
            found.imports += _imports(steps, at, at_top)
        elif step.opname == "LOAD_CONST":
            found.texts.update(_texts(step.argval))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            _collect(constant, found)


def _names(step: dis.Instruction) -> Chain:
    return step.argval if isinstance(step.argval, tuple) else (step.argval,)


def _attributes(steps: list[dis.Instruction], at: int) -> Iterator[str]:
    while steps[at := at + 1].opname in _ATTRIBUTE:
        yield steps[at].argval
        if steps[at].opname == "STORE_ATTR":
            return


def _texts(constant: object) -> Iterator[str]:
    if isinstance(constant, str):
        yield constant
    elif isinstance(constant, tuple | frozenset):
        for part in constant:
            yield from _texts(part)


def _imports(steps: list[dis.Instruction], at: int, at_top: bool) -> Iterator[Import]:
    level, members, module = (step.argval for step in steps[at - 2 : at + 1])
    path = tuple(filter(None, module.split(".")))
    if members == ("*",):
        yield Import(module, level, "*", path, True)
        return
    if members:
        targets = [(*path, member) for member in members]
    else:
        targets = [path if steps[at + 1].opname == "IMPORT_FROM" else path[:1]]
    stores = (step for step in steps[at:] if step.opname.startswith("STORE_"))
    for target, store in zip(targets, stores, strict=False):
        is_global = at_top or store.opname == "STORE_GLOBAL"
        yield Import(module, level, _names(store)[0], target, is_global)


def behaviour(code: CodeType) -> list[Any]:
    """The instructions, without what a docstring or the layout of lines does to them."""
    steps = _steps(code)
    offsets = [step.offset for step in steps]

    def position(offset: int) -> int:
        return sum(each < offset for each in offsets)

    def argument(step: dis.Instruction) -> Any:
        if step.opcode in dis.hasconst:
            return code.co_consts[step.arg or 0]
        return position(step.argval) if step.opcode in dis.hasjrel else step.argval

    handlers = [
        (position(entry.start), position(entry.end), position(entry.target), entry.depth)
        for entry in dis.Bytecode(code).exception_entries  # type: ignore[attr-defined]
    ]
    counts = (code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount)
    flags = code.co_flags & 0x2AC  # *, ** and the kinds of generator
    names = (code.co_varnames, code.co_freevars)
    return [counts, flags, names, handlers, *(x for s in steps for x in (s.opname, argument(s)))]
