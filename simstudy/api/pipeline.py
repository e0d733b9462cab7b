"""The pipeline: run what is missing, analyse each cell, and write the reports."""

import importlib
import platform
import tempfile
import time
from contextlib import closing, suppress
from functools import partial
from importlib.metadata import version
from typing import Any

import simstudy
from simstudy.analysis.examples import judge_digits
from simstudy.analysis.findings import Findings
from simstudy.analysis.precision import replicates_needed
from simstudy.analysis.record import describe_experiment, describe_run, replay_command
from simstudy.analysis.tally import Tally
from simstudy.engine.runs import FailsEverywhere, Listener, Run
from simstudy.errors import InputError, SimstudyError
from simstudy.files.atomic import write_file, writing
from simstudy.files.datafile import read_data, read_text_table
from simstudy.library import catalog
from simstudy.output.folder import STUDY, claim, read_findings, write_folder
from simstudy.output.replicates import ReplicatesWriter
from simstudy.report import scoreboard
from simstudy.study.experiment import RESULTS, Example, Experiment, Simulation

_LIBRARIES = ("numpy", "scipy", "numba", "scikit-learn")


def execute(experiment: Experiment, listener: Listener) -> Findings:
    claim(experiment.settings.out)
    if isinstance(experiment, Example):
        return _work_through(experiment)
    return _simulate(experiment, listener)


def _simulate(study: Simulation, listener: Listener) -> Findings:
    began, out, tally = time.monotonic(), study.settings.out, Tally(study)
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryFile(dir=out)  # noqa: SIM115 (closed below); it has no name
    try:
        with closing(ReplicatesWriter(study, scratch)) as writer, Run(study, listener) as run:
            for replicates in run.cells(partial(replicates_needed, study)):
                tally.add(replicates)
                with writing(out):
                    writer.add(replicates)
            with writing(out):
                writer.finish()
        findings = Findings(describe_run(study, tally), **tally.frames())
        counts = {
            "fits_computed": run.fits_computed,
            "fits_reused": max(tally.replicates * len(study.methods) - run.fits_computed, 0),
        }
        return write_folder(out, findings, _manifest(began) | counts | _provenance(study), scratch)
    except FailsEverywhere as failure:
        replay = replay_command(study, failure.cell, failure.method.name, 0)
        raise SimstudyError(f"{failure}; for the traceback, run: {replay}") from None
    finally:
        with suppress(OSError):  # on a full disk, closing fails as the write did
            scratch.close()
        with suppress(OSError):
            out.rmdir()  # only if the run ended before it wrote anything


def _work_through(example: Example) -> Findings:
    began = time.monotonic()
    module, _, name = example.reference.partition(":")
    data = read_data(example.data) if example.data else None
    ours = getattr(importlib.import_module(module), name)(data)
    summary = judge_digits(ours, read_text_table(example.published))
    record = describe_experiment(example)
    record["notes"] = [] if data is None else data.attrs["notes"]
    return write_folder(example.settings.out, Findings(record, summary), _manifest(began), None)


def _manifest(began: float) -> dict[str, Any]:
    versions = {"simstudy": simstudy.__version__, "python": platform.python_version()}
    return {
        "versions": versions | {library: version(library) for library in _LIBRARIES},
        "seconds": round(time.monotonic() - began, 3),
    }


def _provenance(study: Simulation) -> dict[str, Any]:
    return {
        "engine": study.settings.engine,
        "fingerprints": {
            "design": study.design.code.fingerprint[:16],
            "methods": {method.name: method.key for method in study.methods},
            "metrics": {metric.name: metric.quantity.key for metric in study.metrics},
        },
    }


def update_scoreboard(experiments: list[Experiment]) -> None:
    """Rewrite results/scoreboard.md if one of the papers' own tables was regenerated."""
    folders = [RESULTS / name for name in catalog.files(catalog.EXPERIMENTS)]
    if not any(each.table and each.settings.out in folders for each in experiments):
        return
    found = []
    for folder in folders:
        with suppress(InputError):
            found += [read_findings(folder)] if (folder / STUDY).exists() else []
    write_file(RESULTS / "scoreboard.md", scoreboard.markdown(found))
