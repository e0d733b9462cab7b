"""A run from top to bottom: configure, plan, compute, analyse, render, write."""

import importlib
import platform
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import simstudy
from simstudy.config.experiment import load_experiment, load_experiments
from simstudy.engine.runs import FailsEverywhere, Run
from simstudy.engine.tasks import DesignFailed
from simstudy.errors import InputError, SimstudyError
from simstudy.progress import Progress
from simstudy.study.experiment import Example, Experiment, Simulation

if TYPE_CHECKING:
    from simstudy.analysis.findings import Findings
    from simstudy.output.claiming import Claimed

_LIBRARIES = ("numpy", "scipy", "numba", "scikit-learn")


@dataclass(frozen=True)
class Analysed:
    findings: "Findings"
    replicates: Any = None  # the file of them
    counts: dict[str, Any] = field(default_factory=dict)  # for the manifest


@contextmanager
def ending_r() -> Iterator[None]:
    """Loading a study starts R if it names an R file, and a notebook may live on for days."""
    try:
        yield
    finally:
        if session := sys.modules.get("simstudy.usercode.r.session"):
            session.close()


def run_all(
    targets: str | Sequence[str], overrides: Mapping[str, Any], quiet: bool = False
) -> Iterator[tuple[Experiment, "Findings | None"]]:
    """Every experiment is checked before the first is run. A share of one has no findings."""
    if isinstance(targets, str):
        experiments = [load_experiment(targets, overrides)]
    else:
        experiments = load_experiments(targets, overrides, Progress(quiet).say)
    for experiment in experiments:
        with Progress(quiet) as progress, _with_replay_command(experiment):
            findings = _run(experiment, progress)
        yield experiment, findings
    if not any(each.settings.share for each in experiments):
        from simstudy.output.scoreboard import update_scoreboard

        update_scoreboard(experiments)


def _run(experiment: Experiment, progress: Progress) -> "Findings | None":
    if experiment.settings.share:
        _compute_share(experiment, progress)
        return None
    if isinstance(experiment, Example):
        return _publish(experiment, lambda _: _work_through(experiment), progress)
    with closing(Run(experiment, progress)) as run:
        run.warm_up()  # a worker starts while the later stages are imported
        return _publish(experiment, partial(_simulate, experiment, run), progress)


def _publish(
    experiment: Experiment, analyse: Callable[["Claimed"], Analysed], progress: Progress
) -> "Findings":
    from simstudy.output.claiming import claim
    from simstudy.output.rendering import render
    from simstudy.output.writing import write

    began = time.monotonic()
    with claim(experiment.settings.out) as folder:
        analysed = analyse(folder)
        manifest = {"versions": _versions(), "seconds": round(time.monotonic() - began, 3)}
        rendered = render(analysed.findings, folder.earlier, analysed.counts.get("fingerprints"))
        write(folder, rendered, manifest | analysed.counts, analysed.replicates)
    for remark in rendered.remarks:
        progress.say(remark)
    return rendered.findings


def _simulate(study: Simulation, run: Run, folder: "Claimed") -> Analysed:
    """Each cell is analysed as it is completed, so that only a few are held at once."""
    from simstudy.analysis.findings import Findings
    from simstudy.analysis.precision import replicates_needed
    from simstudy.analysis.record import describe_run
    from simstudy.analysis.tally import Tally
    from simstudy.output.replicates import ReplicatesFile

    run.plan()
    tally, file = Tally(study, run.extra), ReplicatesFile(study, folder)
    for replicates in run.cells(partial(replicates_needed, study)):
        tally.add(replicates)
        file.add(replicates)
    frames = tally.frames()
    run.close()
    record = describe_run(study, tally)
    record["notes"] += run.notes
    counts = {
        "fits_computed": run.fits_computed,
        "fits_reused": max(tally.replicates * len(study.methods) - run.fits_computed, 0),
        "fits_checked": run.fits_checked,
    }
    return Analysed(Findings(record, **frames), file, counts | _provenance(study))


def _compute_share(experiment: Experiment, progress: Progress) -> None:
    if isinstance(experiment, Simulation):
        with closing(Run(experiment, progress)) as run:
            run.plan()
            run.compute_share()
        progress.say(
            "Share {} of {} is in {}. When all are merged there, run it without share= for the "
            "table.".format(*experiment.settings.share or (), experiment.settings.store)
        )


def _work_through(example: Example) -> Analysed:
    from simstudy.analysis.examples import judge_digits
    from simstudy.analysis.findings import Findings
    from simstudy.analysis.record import describe_experiment
    from simstudy.files.datafile import read_data, read_text_table

    module, _, name = example.reference.partition(":")
    data = read_data(example.data) if example.data else None
    ours = getattr(importlib.import_module(module), name)(data)
    summary = judge_digits(ours, read_text_table(example.published))
    record = describe_experiment(example)
    record["notes"] = [] if data is None else data.attrs["notes"]
    return Analysed(Findings(record, summary))


@contextmanager
def _with_replay_command(study: Experiment) -> Iterator[None]:
    try:
        yield
    except (FailsEverywhere, DesignFailed) as failure:
        from simstudy.analysis.record import replay_command

        assert isinstance(study, Simulation)
        if isinstance(failure, DesignFailed):
            kind, method, replicate = InputError, study.methods[0], failure.replicate
        else:
            kind, method, replicate = SimstudyError, failure.method, 0  # type: ignore[assignment]
        replay = replay_command(study, failure.cell, method.name, replicate)
        raise kind(f"{failure}; for the traceback, run: {replay}") from None


@cache
def _versions() -> dict[str, str]:
    from importlib.metadata import version

    ours = {"simstudy": simstudy.__version__, "python": platform.python_version()}
    return ours | {library: version(library) for library in _LIBRARIES}


def _provenance(study: Simulation) -> dict[str, Any]:
    return {
        "engine": study.settings.engine,
        "fingerprints": {
            "design": study.design.code.fingerprint[:16],
            "methods": {method.name: method.key for method in study.methods},
            "metrics": {metric.name: metric.quantity.key for metric in study.metrics},
        },
    }
