"""Which stored fits a study can use, why not the others, and how new ones are labelled."""

import math
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

from simstudy.engine.results import ERROR, PASSING, TIME_LIMIT, Results, value_name
from simstudy.engine.tasks import Job, Observed, codes_of
from simstudy.store.archive import Store
from simstudy.store.format1 import inherited
from simstudy.store.records import OUTPUT, Record
from simstudy.study.code import Code, Dependencies
from simstudy.study.design import Cell, canonical
from simstudy.study.experiment import Simulation
from simstudy.study.streams import digest
from simstudy.usercode.dependencies import Surroundings

About = Mapping[str, Any]

# Format 1 blanked a whole fit for these, where they cost one metric its value at most.
_FORMAT1_OVERREACH = ("in metric ", "the method returned NaN", "the method returned None")


class Use(IntEnum):
    """What stored fits are good for, the best first."""

    AS_THEY_ARE = 0
    MEASURE_AGAIN = 1  # what the method returned is kept
    WITH_GAPS = 2  # they lack only incidental quantities
    NONE = 3


@dataclass(frozen=True)
class Source:
    record: Record
    use: Use
    vouched: bool  # it needs no spot check
    columns: Mapping[str, str] | None = None  # of format 1: the array of each quantity

    @property
    def run(self) -> str:
        return str(self.record.about["run"])

    @property
    def has_outputs(self) -> bool:
        return bool(self.record.about.get("outputs"))


class Reuse:
    def __init__(self, study: Simulation, store: Store) -> None:
        self._study, self._job, self._store = study, Job.of(study), store
        self.run, self._began = secrets.token_hex(8), time.time()
        self._surroundings = Surroundings()
        self._judged: dict[tuple[int, int], tuple[About, Use, str]] = {}
        self._abouts: dict[int, dict[bool, About]] = {}
        self._read: dict[int, dict[str, dict[str, str]]] = {}  # by method, then by piece of code
        self._is_built_in = [
            all(c.built_in for c in replace(self._job, methods=[method]).codes)
            for method in study.methods
        ]

    def is_built_in(self, index: int) -> bool:
        """Whether this method's figures come of no user's code at all."""
        return self._is_built_in[index]

    def sources(self, cell: Cell, index: int) -> list[Source]:
        """The best first, and of equals the newest."""
        method, found = self._study.methods[index], []
        series = cell.key + method.key
        for record in self._store.records(cell.place):
            if record.series == series and (use := self._judge(record.about, index)[0]) < Use.NONE:
                found.append(
                    Source(record, use, self.is_built_in(index) or record.about["run"] == self.run)
                )
        for old in inherited(self._store, self._study, cell, method):
            if all(q.incidental or q.key in old.columns for q in self._study.quantities):
                found.append(Source(old.record, Use.WITH_GAPS, old.vouched, old.columns))
        return sorted(found, key=lambda source: source.use)

    def why_not(self, cell: Cell, index: int) -> str:
        """Why the newest fits that are stored under this method's name cannot be used."""
        method = self._study.methods[index]
        series = cell.key + method.key
        for record in self._store.records(cell.place):
            if record.series == series:
                return self._judge(record.about, index)[1]
            if record.about["method"] == method.name:
                return self._what_changed(record.about, index)
        if inherited(self._store, self._study, cell, method) and not self.sources(cell, index):
            return f"{method.name}: its fits in a store of format 1 lack a metric"
        return ""

    def _judge(self, about: About, index: int) -> tuple[Use, str]:
        if (key := (id(about), index)) not in self._judged:
            self._judged[key] = (
                about,
                *self._judge_afresh(about, index),
            )  # holding it keeps its id
        return self._judged[key][1:]

    def _judge_afresh(self, about: About, index: int) -> tuple[Use, str]:
        if about["run"] == self.run:
            return Use.AS_THEY_ARE, ""
        name, read, changed = (
            self._study.methods[index].name,
            about["dependencies"],
            self._surroundings.changed,
        )
        for who, piece in (("the design", "design"), (name, "method")):
            if moved := changed(read.get(piece, {})):
                return Use.NONE, _changed(who, moved)
        lacking = [
            quantity
            for quantity in self._job.quantities
            if quantity.key not in about["quantities"] or changed(read.get(quantity.key, {}))
        ]
        needed = [quantity.name for quantity in lacking if not quantity.incidental]
        if not lacking or about["outputs"]:
            return Use.MEASURE_AGAIN if lacking else Use.AS_THEY_ARE, ""
        if not needed:
            return Use.WITH_GAPS, ""
        return Use.NONE, f"{name}: {needed[0]} is new or changed, and no fit was kept (keep=0)"

    def _what_changed(self, about: About, index: int) -> str:
        method, now = self._study.methods[index], self._ingredients(index)
        for who, piece in (("the design", "design"), (method.name, "method")):
            before = about["ingredients"].get(piece, {})
            if moved := [n for n in {**now[piece], **before} if now[piece].get(n) != before.get(n)]:
                return _changed(who, moved)
        if about["code"] != method.key:
            return _changed(method.name, ["its options or its code"])
        return _changed("the design", ["its code, a value's type or NumPy's random numbers"])

    def _ingredients(self, index: int) -> dict[str, dict[str, str]]:
        method = self._study.methods[index]
        parts = {name: part for code in codes_of(method) for name, part in code.ingredients.items()}
        return {"design": dict(self._job.design.ingredients), "method": parts}

    def read(self, source: Source, outputs: bool = False) -> Results | None:
        wanted = None if outputs else lambda name: not name.startswith(OUTPUT)
        if (content := self._store.read(source.record, wanted)) is None:
            return None
        if source.columns is not None:
            arrays = source.columns.items()
            content.arrays = {value_name(key, ""): content.arrays[name] for key, name in arrays}
        return Results(source.record.replicates, content.arrays, content.texts)

    def to_retry(self, source: Source, stored: Results) -> set[int]:
        """Failures that this run need not share: of the surroundings, or of a shorter limit."""
        if not stored.texts or source.run == self.run:
            return set()
        limit = self._study.time_limit or math.inf
        again = {i for i, allowed in stored.text(TIME_LIMIT).items() if float(allowed) < limit}
        if source.columns is not None:
            errors = stored.text(ERROR).items()
            again |= {
                i
                for i, t in errors
                if not source.vouched or any(s in t for s in _FORMAT1_OVERREACH)
            }
        return again | stored.text(PASSING).keys()

    def write(
        self, cell: Cell, index: int, results: Results, observed: Observed, fitted: bool
    ) -> None:
        """`fitted` is false if some of the results were measured from kept fits."""
        keys = [quantity.key for quantity in self._job.quantities]
        self.note_read(index, {"design": observed.design, "method": observed.methods[index]})
        self.note_read(index, dict(zip(keys, observed.quantities, strict=True)))
        about = self._about(index, fitted and self._job.keep > 0)
        series = cell.key + self._study.methods[index].key
        record = Record(cell.place, series, results.replicates, canonical(cell.values), about)
        self._store.write(record, results.content)

    def note_read(self, index: int, pieces: Mapping[str, Dependencies]) -> None:
        """What any worker has read counts for all later fits, as code may cache it."""
        read = self._read.setdefault(index, {})
        for piece, found in pieces.items():
            if not found.items() <= read.get(piece, {}).items():
                read[piece] = {**read.get(piece, {}), **found}
                self._abouts.pop(index, None)

    def _about(self, index: int, outputs: bool) -> About:
        abouts, method = self._abouts.setdefault(index, {}), self._study.methods[index]
        if outputs not in abouts:
            options = method.options.items()
            abouts[outputs] = {
                "design": self._study.design.name,
                "seed": self._study.seed,
                "method": method.name,
                "options": {
                    k: v.fingerprint if isinstance(v, Code) else repr(v) for k, v in options
                },
                "code": method.key,
                "version": digest(self._job.design.fingerprint, method.key),
                "run": self.run,
                "written": self._began,
                "outputs": outputs,
                "quantities": {quantity.key: quantity.name for quantity in self._job.quantities},
                "ingredients": self._ingredients(index),
                "dependencies": dict(self._read[index]),
            }
        return abouts[outputs]


def _changed(who: str, names: list[str]) -> str:
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return f"{who}: {', '.join(names[:3])}{more} changed"
