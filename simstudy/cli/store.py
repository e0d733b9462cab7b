"""`simstudy store`."""

import sys

from simstudy.cli.words import split, text_values
from simstudy.errors import InputError, unknown
from simstudy.library import catalog
from simstudy.progress import Progress
from simstudy.store.archive import Store
from simstudy.store.listing import contents
from simstudy.store.merging import merge
from simstudy.store.pruning import Selection, prune
from simstudy.study.invocation import user_path
from simstudy.tables import text
from simstudy.tables.table import Cell, Column, Table

_FILTERS = ("design", "method", "seed", "code", "older_than")
_KEYS = {"list": [], "merge": [], "prune": [*_FILTERS, "superseded", "all", "dry_run"]}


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


def _size(size: float) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 100_000 else f"{size / 1e3:.1f} kB"


def _list(store: Store) -> None:
    store.require_existing()
    tallies = contents(store)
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
        added = merge(source, store)
        text.write(f"{source.root}: added {added:,} fits to {store.root}\n", sys.stdout)


def _is_on(keys: dict[str, str], key: str) -> bool:
    value = keys.pop(key, "false").lower()
    if value not in ("true", "false"):
        raise InputError(f"{key} must be true or false, not {value!r}")
    return value == "true"


def _selection(keys: dict[str, str]) -> Selection | None:
    """None if the keys ask for no fits."""
    everything, superseded = _is_on(keys, "all"), _is_on(keys, "superseded")
    if not (everything or superseded or keys):
        return None
    days, code = keys.pop("older_than", "0"), keys.pop("code", "")
    if not days.replace(".", "", 1).isdecimal():
        raise InputError(f"older_than must be a number of days, not {days!r}")
    return Selection(keys, code, float(days), superseded)


def _prune(store: Store, keys: dict[str, str]) -> None:
    store.require_existing()
    dry_run = _is_on(keys, "dry_run")
    removed, litter = prune(store, _selection(keys), dry_run)
    print(
        f"{'Would remove' if dry_run else 'Removed'} {removed.fits:,} fits ({_size(removed.size)}) "
        f"and {litter} damaged or half-written files"
    )
