"""`simstudy run`."""

import sys

from simstudy.api.pipeline import execute
from simstudy.cli.words import experiments_and_overrides
from simstudy.config.experiment import load_experiments
from simstudy.output.scoreboard import update_scoreboard
from simstudy.progress import Progress
from simstudy.report import terminal


def main(arguments: list[str]) -> int:
    names, overrides = experiments_and_overrides("run", arguments)
    experiments = load_experiments(names, overrides, Progress().say)
    status = 0
    for position, experiment in enumerate(experiments):
        with Progress() as progress:
            findings = execute(experiment, progress)
        print("\n" * bool(position), end="")
        terminal.show(findings)
        sys.stdout.flush()
        progress.say(f"Wrote {experiment.settings.out}/")
        if experiment.settings.strict and not findings.holds():
            status = 1
    update_scoreboard(experiments)
    return status
