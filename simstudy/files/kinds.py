"""What a column looks like: numbers, true and false, dates, text, or the names of the rows."""

import re
from collections.abc import Sequence

from simstudy.files.numerals import as_float, is_missing, is_number

Cells = Sequence[str]

# As spreadsheets write them in English, German, French, Spanish, Italian, Portuguese and Dutch.
_TRUE = ("true", "wahr", "vrai", "verdadero", "vero", "verdadeiro", "waar")
_FALSE = ("false", "falsch", "faux", "falso", "onwaar")
_TRUTHS = dict.fromkeys(_TRUE, 1.0) | dict.fromkeys(_FALSE, 0.0)
_LETTERS = {"T": 1.0, "F": 0.0}

_QUANTITY = re.compile(r"[<>~≈$€£¥₩'(= \"]*[-+−]?[$€£¥₩]?[\d.,]*\d( ?[%‰$€£¥₩°)*\"].*| \D+)?")

# Only the shape matters, as a date is never data. A date parser would take 12 and 3.5 as well.
_DAY, _MONTH = r"(0?[1-9]|[12]\d|3[01])", r"(0?[1-9]|1[0-2])"
_MONTH_NAME = (
    r"(jan|feb|fév|mar|mär|apr|avr|abr|ma[iy]|jun|jul|jui|aug|aoû|ago|sep|o[ck]t|nov|d[eé][cz]|dic"
    r"|ene)[^\W\d]*\.?"
)
_TIME = r"\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?( ?(z|[a-z]{3,4}|[+-]\d\d:?\d\d))?"
_DATE = re.compile(
    rf"([^\W\d]{{2,10}}\.?,? )?("
    rf"\d{{4}} ?[-/.年년] ?{_MONTH} ?[-/.月월] ?{_DAY}[.日일]?"
    rf"|{_DAY}[-/.] ?{_DAY}[-/.] ?(\d\d|\d{{4}})"
    rf"|{_DAY}(st|nd|rd|th|\.)?[-/ ]?{_MONTH_NAME}([-/, ]*(\d\d|\d{{4}}))?"
    rf"|(\d{{4}}[-/ ])?{_MONTH_NAME}[-/ ]?{_DAY}(st|nd|rd|th)?(,? \d{{4}})?"
    rf"|{_MONTH_NAME}[-/ ]?(\d\d|\d{{4}})|\d{{4}}[-/m]{_MONTH}|{_MONTH}[-/]\d{{4}}"
    rf"|(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    rf")(,?[ t]{_TIME})?|{_TIME}",
    re.IGNORECASE,
)
_DATE_NAME = re.compile(r"(^|[\W_])(date|datum|fecha|datetime|timestamp)$", re.IGNORECASE)


def truth(cell: str) -> float | None:
    return _LETTERS.get(cell, _TRUTHS.get(cell.lower()))


def is_empty(cells: Cells) -> bool:
    return all(map(is_missing, cells))


def is_logical(cells: Cells) -> bool:
    return all(truth(cell) is not None or is_missing(cell) for cell in cells) and not is_empty(
        cells
    )


def is_dates(cells: Cells) -> bool:
    return all(_DATE.fullmatch(cell) or is_missing(cell) for cell in cells) and not is_empty(cells)


def is_day_count(name: str, cells: Cells) -> bool:
    """Excel, Stata and MATLAB store a date as a large number, which only its name gives away."""
    if not _DATE_NAME.search(name) or is_empty(cells):
        return False
    return all(is_missing(cell) or (as_float(cell) or 0) >= 10_000 for cell in cells)


def is_text(cells: Cells) -> bool:
    """Dates are text. One number is enough to say no, and so are units: those are for mending."""
    if is_dates(cells):
        return True
    if any(map(is_number, cells)) or is_logical(cells):
        return False
    return not all(
        is_missing(c) or (_QUANTITY.fullmatch(c) and not _DATE.fullmatch(c)) for c in cells
    )


def tells_rows_apart(cells: Cells) -> bool:
    """Text that repeats is a category, which could be a predictor."""
    distinct = len(set(cells) - {""})
    return distinct == len(cells) or distinct > max(2, len(cells) / 2)


def are_row_numbers(cells: Cells) -> bool:
    """As pandas leaves them after rows are dropped, drawn again or joined."""
    return all(map(str.isdecimal, cells)) and len(set(cells)) >= min(3, len(cells))
