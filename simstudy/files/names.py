"""Finding columns by the names that a user types."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from simstudy.errors import InputError, unknown
from simstudy.files.notes import Note
from simstudy.files.numerals import as_float
from simstudy.files.rows import listed, tidy

# Not Unicode's NFKC, which would also take x² for x2.
_HALF_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_COMMENT_MARK = re.compile(r"^(#+ ?|%+ )(?=\w)")


def matches(names: Sequence[str], typed: str) -> list[str]:
    """The name as typed if there is one, or else those that only spell it differently."""
    typed = tidy(typed)
    if typed in names:
        return [typed]
    wanted = folded(typed)
    return [name for name in names if folded(name) == wanted]


@lru_cache(maxsize=2**16)
def folded(name: str) -> str | float:
    """Without case, comment mark or full stop. A number is its value, so 1100.0 is 1100.

    East Asian keyboards type brackets and digits at full width, without a space before.
    """
    name = _COMMENT_MARK.sub("", tidy(name).translate(_HALF_WIDTH))
    value = as_float(name)
    return name.casefold().replace(" (", "(").rstrip(".") if value is None else value


def one_spelling(column: str, cells: Sequence[str], notes: list[Note]) -> list[str]:
    """A rare "cc" or "CC." among many "CC" is a slip, and would count as a value of its own."""
    usual: dict[str | float, tuple[str, int]] = {}
    mended = {}
    for cell, count in Counter(cells).most_common():
        spelling, most = usual.setdefault(folded(cell), (cell, count))
        if cell and spelling and 2 * count <= most:
            mended[cell] = spelling
    if mended:
        changes = listed(f"{cell!r} as {spelling!r}" for cell, spelling in mended.items())
        notes.append(Note(f"In {column!r}, read {changes}."))
    return [mended.get(cell) or str(cell) for cell in cells]


def find_name(names: Sequence[str], typed: str, kind: str = "column") -> str:
    found = matches(names, typed)
    if not found:
        raise unknown(kind, typed, names)
    if len(found) > 1:
        choices = " or ".join(map(repr, found))
        raise InputError(f"the {kind} {typed!r} could be {choices}; type it as it is spelt there")
    return found[0]


def find_names(names: Sequence[str], typed: str) -> list[str]:
    """The columns in a list such as `a,b,c:f`. A name may itself hold commas and colons."""
    pieces = typed.split(",")
    longest = 1 + max((name.count(",") for name in names), default=0)
    found: list[str] = []
    while pieces:
        for count in range(min(longest, len(pieces)), 0, -1):
            item = ",".join(pieces[:count])
            if count == 1 or matches(names, item):
                break
        found += _expand(names, item) if item.strip() else []
        pieces = pieces[count:]
    return list(dict.fromkeys(found))


def _expand(names: Sequence[str], item: str) -> list[str]:
    if ":" not in item or matches(names, item):
        return [find_name(names, item)]
    first, last = (names.index(find_name(names, end)) for end in item.split(":", 1))
    if first > last:
        raise InputError(f"the range {item!r} is empty: {names[last]!r} comes first in the file")
    return list(names[first : last + 1])
