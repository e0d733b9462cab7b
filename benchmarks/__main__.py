"""`make bench`, or `make bench only=ridge,table8`: run the benchmarks and print their rows."""

import importlib
import sys

from benchmarks.timing import Comparison, Measurement
from simstudy.errors import unknown

USUAL = ["gpca", "ridge", "validation", "start", "own_code", "r_fits"]
LONG = ["table8", "growth", "agreement", "scale", "verdicts"]
_GROUPS = {"all": USUAL + LONG, "runs": ["start", "table8"]}


def _duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{1000 * seconds:.3g} ms"


def _line(row: Comparison | Measurement) -> str:
    if isinstance(row, Measurement):
        return f"{row.work}: {row.value}"
    ratio = row.theirs / row.ours
    if row.limit:
        outcome = f"{1 / ratio:.2f}× its time; at most {row.limit:g}×"
        outcome += " reached" if 1 / ratio <= row.limit else " MISSED"
    else:
        outcome = f"{ratio:,.{0 if ratio >= 100 else 2 if ratio < 10 else 1}f}× faster"
        if row.goal:
            outcome += f"; {row.goal:g}× {'reached' if ratio >= row.goal else 'MISSED'}"
    times = f"{_duration(row.ours)} against {_duration(row.theirs)} for {row.against}"
    return f"{row.work}\n    {times}\n    {outcome}"


def main(words: list[str]) -> None:
    names = [name for word in words for name in word.removeprefix("only=").split(",")] or USUAL
    for name in names:
        if name not in (*USUAL, *LONG, *_GROUPS):
            print(unknown("benchmark", name, [*USUAL, *LONG, *_GROUPS]), file=sys.stderr)
            raise SystemExit(2)
    for chosen in dict.fromkeys(each for name in names for each in _GROUPS.get(name, [name])):
        for row in importlib.import_module(f"benchmarks.{chosen}").measure():
            print(_line(row), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
