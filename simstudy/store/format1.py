"""Which fits of a format 1 store a study can use."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from simstudy.store import format1_keys as keys
from simstudy.store.archive import Store
from simstudy.store.records import Record
from simstudy.study.code import BuiltIn, Code
from simstudy.study.design import Cell, canonical
from simstudy.study.experiment import Simulation
from simstudy.study.method import Method
from simstudy.study.metric import Quantity


@dataclass(frozen=True)
class Inherited:
    record: Record
    columns: dict[str, str]  # the array of each of the study's quantities that it holds, by key
    vouched: bool  # all of its code is built in, and gives what it gave then


def inherited(store: Store, study: Simulation, cell: Cell, method: Method) -> list[Inherited]:
    """Newest first. Built-in code is matched by its old key, and a user's only by name."""
    if not store.holds_format1 or method.needs:
        return []
    records = _of_method(_of_cell(store, study, cell), method)
    return [found for record in records if (found := _with_columns(record, study, method)).columns]


def _of_cell(store: Store, study: Simulation, cell: Cell) -> list[Record]:
    design, values = study.design, canonical(cell.values)
    if not isinstance(design.code, BuiltIn):
        objects = tuple(name for name, value in cell.values.items() if _holds_object(value))
        spellings = _spellings(store, design.name, objects) if objects else [{}]
        places = (keys.place_of(study.seed, design.name, values | old) for old in spellings)
        return [record for place in places for record in store.records(place)]
    if not (entry := keys.entry_of("designs", design.code, {})):
        return []
    # A parameter added since is in the address, unless it is at its default.
    values = {name: values.get(name) for name in (*entry["required"], *entry["defaults"])}
    key = keys.cell_key(entry, cell.address, values)
    records = store.records(keys.place_of(study.seed, design.name, values))
    return [record for record in records if record.series.startswith(key)]


def _holds_object(value: Any) -> bool:
    if isinstance(value, list | tuple | dict):
        return any(map(_holds_object, value.values() if isinstance(value, dict) else value))
    return not (isinstance(value, int | float | str | None) or hasattr(value, "fingerprint"))


@lru_cache(1)
def _spellings(store: Store, design: str, names: tuple[str, ...]) -> list[dict[str, Any]]:
    """A default such as an array was stored as a hash that cannot be made now, so any may be it."""
    places = [place for place in store.places() if place.startswith(keys.PLACE_PREFIX)]
    records = (record for place in places for record in store.records(place)[:1])
    cells = (record.cell for record in records if record.about["design"] == design)
    found = ({name: cell.get(name) for name in names} for cell in cells)
    return list({_json(each): each for each in found}.values())


def _of_method(records: list[Record], method: Method) -> list[Record]:
    if records and isinstance(method.code, BuiltIn):
        key = keys.code_key("methods", method.code, method.options)
        return [record for record in records if record.about["code"] == key]
    if not records or _calls_what_was_corrected(method):
        return []
    return [
        record
        for record in records
        if record.about["method"] == method.name and _alike(method.options, record.about["options"])
    ]


def _calls_what_was_corrected(method: Method) -> bool:
    codes = [method.code, *(value for value in method.options.values() if isinstance(value, Code))]
    return any(code.ingredients.keys() & keys.frozen()["beyond_a_spot_check"] for code in codes)


def _alike(options: Mapping[str, Any], stored: Mapping[str, Any]) -> bool:
    """An object was stored as its repr, which tells too little. It is left to the spot check."""
    return options.keys() == stored.keys() and all(
        isinstance(value, Code) or _json(value) == _json(stored[name])
        for name, value in options.items()
    )


def _json(value: Any) -> str:
    return json.dumps(value, default=repr)


def _with_columns(record: Record, study: Simulation, method: Method) -> Inherited:
    vouched = (
        study.design.code.built_in
        and isinstance(method.code, BuiltIn)
        and not keys.is_doubted(method.code, method.options, record.cell)
    )
    columns = {}
    for quantity in study.quantities:
        if column := _column(quantity, record.about["quantities"]):
            columns[quantity.key] = column
            vouched = vouched and quantity.code.built_in
    return Inherited(record, columns, vouched)


def _column(quantity: Quantity, stored: Mapping[str, str]) -> str | None:
    if isinstance(quantity.code, BuiltIn):
        key = keys.code_key("metrics", quantity.code, quantity.options)
        return key if key in stored else None
    return next((key for key, name in stored.items() if name == quantity.name), None)
