"""`simstudy.run` and `simstudy.replay`."""

import os
from typing import Any, cast

from simstudy.api.pipeline import ending_r, run_all
from simstudy.api.replay import Replay, Replayer
from simstudy.api.result import Result
from simstudy.errors import SimstudyError


def run(experiment: str | os.PathLike[str], *, progress: bool = True, **overrides: Any) -> Result:
    """Run a built-in experiment or a YAML file, write its output folder, and return the result.

    `overrides` are the keys of `simstudy run`, and a list of values is swept. `design`, `methods`,
    `add` and `metrics` also take functions and estimators, alone, in a list, or by name in a dict.
    Keys with a dot are passed as `**{"ridge.alpha": [1, 10]}`. With `share`, it only fills the
    store, and returns None.
    """
    with ending_r():
        ((loaded, findings),) = run_all(os.fspath(experiment), overrides, quiet=not progress)
    if findings is None:
        return cast(Result, None)
    if loaded.settings.strict and not findings.holds():
        count = findings.differing()
        fault = f"{count} published figures differ" if count else "published rows match no cell"
        raise SimstudyError(f"{fault}; see {loaded.settings.out}")
    return Result(findings, loaded.settings.out)


def replay(experiment: str | os.PathLike[str], **overrides: Any) -> Replay:
    """Rebuild one replicate here and now. An error of the method's is raised as it is.

    Give the overrides of the run, one value for each swept parameter, `method` and `replicate`.
    `save` names an .npz, .csv or .rds file for the data.
    """
    with ending_r():
        return Replayer(os.fspath(experiment), overrides).rebuild()
