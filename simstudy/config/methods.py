"""A study's methods, with their options set or swept, and the pairs to test."""

import inspect
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from simstudy.config import limits, written
from simstudy.config.designs import depth
from simstudy.config.entries import Resolver, TargetList, keywords, name_of
from simstudy.config.overrides import as_list
from simstudy.config.schema import MethodEntry, convert
from simstudy.errors import InputError, unknown
from simstudy.library import catalog
from simstudy.study.batching import is_raw
from simstudy.study.invocation import python_text, relative
from simstudy.study.method import Method, is_estimator
from simstudy.usercode.loading import as_option


def load_methods(
    chosen: Sequence[MethodEntry],
    own: Sequence[MethodEntry],
    options: Mapping[str, Any],
    resolver: Resolver,
) -> list[Method]:
    """`own` are the experiment's methods, which may be chosen by name. `options` are `name.key`."""
    by_name = {name_of(entry): entry for entry in own}
    owners = {key: _owner(key, [name_of(entry) for entry in chosen]) for key in options}
    methods: dict[str, Method] = {}
    for entry in chosen:
        if isinstance(entry.use, str) and entry == MethodEntry(entry.use):
            entry = by_name.get(entry.use, entry)
        name = name_of(entry)
        given = {k.removeprefix(f"{name}."): v for k, v in options.items() if owners[k] == name}
        for method in _variants(entry, entry.options | given, resolver):
            added = name not in by_name and method.stands_for not in by_name
            if methods.setdefault(method.name, replace(method, added=added)).key != method.key:
                raise InputError(
                    f"two different methods are called {method.name!r}; rename one, or give it a "
                    "name: {use: ..., name: ...} in YAML, or {name: method} in Python"
                )
            limits.within(len(methods), limits.METHODS, "methods")
    if not methods:
        raise InputError("the study has no method; name some with methods=")
    return _coloured(_told_apart(list(methods.values())))


def _owner(key: str, names: Sequence[str]) -> str:
    """Both a method's name and, in R, an option's may hold dots."""
    if owners := [name for name in names if key.startswith(f"{name}.")]:
        return max(owners, key=len)
    if key.startswith(("grid.", "design.", "layout.", "published.")):
        raise InputError(
            f"unknown key {key!r}: the {key.partition('.')[0]} has nothing of that name"
        )
    raise unknown(f"method in {key}=:", key.rpartition(".")[0], names)


def _variants(entry: MethodEntry, options: dict[str, Any], resolver: Resolver) -> Iterator[Method]:
    code, conf = resolver.resolve(entry, "method", catalog.methods())
    name, arguments = name_of(entry), _arguments(code.load()) if options else None
    needs = entry.needs
    if "needs" in options and "needs" not in (arguments or ()):
        needs = convert(list[str], written.leaves(options.pop("needs")), f"{name}.needs")
    base = Method(
        name=name,
        label=entry.label or entry.name or conf.get("label", name),
        code=code,
        options=conf.get("options", {}),
        needs=tuple(dict.fromkeys(as_list(needs))),
        use=relative(entry.use) if isinstance(entry.use, str) else python_text(entry.use),
        symbol="" if entry.label or entry.name else conf.get("symbol", ""),
        stands_for=entry.stands_for or conf.get("stands_for", ""),
        kernels=conf.get("kernels", ""),
        colour=conf.get("colour", -1),
    )
    choices = {}
    for key, value in options.items():
        if arguments is not None and key not in arguments:
            raise unknown(f"option of {name}:", key, arguments)
        argument = (arguments or _declared(code.load())).get(key)
        values = written.for_option(
            code, key, argument, _to_sweep(value, argument), resolver.remarks
        )
        choices[key] = _distinct(values, f"{name}.{key}")
    limits.within(math.prod(map(len, choices.values())), limits.METHODS, f"variants of {name}")
    for values in itertools.product(*choices.values()):
        settings = dict(zip(choices, values, strict=True))
        method = replace(
            base, options=base.options | {k: as_option(v) for k, v in settings.items()}
        )
        if swept := [f"{k}={_word(v)}" for k, v in settings.items() if len(choices[k]) > 1]:
            which = f"({', '.join(swept)})"
            method = replace(method, name=name + which, label=f"{base.label} {which}", symbol="")
        yield method


def _distinct(values: list[Any], key: str) -> list[Any]:
    if not values:
        raise InputError(f"{key} has no values")
    return list({repr(value): value for value in values}.values())


def _word(value: Any) -> str:
    return value if isinstance(value, str) else python_text(value)


def _arguments(method: Any) -> dict[str, inspect.Parameter] | None:
    """The options that it takes, or None if it takes any."""
    if is_estimator(method) and not inspect.isclass(method):
        defaults = method.get_params() if hasattr(method, "get_params") else {}
        blank = inspect.Parameter("option", inspect.Parameter.KEYWORD_ONLY)
        return {key: blank.replace(default=value) for key, value in defaults.items()}
    if (accepted := keywords(method)) is None:
        return None
    return dict([item for item in accepted.items() if item[0] != "rng"][int(is_raw(method)) :])


def _declared(method: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(method).parameters
    except ValueError:  # compiled code without a signature
        return {}


def _to_sweep(value: Any, argument: inspect.Parameter | None) -> list[Any]:
    if not isinstance(value, TargetList):
        return as_list(value)
    return [list(value)] if argument and depth(value) <= depth(argument.default) else list(value)


def _told_apart(methods: list[Method]) -> list[Method]:
    """A later method with the label of an earlier one also shows how it was named."""
    first = {method.label: method for method in reversed(methods)}
    return [m if first[m.label] is m else replace(m, label=f"{m.label} ({m.use})") for m in methods]


def _coloured(methods: list[Method]) -> list[Method]:
    """A built-in method keeps its colour, and any other takes one that is free."""
    owners = {method.colour: method.name for method in reversed(methods) if method.colour >= 0}
    free = (colour for colour in itertools.count() if colour not in owners)
    return [m if owners.get(m.colour) == m.name else replace(m, colour=next(free)) for m in methods]


def pairs_to_test(
    methods: Sequence[Method], listed: Sequence[Sequence[str]] | None, own: Sequence[MethodEntry]
) -> list[tuple[str, str]]:
    """The experiment's pairs, or all of them; then each added method against every other."""
    names = [name_of(entry) for entry in own]
    for pair in listed or ():
        if len(pair) != 2 or pair[0] == pair[1]:
            raise InputError(f"each of the tests must name two methods, not {list(pair)}")
        for name in pair:
            if name not in names:
                raise unknown("method in tests:", name, names)

    def playing(role: str) -> list[str]:
        """The method of that name, or else its variants and the methods that stand for it."""
        if any(method.name == role for method in methods):
            return [role]
        return [m.name for m in methods if m.stands_for == role or m.name.startswith(f"{role}(")]

    pairs = [(a, b) for x, y in listed or () for a in playing(x) for b in playing(y)]
    covered = {name for role in names for name in playing(role) if playing(role) == [name]}
    for first, second in itertools.combinations(methods, 2):
        if listed is None or not {first.name, second.name} <= covered:
            a, b = (second, first) if second.added and not first.added else (first, second)
            pairs.append((a.name, b.name))
    distinct: dict[frozenset[str], tuple[str, str]] = {}
    for pair in pairs or (
        [(m.name, n.name) for m, n in itertools.combinations(methods, 2)] if listed else []
    ):
        distinct.setdefault(frozenset(pair), pair)
    return [pair for members, pair in distinct.items() if len(members) == 2]
