"""The store as a run uses it."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import simstudy
from simstudy.store import shelf
from tests.small import computed, run, write
from tests.store.samples import DATA, files, packs

pytestmark = pytest.mark.usefixtures("workdir")
STORE = "results/store"
LINE = "run sweep n=14 p=4 m=2 methods=pcr,mpcr replicates=40 jobs=1 out=out confirm=false"
# The command, killed just before it removes or renames its nth file of the store.
KILLED = """
import os, pathlib, runpy, signal, sys

steps = iter(range(int(sys.argv.pop(1)), -1, -1))
def stepping(operation):
    def call(path, *arguments, **keywords):
        if "store" in path.parts[-5:] and not next(steps):
            os.kill(os.getpid(), signal.SIGKILL)
        return operation(path, *arguments, **keywords)
    return call
for name in ("unlink", "replace"):
    setattr(pathlib.Path, name, stepping(getattr(pathlib.Path, name)))
runpy.run_module("simstudy", run_name="__main__")
"""


def killed(step, line):
    command = [sys.executable, "-c", KILLED, str(step), *line.split()]
    assert subprocess.run(command, capture_output=True).returncode == -signal.SIGKILL


def test_a_damaged_file_is_set_aside_reported_and_recomputed(cli):
    cli(LINE)
    before, pack = simstudy.load("out").replicates, packs(STORE)[0]
    pack.write_bytes(pack.read_bytes()[:50])
    assert cli(LINE).err.count(f"{pack} is damaged") == 1
    assert computed(simstudy.load("out")) > 0
    assert simstudy.load("out").replicates.equals(before)
    assert "is damaged" not in cli(LINE).err
    assert "and 1 damaged" in cli("store prune").out


def test_merged_stores_serve_a_run_and_pruned_fits_are_missing(cli):
    run(replicates=35, store="a")
    expected = run(replicates=50).replicates
    assert "added 30 fits" in cli(f"store merge {STORE} store=a").out
    assert "Removed 0 fits" in cli("store prune superseded=true store=a").out
    merged = run(replicates=50, store="a")
    assert computed(merged) == 0
    pd.testing.assert_frame_equal(merged.replicates, expected)
    cli("store prune method=pcr store=a")
    shown = cli("show sweep n=14 p=4 m=2 methods=pcr,mpcr replicates=50 store=a").out
    assert yaml.safe_load(shown)["fits_missing"] == 50


def test_pruning_what_is_superseded_keeps_all_that_todays_code_can_use(cli):
    def study(**more):
        return run(methods="own.py:shrunk", replicates=5, **more)

    for factor in (0.5, 0.25):
        write("own.py", f"def shrunk(X, y):\n    return {factor} * X.T @ y\n")
        study()
    study(metrics={"first": lambda fit, draw: fit.coef[0]})
    assert "Removed 5 fits" in cli("store prune superseded=true").out
    assert computed(study(metrics={"last": lambda fit, draw: fit.coef[-1]})) == 0


def test_a_full_disk_stops_a_run_with_one_message_and_keeps_what_was_stored(monkeypatch):
    def filling(path, *_):
        path.write_bytes(b"PK")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    run(m=1)
    before = files(STORE)
    with monkeypatch.context() as patch:
        patch.setattr(shelf, "write_pack", filling)
        with pytest.raises(simstudy.SimstudyError, match=r"No space left.*same command again"):
            run(m=[1, 2])
    assert files(STORE) == before
    assert computed(run(m=[1, 2])) == 80


def test_a_folder_that_cannot_be_written_is_refused_before_any_work(cli):
    Path("file").touch()
    for key in ("out", "store"):
        refused = cli(f"run table4 {key}=file/folder")
        assert (refused.status, "file/folder" in refused.err) == (2, True)
    assert not packs(STORE)


def test_the_sample_of_format_2_is_reused_and_released_draws_never_change():
    """NumPy promises its streams only within one build, so this also shows when they move."""
    shutil.copytree(DATA / "format2" / "store", STORE)
    released = simstudy.load(DATA / "format1" / "out").replicates
    study = {"n": 30, "p": 15, "m": 3, "replicates": 5}
    for store, fits in ((STORE, 0), ("fresh", 10)):
        result = run(**study, store=store)
        assert computed(result) == fits
        pd.testing.assert_frame_equal(result.replicates, released, rtol=1e-9)


def test_the_outputs_in_the_sample_of_format_2_serve_a_new_metric():
    shutil.copytree(DATA / "format2" / "store", STORE)
    study = {"n": 30, "p": 15, "m": 3, "replicates": 5}
    study["metrics"] = {"size": lambda fit, draw: np.abs(fit.coef).sum()}
    kept, fresh = run(**study), run(**study, store="fresh")
    assert computed(kept) == 0
    np.testing.assert_allclose(kept.summary.estimate, fresh.summary.estimate, 1e-9)


def test_released_ridge_draws_never_change():
    ridge = simstudy.replay("sweep", design="multivariate", method="mgr_mcp", replicate=101)
    assert ridge.metrics["relative_pmse"] == pytest.approx(85.0180047775, rel=1e-9)


@pytest.mark.slow
def test_a_run_killed_again_and_again_during_migration_loses_nothing(cli):
    shutil.copytree(DATA / "format1_studies" / "store", STORE)
    line = LINE.replace("mpcr replicates=40", "mpcr,gpcr_h,pls replicates=8")
    for step in (1, 4, 9):
        killed(step, line)
        assert "holds 190 fits" in cli("store").out
    assert packs(STORE) and list(Path(STORE).rglob("*.parquet"))
    cli(line)
    result, released = simstudy.load("out"), pd.read_csv(DATA / "format1_studies" / "sweep.csv")
    assert computed(result) == 0
    np.testing.assert_allclose(result.summary.estimate, released.estimate, 1e-9)


@pytest.mark.slow
def test_a_run_killed_during_compaction_loses_nothing():
    expected = run(replicates=40, store="fresh").replicates
    for count in (10, 20, 30):
        run(replicates=count, store=f"part{count}")
        shutil.copytree(f"part{count}", STORE, dirs_exist_ok=True)
    before = set(packs(STORE))
    killed(4, LINE)
    assert before - set(packs(STORE)) and len(packs(STORE)) > 1
    resumed = run(replicates=40)
    assert computed(resumed) == 0
    assert resumed.replicates.equals(expected)


@pytest.mark.slow
def test_a_sweep_of_3000_cells_leaves_few_files():
    run(n=list(range(10, 110)), sigma=list(range(1, 31)), methods="pcr", replicates=2)
    assert len(files(STORE)) <= 10
