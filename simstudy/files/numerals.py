"""Numbers as people write them: decimal commas, grouped thousands and typographic minus signs."""

import re
from collections.abc import Iterable
from string import ascii_lowercase

OTHER_MARK = {".": ",", ",": "."}
_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "?", "-", "--", "–", "—"}
_MISSING |= {f".{letter}" for letter in ascii_lowercase}  # Stata's kinds of missing
_MISSING |= {"nat", "<missing>", "<undefined>"}
_SIGNS = str.maketrans("−‐‑‒–—﹣－＋．’", "--------+.'")


def _pattern(mark: str) -> re.Pattern[str]:
    point, comma = re.escape(mark), re.escape(OTHER_MARK[mark])
    grouped = rf"[1-9]\d{{0,2}}(?:[ '{comma}]\d{{3}})+|[1-9]\d?(?:{comma}\d\d)+{comma}\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?")


_PATTERNS = {mark: _pattern(mark) for mark in OTHER_MARK}
_PLAIN = {mark: str.maketrans(mark, ".", f" '{other}") for mark, other in OTHER_MARK.items()}


class Stored(str):
    """A number in a workbook: the text as it is displayed, and the value in full."""

    value: float


def plain(cell: str, mark: str) -> str | None:
    """The cell as Python writes numbers, digit for digit, or None if it is not a number."""
    if isinstance(cell, Stored):
        return str(cell)
    if not cell.isascii():
        cell = cell.translate(_SIGNS)
    return cell.translate(_PLAIN[mark]) if _PATTERNS[mark].fullmatch(cell) else None


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return plain(cell, ".") is not None or plain(cell, ",") is not None


def as_float(cell: str, mark: str = ".") -> float | None:
    """With whichever decimal mark fits, `mark` first. For telling layouts apart, not for data."""
    text = plain(cell, mark) or plain(cell, OTHER_MARK[mark])
    return None if text is None else float(text)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_ambiguous(cell: str) -> bool:
    """Whether the cell is like 1,234: one number with a decimal comma, another with a point."""
    point, comma = plain(cell, "."), plain(cell, ",")
    return point is not None and comma is not None and point != comma


def decimal_mark(cells: Iterable[str], delimiter: str | None) -> str | None:
    """The mark that most of the telling cells use, or None if it matters and cannot be told.

    If no cell tells, the delimiter does, where one is given.
    """
    votes = dict.fromkeys(OTHER_MARK, 0)
    doubtful: set[str] = set()
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        marks = [mark for mark in votes if plain(cell, mark) is not None]
        if len(marks) == 1:
            votes[marks[0]] += 1
            if votes[marks[0]] > 100:  # the rest are checked when they are converted
                break
        elif is_ambiguous(cell):
            doubtful.add("," if "," in cell else ".")
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    if delimiter is None:
        return None
    usual = "," if delimiter == ";" else "."
    return usual if doubtful <= {usual} else None
