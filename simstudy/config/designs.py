"""A design and its parameters, and the cells that a grid makes of it."""

import inspect
import sys
import warnings
from collections.abc import Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, get_type_hints

from simstudy.config.entries import Resolver, entries, name_of
from simstudy.config.schema import Entry, convert
from simstudy.errors import ImpossibleCell, InputError, describe
from simstudy.library import catalog
from simstudy.library.regression.observed import Matrix
from simstudy.study.design import REQUIRED, Cell, Design, Parameter, canonical, make_sampler, spell
from simstudy.study.samplers import Sampler
from simstudy.study.streams import Address, digest, generator_signature, globals_kept

# This list never grows: a design that names a parameter like a later key must keep working.
_RESERVED_WORDS = """
    add average_over cells ci_high ci_low design difference engine error estimate example
    experiment failed grid in_all jobs layout max_replicates mcse method method_a method_b
    methods metric metrics note out p_holm p_value pairs precision printed printed_ci_high
    printed_ci_low printed_p_value progress published published_significant rank replicate
    replicates runner_up save seed significant source store strict table tests tied time_limit
    title verdict winner z
"""
RESERVED = set(_RESERVED_WORDS.split())
_SCALAR = bool | int | float | str | None


def load_design(value: Any, resolver: Resolver) -> tuple[Design, dict[str, Any]]:
    """The design, and what conf/ says of it."""
    found = entries(Entry, value, "design")
    if len(found) != 1:
        raise InputError("a study has one design; run the others as studies of their own")
    code, conf = resolver.resolve(found[0], "design", catalog.designs())
    loaded = code.load()
    parameters = _fields(loaded, conf["parameters"]) if conf else _arguments(loaded)
    return Design(name_of(found[0]), code, parameters, conf.get("kernels", "")), conf


def _fields(sampler: Any, symbols: Mapping[str, str]) -> dict[str, Parameter]:
    """In the order that conf/ lists them."""
    kinds = get_type_hints(sampler)
    return {
        name: Parameter(getattr(sampler, name, REQUIRED), kinds[name], symbol)
        for name, symbol in symbols.items()
    }


def _arguments(function: Any) -> dict[str, Parameter]:
    arguments = list(inspect.signature(function).parameters.values())
    if not arguments or (arguments[0].default is not REQUIRED and arguments[0].name != "rng"):
        raise InputError("a design takes the generator first: def design(rng, n=30)")
    parameters = {}
    for part in arguments[1:]:
        if part.kind in (part.VAR_KEYWORD, part.VAR_POSITIONAL):
            continue
        if part.name in RESERVED:
            raise InputError(f"the design's parameter {part.name!r} is a name that simstudy uses")
        kinds = {bool: bool, int: int | float, float: int | float}
        parameters[part.name] = Parameter(part.default, kinds.get(type(part.default), _SCALAR))
    return parameters


def checked_value(design: Design, name: str, value: Any) -> Any:
    kind = design.parameters[name].kind
    if kind in (int | float, _SCALAR) and type(value) is float and value == value:
        # 30.0 and 30 are one cell, so a user's design must get the same type for both.
        return value if type(design.parameters[name].default) is float else canonical(value)
    value = convert(str if kind is Matrix else kind, value, name)
    return float(value) if type(design.parameters[name].default) is float else value


@dataclass
class Cells:
    possible: list[Cell] = field(default_factory=list)
    skipped: list[tuple[dict[str, Any], str]] = field(default_factory=list)
    remarks: dict[str, None] = field(default_factory=dict)


def make_cells(design: Design, rows: Iterable[dict[str, Any]], seed: int) -> Cells:
    loaded, cells, read = design.code.load(), Cells(), cache(lambda file: Matrix.read(Path(file)))
    draws = digest(design.code.fingerprint, generator_signature())
    defaults = {name: parameter.default for name, parameter in design.parameters.items()}
    files = [name for name, parameter in design.parameters.items() if parameter.kind is Matrix]
    for shown in rows:
        values = defaults | shown
        if missing := [name for name, value in values.items() if value is REQUIRED]:
            raise InputError(f"the design {design.name} needs a value for {missing[0]}=")
        values |= {name: read(values[name]) for name in files}
        address = Address.of(seed, design.name, design.changed(values))
        try:
            sampler = make_sampler(loaded, values)
            if not design.code.built_in:
                _try_a_draw(sampler, address, shown)
        except ImpossibleCell as rule:
            cells.skipped.append((shown, str(rule)))
            continue
        key = digest(draws, address.entropy, canonical(values))
        cells.possible.append(
            Cell(shown, values, address, key, sampler.unit, sampler.published_from_one_unit)
        )
        if sampler.remark:
            cells.remarks[sampler.remark] = None
    if not cells.possible:
        shown, reason = cells.skipped[0]
        raise InputError(f"no cell is possible: at {spell(shown)}, {reason}")
    return cells


def _try_a_draw(sampler: Sampler, address: Address, shown: Mapping[str, Any]) -> None:
    try:
        with redirect_stdout(sys.stderr), warnings.catch_warnings(action="ignore"), globals_kept():
            sampler.draw(address, range(1))
    except ImpossibleCell:
        raise
    except (Exception, SystemExit) as problem:
        raise InputError(f"the design failed at {spell(shown)}: {describe(problem)}") from problem
