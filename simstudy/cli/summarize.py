"""`simstudy summarize`: the performance measures of replicates that were computed elsewhere."""

import sys
from typing import Any

from simstudy.cli.words import split, text_values
from simstudy.errors import InputError

HELP = """
Usage: simstudy summarize FILE [key=value ...]

Measure replicates that were computed elsewhere: a CSV, text or .xlsx file with
one row for each replicate and method, in any order.

Columns (each defaults to the column of its own name):
  estimate=COLUMN     the estimate
  se=COLUMN           its standard error
  method=COLUMN       the method's name
  replicate=COLUMN    the same for the rows that come from one data set
  truth=VALUE         a number or a column
  estimand=COLUMN     if there are several
  ci_low= ci_high= p_value=
                      the method's own, in place of those from estimate and se

Other keys:
  by=A,B              the columns that are parameters
  reference=METHOD    for relative_precision; the first method by default
  df=VALUE            a number or a column: intervals and tests use t
  null=VALUE          true, false or a column; by default, whether truth is 0
  level=0.95          of the intervals
  metrics=A,B         measures or columns; by default the nine measures of
                      Morris, White and Crowther (2019)
  layout.rows=A,B  layout.columns=A,B  title=TEXT
  out=FOLDER          write the tables, tests, figure and replicates there
  sheet= header= skip= delimiter= decimal= encoding=
                      as for `simstudy fit`

Example:
  simstudy summarize fits.csv estimate=b replicate=dataset truth=0.5 by=n
"""

_TEXTS = (
    *("estimate", "se", "method", "replicate", "estimand", "ci_low", "ci_high", "p_value"),
    *("by", "reference", "title", "out"),
)
_VALUES = ("truth", "df", "null", "level")


def main(arguments: list[str]) -> int:
    from simstudy.api.summarize import summarize
    from simstudy.config.overrides import parse_overrides
    from simstudy.files.keys import READER_KEYS
    from simstudy.progress import Progress
    from simstudy.report import terminal

    files, words = split(arguments)
    if len(files) != 1:
        raise InputError("name one file, as in `simstudy summarize fits.csv estimate=b truth=0.5`")
    of_layout = [word for word in words if word.startswith("layout.")]
    known = [*_TEXTS, *_VALUES, *READER_KEYS, "metrics", "layout.rows", "layout.columns"]
    texts = text_values([word for word in words if word not in of_layout], known)
    keys: dict[str, Any] = {key: texts[key] for key in (*_TEXTS, *READER_KEYS) if key in texts}
    keys |= {key: _value(texts[key]) for key in _VALUES if key in texts}
    if "metrics" in texts:
        keys["metrics"] = [name.strip() for name in texts["metrics"].strip("[]").split(",")]
    for key, value in parse_overrides(of_layout).items():
        name = key.removeprefix("layout.")
        one_of_many = name in ("rows", "columns", "metrics") and not isinstance(value, list)
        keys.setdefault("layout", {})[name] = [value] if one_of_many else value
    result = summarize(files[0], **keys)
    terminal.show(result._findings)
    sys.stdout.flush()
    Progress().say(f"Wrote {texts['out']}/" if result.folder else "Add out=FOLDER to keep these.")
    return 0


def _value(text: str) -> float | bool | str:
    """A number, true or false, or else a column's name."""
    try:
        return float(text)
    except ValueError:
        return {"true": True, "false": False}.get(text.lower(), text)
