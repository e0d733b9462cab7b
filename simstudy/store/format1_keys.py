"""The keys that format 1 gave to built-in code, from the hashes in conf/format1.yaml."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import yaml

from simstudy.library.catalog import CONF
from simstudy.study.code import BuiltIn
from simstudy.study.streams import Address, digest, generator_signature

PLACE_PREFIX = "f1" * 6  # tells its records from all others by their place alone

_signature = cache(generator_signature)
_code_keys: dict[tuple[str, str], str] = {}


@cache
def frozen() -> dict[str, Any]:
    entries: dict[str, Any] = yaml.safe_load((CONF / "format1.yaml").read_bytes())
    return entries


def place_of(seed: int, design: str, cell: Mapping[str, Any]) -> str:
    """A file of format 1 does not say which parameters are at their defaults, so all count."""
    return PLACE_PREFIX + digest(seed, design, dict(cell))[len(PLACE_PREFIX) :]


def entry_of(kind: str, code: BuiltIn, options: Mapping[str, Any]) -> dict[str, Any] | None:
    """None unless the code gives what it gave then, with these options."""
    entry: dict[str, Any] | None = frozen()[kind].get(code.reference.partition(":")[2])
    if entry is None or code.revision not in entry.get("revisions", [1]):
        return None
    return None if _matches(options, entry.get("corrected", ())) else entry


def is_doubted(method: BuiltIn, options: Mapping[str, Any], cell: Mapping[str, Any]) -> bool:
    return _matches(cell, (entry_of("methods", method, options) or {}).get("doubted", ()))


def _matches(values: Mapping[str, Any], patterns: Iterable[Mapping[str, list[Any]]]) -> bool:
    return any(all(values.get(name) in each[name] for name in each) for each in patterns)


def cell_key(design: Mapping[str, Any], address: Address, cell: Mapping[str, Any]) -> str:
    return digest(digest(design["hash"], _signature()), address.entropy, dict(cell))


def is_built_in(key: str, seed: int, design: str, cell: Mapping[str, Any]) -> bool:
    """Whether the cell with this key was drawn by a built-in design."""
    for entry in frozen()["designs"].values():
        if cell.keys() == {*entry["required"], *entry["defaults"]}:
            changed = {k: value for k, value in cell.items() if value != entry["defaults"].get(k)}
            return key == cell_key(entry, Address.of(seed, design, changed), cell)
    return False


def code_key(kind: str, code: BuiltIn, options: Mapping[str, Any]) -> str | None:
    """Of a method or a metric."""
    if entry := entry_of(kind, code, options):
        settings = dict(sorted(options.items()))
        name = entry["hash"], repr(settings)
        if name not in _code_keys:
            _code_keys[name] = digest(entry["hash"], _spelt(settings), *frozen()["harness"])[:16]
        return _code_keys[name]
    return None


def _spelt(value: Any) -> str:
    if type(value) not in (list, tuple, dict):
        return repr(value)
    parts = [type(value).__name__, *(value.items() if isinstance(value, dict) else value)]
    return hashlib.sha256(repr([_spelt(part) for part in parts]).encode()).hexdigest()
