"""`simstudy.run` and `simstudy.replay`."""

import os
from typing import Any

from simstudy.api.pipeline import execute, update_scoreboard
from simstudy.api.replay import Replay, Replayer
from simstudy.api.result import Result
from simstudy.config import load_experiment
from simstudy.errors import SimstudyError
from simstudy.progress import Progress


def run(experiment: str | os.PathLike[str], *, progress: bool = True, **overrides: Any) -> Result:
    """Run a built-in experiment or a YAML file, write its output folder, and return the result.

    `overrides` are the keys of `simstudy run`, and a list of values is swept. `design`, `methods`,
    `add` and `metrics` also take functions and estimators, alone, in a list, or by name in a dict.
    Keys with a dot are passed as `**{"ridge.alpha": [1, 10]}`.
    """
    loaded = load_experiment(os.fspath(experiment), overrides)
    with Progress(quiet=not progress) as listener:
        findings = execute(loaded, listener)
    update_scoreboard([loaded])
    if loaded.settings.strict and (count := findings.differing()):
        raise SimstudyError(f"{count} published figures differ; see {loaded.settings.out}")
    return Result(findings, loaded.settings.out)


def replay(experiment: str | os.PathLike[str], **overrides: Any) -> Replay:
    """Rebuild one replicate here and now. An error of the method's is raised as it is.

    Give the overrides of the run, one value for each swept parameter, `method` and `replicate`.
    `save` names an .npz or .csv file for the data.
    """
    return Replayer(os.fspath(experiment), overrides).rebuild()
