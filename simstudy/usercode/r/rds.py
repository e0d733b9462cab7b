"""A draw as a file that R loads with readRDS(). Writing one needs no R."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from simstudy.usercode.r import serial
from simstudy.usercode.r.drawn import with_named_vectors
from simstudy.usercode.r.to_r import to_r


def rds_of(data: Mapping[str, Any], facts: Mapping[str, Any]) -> bytes:
    """One named list: the data, then those facts that R can hold."""
    entries = {name: to_r(part) for name, part in data.items()}
    for name, fact in with_named_vectors(facts).items():
        with suppress(TypeError):
            entries.setdefault(name, to_r(fact))
    return serial.dumps(to_r(entries))
