"""`simstudy replay`."""

import faulthandler
import math
import sys
import traceback
from contextlib import suppress

import numpy as np

from simstudy.api.pipeline import ending_r
from simstudy.api.replay import Replayer
from simstudy.cli.words import experiments_and_overrides
from simstudy.errors import InputError, SimstudyError
from simstudy.tables import text


def main(arguments: list[str]) -> int:
    names, overrides = experiments_and_overrides("replay", arguments)
    if len(names) > 1:
        raise InputError(f"replay takes one experiment, not {len(names)}")
    with ending_r():
        return _rebuild(Replayer(names[0], overrides))


def _rebuild(replayer: Replayer) -> int:
    heading = f"{replayer.method} at {replayer.cell}, replicate {replayer.replicate}"
    text.write(f"{heading}\n", sys.stdout)
    sys.stdout.flush()
    with suppress(OSError):  # stderr may be no file
        faulthandler.enable()  # so that even a crash shows where it was
    try:
        replayed = replayer.rebuild()
    except (Exception, SystemExit, KeyboardInterrupt) as problem:  # Ctrl-C shows where it hangs
        if isinstance(problem, SimstudyError) and replayer.save and not replayer.save.exists():
            raise
        traceback.print_exc()
        return 1
    finally:
        if replayer.save and replayer.save.exists():
            print(f"Wrote {replayer.save}", file=sys.stderr)
    outputs = {name: value for name, value in vars(replayed.fit).items() if name != "returned"}
    for name, value in (outputs | replayed.metrics).items():
        text.write(f"{name}: {_shown(value, len(name) + 2)}\n", sys.stdout)
    return 0


def _shown(value: object, indent: int) -> str:
    if isinstance(value, np.ndarray):
        return np.array2string(value, max_line_width=text.WIDTH, precision=6, prefix=" " * indent)
    if isinstance(value, float):
        return "empty" if math.isnan(value) else f"{value:.12g}"
    return str(value)
