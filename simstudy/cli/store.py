"""`simstudy store`."""

import sys
from collections.abc import Mapping

from simstudy.cli.words import split, text_values
from simstudy.errors import InputError, unknown
from simstudy.library import catalog
from simstudy.progress import Progress
from simstudy.store import upkeep
from simstudy.store.store import Store
from simstudy.study.invocation import user_path
from simstudy.tables import text
from simstudy.tables.table import Cell, Column, Table

_FILTERS = ("design", "method", "seed", "code", "older_than")
_KEYS = {"list": [], "merge": [], "prune": [*_FILTERS, "all", "dry_run"]}


def main(arguments: list[str]) -> int:
    names, words = split(arguments)
    action, *others = names or ["list"]
    if action not in _KEYS:
        raise unknown("store command", action, _KEYS)
    if bool(others) != (action == "merge"):
        raise InputError("name other stores after merge, and only there; this one is store=FOLDER")
    keys = text_values(words, ["store", *_KEYS[action]])
    store = _open(keys.pop("store", catalog.defaults()["store"]))
    if action == "merge":
        _merge([_open(other) for other in others], store)
    elif action == "prune":
        _prune(store, keys)
    else:
        _list(store)
    return 0


def _open(folder: str) -> Store:
    return Store(user_path(folder), Progress().say)


def _size(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 100_000 else f"{size / 1e3:.1f} kB"


def _list(store: Store) -> None:
    store.require_existing()
    tallies = upkeep.contents(store)
    heads = ["design", "method", "code", "seed", "cells", "fits", "size"]
    rows = [
        [
            Cell(str(value))
            for value in (design, method, code[:8], seed, t.cells, t.fits, _size(t.size))
        ]
        for (design, method, code, seed), t in tallies.items()
    ]
    fits, size = sum(t.fits for t in tallies.values()), sum(t.size for t in tallies.values())
    columns = [Column(Cell(head), numeric=place > 2) for place, head in enumerate(heads)]
    caption = f"{store.root} holds {fits:,} fits in {_size(size)}"
    text.write(text.render(Table(caption, columns, rows)), sys.stdout)


def _merge(sources: list[Store], store: Store) -> None:
    for source in sources:
        source.require_existing()
    for source in sources:
        added = upkeep.merge(source, store, Progress().say)
        text.write(f"{source.root}: added {added:,} fits to {store.root}\n", sys.stdout)


def _is_on(keys: dict[str, str], key: str) -> bool:
    value = keys.pop(key, "false").lower()
    if value not in ("true", "false"):
        raise InputError(f"{key} must be true or false, not {value!r}")
    return value == "true"


def _matches(series: upkeep.Series, filters: Mapping[str, str], days: float) -> bool:
    return (
        all(str(series.about[key]) == filters[key] for key in filters.keys() & series.about.keys())
        and series.parts[0].method.startswith(filters.get("code", ""))
        and (not days or series.idle_days >= days)
    )


def _prune(store: Store, keys: dict[str, str]) -> None:
    store.require_existing()
    everything, dry_run = _is_on(keys, "all"), _is_on(keys, "dry_run")
    if not keys.get("older_than", "0").replace(".", "", 1).isdecimal():
        raise InputError(f"older_than must be a number of days, not {keys['older_than']!r}")
    days, removed = float(keys.get("older_than", 0)), upkeep.Tally()
    for series in upkeep.all_series(store) if everything or keys else ():
        if _matches(series, keys, days):
            removed.add(series)
            upkeep.remove([] if dry_run else [part.path for part in series.parts])
    litter = list(upkeep.litter(store))
    upkeep.remove([] if dry_run else litter)
    print(
        f"{'Would remove' if dry_run else 'Removed'} {removed.fits:,} fits ({_size(removed.size)}) "
        f"and {len(litter)} damaged or half-written files"
    )
