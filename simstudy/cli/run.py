"""`simstudy run`."""

import sys

from simstudy.api.pipeline import ending_r, run_all
from simstudy.cli.words import experiments_and_overrides
from simstudy.progress import Progress


def main(arguments: list[str]) -> int:
    names, overrides = experiments_and_overrides("run", arguments)
    status = 0
    with ending_r():
        for position, (experiment, findings) in enumerate(run_all(names, overrides)):
            if findings is None:
                continue
            from simstudy.report import terminal  # slow, and a share or a refusal needs none

            print("\n" * bool(position), end="")
            terminal.show(findings)
            sys.stdout.flush()
            Progress().say(f"Wrote {experiment.settings.out}/")
            if experiment.settings.strict and not findings.holds():
                status = 1
    return status
