"""A study's design and grid. They come first, since any other key may refer to a parameter."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from simstudy.config import written
from simstudy.config.designs import DesignEntry, depth, load_design
from simstudy.config.entries import Resolver, entries
from simstudy.config.grid import Grid, is_one_list, values_by_name
from simstudy.config.interpolation import Pending
from simstudy.config.keys import ExperimentKeys
from simstudy.config.overrides import alone
from simstudy.config.paths import anchored, beside
from simstudy.config.request import Request
from simstudy.config.schema import Unread, convert, hints
from simstudy.errors import InputError, unknown
from simstudy.study.design import Design, Parameter


@dataclass(frozen=True)
class Space:
    design: Design
    conf: dict[str, Any]  # what conf/ says of a built-in design
    grid: Grid
    overrides: dict[str, Any]  # of parameters, as a command would spell them
    resolver: Resolver
    doubtful: list[str]  # parameters whose sweep may be meant as one list, like their default


def load_space(request: Request, whole_lists: Collection[str] = ()) -> Space:
    """`whole_lists` are parameters that take lists as deep as their default."""
    resolver, scope = Resolver(), request.scope
    entry, own = _design_entry(request), _own_grid(request)
    fixed = {
        name: value for name, value in entry.options.items() if name not in values_by_name(own)
    }
    design, conf = load_design(entry, resolver, values_by_name(fixed | own))
    deep = {n: replace(p, depth=depth(p.default)) for n, p in design.parameters.items()}
    design.parameters.update({name: deep[name] for name in whole_lists})
    scope.parameters = design.parameters
    given = _given_parameters(request, design)
    resolved = _resolved(request, design, fixed, "design", given)
    resolved |= _resolved(request, design, own, "grid", given)
    given = {name: scope.resolved(value, ("grid", name)) for name, value in given.items()}
    dropped = [name for name in design.parameters if f"~{name}" in request.given]
    grid = Grid(design, resolved, given, dropped, scope)
    scope.cell = grid.only_value
    for name in request.variables & request.own.keys.keys() & design.parameters.keys():
        if name not in grid.names:
            raise InputError(f"{request.own.files[name]}: the parameter {name} belongs in grid")
    resolver.remarks += _lost_parameters(request, design, grid)
    doubtful = [
        name
        for name, value in (resolved | given).items()
        if name in deep and is_one_list(deep[name], value)
        if not is_one_list(design.parameters[name], value)
    ]
    resolver.remarks += [f"{name} is swept; one list is written [[a, b]]." for name in doubtful]
    spelt = {name: _spelt(design.parameters[name], value) for name, value in given.items()}
    return Space(design, conf, grid, spelt, resolver, doubtful)


def _design_entry(request: Request) -> DesignEntry:
    with request.blaming("design"):
        value = request.scope.resolved(request.own.keys["design"], ("design",), shallow=True)
        if isinstance(value, dict):  # its other keys are parameters, and are resolved with them
            names = value.keys() & {"use", "_target_"}
            value = value | {
                name: request.scope.resolved(value[name], ("design", name)) for name in names
            }
        if "design" not in request.given or isinstance(value, dict) or request.repeats("design"):
            value = anchored("design", value, request.own.folder("design"))
        found = entries(DesignEntry, value, "design")
    if len(found) != 1:
        raise InputError("a study has one design; run the others as studies of their own")
    return found[0]


def _own_grid(request: Request) -> dict[str, Any]:
    with request.blaming("grid"):
        grid = request.given.get("grid", request.own.keys.get("grid")) or {}
        grid = request.scope.resolved(grid, ("grid",), shallow=True)
        checked: dict[str, Any] = convert(dict[str, Unread], grid, "grid")
    return checked


def _given_parameters(request: Request, design: Design) -> dict[str, Any]:
    """`grid.n` and `design.n` become `n`, here and in the request."""
    given = request.given
    for name in design.parameters:
        for mark in ("", "~"):
            for key in {f"{mark}grid.{name}", f"{mark}design.{name}"} & given.keys():
                if mark + name in given:
                    raise InputError(f"{name} is given twice; list its values as {name}=a,b")
                given[mark + name] = given.pop(key)
    held = [*design.parameters, *hints(ExperimentKeys), *request.variables]
    for key in given:
        if key.startswith("~") and key[1:] not in held:
            raise unknown("key to remove:", key[1:], held)
    return {name: given[name] for name in design.parameters if name in given}


def _resolved(
    request: Request, design: Design, grid: dict[str, Any], key: str, given: dict[str, Any]
) -> dict[str, Any]:
    resolved = {}
    for name, value in grid.items():
        with suppress(InputError) if name in given else request.blaming(key):
            resolved[name] = request.scope.resolved(value, ("grid", name))
            is_file = name in design.parameters and design.parameters[name].is_file
            if (is_file or name == "data") and key not in request.given:
                resolved[name] = beside(request.own.folder(key), resolved[name])
    return resolved


def _spelt(parameter: Parameter, value: Any) -> Any:
    def word(item: Any) -> Any:
        if isinstance(item, list):
            return list(map(word, item))
        return (
            item.text if isinstance(item, Pending) else written.read(item, False, parameter.is_text)
        )

    return word([value] if is_one_list(parameter, value) else alone(value))


def _lost_parameters(request: Request, design: Design, grid: Grid) -> list[str]:
    """Hydra would merge two grids, so its users are told where that would have mattered."""
    lost = {
        name: layer.path.name
        for layer in request.own.layers
        if layer.from_defaults and isinstance(layer.keys.get("grid"), dict)
        for name, values in values_by_name(layer.keys["grid"]).items()
        if name in design.parameters and name not in grid.names and f"~{name}" not in request.given
        if any(design.changed({name: value}) for value in written.plain(values))
    }
    return [
        f"{name} is at its default: the grid of {file} is replaced, not merged."
        for name, file in lost.items()
    ]
