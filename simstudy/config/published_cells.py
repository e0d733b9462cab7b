"""Which cell a row of published figures is about. Values are matched as people type them."""

import difflib
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from simstudy.config.designs import value_from_text
from simstudy.errors import InputError
from simstudy.files import numerals
from simstudy.files.names import matches
from simstudy.files.printed import printed_number
from simstudy.study.design import REQUIRED, Cell, Design, canonical, value_text
from simstudy.study.published import cell_name

_TYPED_IN_FULL = 6  # significant digits; nobody types all of a value that has more
_LIST_MARK = re.compile(r"(?<=\d)(?:\s*[:/|&×x]\s*|[-–])(?=[\d.])")  # 1:2:4 and 10/20
_OTHER_WORDS = {
    **dict.fromkeys(["∞", "infinity"], "inf"),
    **dict.fromkeys(["none", "na"], "null"),
    **dict.fromkeys(["t", "1"], "true"),
    **dict.fromkeys(["f", "0"], "false"),
}


class Place(NamedTuple):
    cell: str
    run: bool
    fault: str = ""


def _identity(value: Any) -> str:
    """1 and 1.0 are one value, but 1, True and "1" are three."""
    return json.dumps(canonical(value))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _as_decimal(text: str) -> str:
    """A fraction or a percentage as a plain number. Any other text stays."""
    above, slash, below = (part.strip() for part in text.partition("/"))
    if not slash and text.endswith("%"):
        above, below = text[:-1].strip(), "100"
    top, bottom = (numerals.plain(part, ".") for part in (above, below))
    return repr(float(top) / float(bottom)) if top and bottom and float(bottom) else text


def _rounds_to(value: Any, text: str) -> bool:
    with suppress(ValueError):
        typed, step = printed_number(text)
        return _is_number(value) and step < 1 and abs(value - typed) <= step / 2
    return False


def _is_long(value: Any) -> bool:
    return _is_number(value) and float(f"{value:.{_TYPED_IN_FULL}g}") != value


def _alike(ours: Any, typed: Any) -> bool:
    if isinstance(ours, tuple) and isinstance(typed, tuple):
        return len(ours) == len(typed) and all(map(_alike, ours, typed))
    if isinstance(ours, int | float) and isinstance(typed, int | float):
        return math.isclose(ours, typed, rel_tol=1e-12)
    return bool(ours == typed)


class _Axis:
    """The values that the study gives one parameter."""

    def __init__(self, design: Design, name: str, values: Iterable[Any], texts: set[str]) -> None:
        self._design, self._name = design, name
        self.values = {_identity(value): value for value in values if value is not REQUIRED}
        self._texts, self._read = texts, dict[str, Any]()

    def __contains__(self, value: Any) -> bool:
        return _identity(value) in self.values

    def read(self, text: str) -> Any:
        if text not in self._read:
            self._read[text] = self._resolve(text)
        return self._read[text]

    def _typed(self, text: str) -> list[Any]:
        """Each value that the text could be, the most literal first."""
        found, lower = [], text.lower()
        spellings = [text, _as_decimal(text), lower, _OTHER_WORDS.get(lower, text)]
        if self._design.parameters[self._name].depth:
            spellings.append(_LIST_MARK.sub(",", text.strip("{}")))
        for each in dict.fromkeys(spellings):
            with suppress(InputError):
                found.append(value_from_text(self._design, self._name, each))
        return found

    def _resolve(self, text: str) -> Any:
        typed, ours = self._typed(text), list(self.values.values())
        if typed and typed[0] in self:
            return typed[0]
        spelt = matches([value_text(value) for value in ours], text)
        for found in (
            [value for value in ours if value_text(value) in spelt],
            [value for value in ours if any(_alike(value, each) for each in typed)],
            [
                v
                for v in ours
                if _is_long(v) and _rounds_to(v, text) and len(text.lstrip("-0.")) > 1
            ],
        ):
            if len(found) == 1:
                return found[0]
        return typed[0] if typed else value_from_text(self._design, self._name, text)

    def near_miss(self, text: str) -> str:
        """A value of ours that the file never gives, and that the text is nearly."""
        given = set()
        for each in self._texts:
            with suppress(InputError):
                given.add(_identity(self.read(each)))
        for identity, value in self.values.items():
            close = isinstance(value, str) and difflib.get_close_matches(text, [value], 1, 0.75)
            if identity not in given and (close or _rounds_to(value, text)):
                return f"{self._name} is {text} there, and {value_text(value)} in the study"
        return ""


def _distinct(cells: Sequence[Cell], name: str) -> Iterable[Any]:
    return {repr(cell.shown[name]): cell.shown[name] for cell in cells}.values()


class Places:
    def __init__(
        self, design: Design, cells: Sequence[Cell], columns: Mapping[str, set[str]]
    ) -> None:
        """`columns` has the texts in each of the file's columns that is a parameter."""
        self._design, self._found = design, dict[tuple[Any, ...], Place]()
        self._run = {cell_name(design, cell.shown) for cell in cells}
        self._axes = {
            name: _Axis(
                design,
                name,
                _distinct(cells, name) if name in cells[0].shown else [parameter.default],
                columns.get(name, set()) - {""},
            )
            for name, parameter in design.parameters.items()
        }
        self._columns = list(columns)
        self._left_out = [
            name
            for name, parameter in design.parameters.items()
            if name not in columns
            and (parameter.default is REQUIRED or parameter.default not in self._axes[name])
        ]

    def of(self, row: Mapping[str, str], average: bool) -> Place:
        texts = {name: row[name] for name in self._columns if row[name]}
        if (known := (*texts.items(), average)) not in self._found:
            self._found[known] = self._place(texts, average)
        return self._found[known]

    def _place(self, texts: Mapping[str, str], average: bool) -> Place:
        values = {name: self._axes[name].read(text) for name, text in texts.items()}
        cell = cell_name(self._design, values)
        strays = [name for name, value in values.items() if value not in self._axes[name]]
        if not strays if average else cell in self._run:
            return Place(cell, True)
        faults = [self._axes[name].near_miss(texts[name]) for name in strays]
        if not strays and self._left_out:
            name = self._left_out[0]
            faults = [f"the file has no column {name}, and the study does not run its default"]
        return Place(cell, False, faults[0] if faults and all(faults) else "")
