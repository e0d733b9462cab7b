"""Stores that the release of format 1 wrote. Each test works on a copy."""

import errno
import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import simstudy
from simstudy.config.experiment import load_experiment
from simstudy.store import format1_files, format1_keys
from simstudy.store.format1 import inherited
from simstudy.study.code import BuiltIn
from tests.small import computed
from tests.store.samples import DATA, at_every_step, files, killed_at_every_step, opened, packs

SAMPLE = DATA / "format1_studies"
STUDIES = yaml.safe_load((SAMPLE / "studies.yaml").read_text())
SWEEP = {"n": 14, "p": 4, "m": 2}
FITS = 190


@pytest.fixture(autouse=True)
def copy(workdir):
    shutil.copytree(SAMPLE, workdir, dirs_exist_ok=True)


def parts(store="store"):
    return sorted(Path(store).rglob("*.parquet"))


def values(store):
    """Of each stored fit."""
    records = [record for place in store.places() for record in store.records(place)]
    return {
        (record.series, replicate): row.tobytes()
        for record in records
        if (content := store.read(record))
        for replicate, row in zip(
            record.replicates, np.column_stack([*content.arrays.values()]), strict=True
        )
    }


def vouching(**keys):
    """For each record that the first method inherits in the first cell."""
    study = load_experiment("sweep", keys)
    return {i.vouched for i in inherited(opened("store"), study, study.cells[0], study.methods[0])}


def rerun(cli, name):
    assert cli(f"run sweep {STUDIES[name]} jobs=1 store=store out={name} confirm=false").status == 0
    return simstudy.load(name)


@pytest.mark.parametrize("name", ["sweep", "ridge", "fixed_group", "own_method", "own_design"])
def test_its_fits_are_reused_and_give_the_same_estimates(cli, name):
    result = rerun(cli, name)
    assert computed(result) == 0
    np.testing.assert_allclose(result.summary.estimate, pd.read_csv(f"{name}.csv").estimate, 1e-9)
    assert not Path("store/cells").exists()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sweep", "ridge", "fixed_group"])
def test_what_is_vouched_for_is_what_would_be_computed_today(cli, name):
    shutil.rmtree("store")
    estimates = rerun(cli, name).summary.estimate
    np.testing.assert_allclose(estimates, pd.read_csv(f"{name}.csv").estimate, 1e-8)


def test_the_corrected_ridge_rule_is_recomputed(cli):
    assert computed(rerun(cli, "corrected")) == 30
    assert "Removed 30 fits" in cli("store prune superseded=true store=store").out
    assert computed(rerun(cli, "corrected")) == 0


def test_a_users_edit_since_then_is_recomputed(cli):
    own = Path("own.py")
    own.write_text(own.read_text().replace("return factor *", "return factor**2 *"))
    assert computed(rerun(cli, "own_method")) == 30
    assert simstudy.load("own_method").summary.estimate[0] != pytest.approx(
        pd.read_csv("own_method.csv").estimate[0], rel=1e-3
    )


def test_a_design_with_an_array_as_a_default_inherits_its_fits(cli, monkeypatch):
    def with_hash(*arguments, read=format1_files._table):
        about, content = read(*arguments)
        if about["design"] == "sample":
            about["cell"]["beta"] = "ab" * 32
        return about, content

    monkeypatch.setattr(format1_files, "_table", with_hash)
    own = Path("own.py")
    own.write_text(own.read_text().replace("n=10", "n=10, beta=np.ones(2)"))
    assert computed(rerun(cli, "own_design")) == 0


def test_one_by_other_code_than_that_release_still_opens(cli):
    shutil.copytree(DATA / "format1", "early")
    assert "added 10 fits" in cli("store merge early/store store=merged").out
    store, written = opened("merged"), pd.read_parquet("early/out/replicates.parquet")
    for record in store.records(store.places()[0]):
        (key,) = (key for key, name in record.about["quantities"].items() if name == "risk")
        expected = written[written.method == record.about["method"]].risk.iloc[record.replicates]
        assert store.read(record).arrays[key].tolist() == expected.tolist()


def test_only_built_in_code_is_vouched_for_and_only_with_the_same_options():
    assert vouching(**SWEEP, methods={"renamed": "pls"}) == {True}
    assert not vouching(**SWEEP, methods="pcr", **{"pcr.fit_intercept": True})
    assert not vouching(**SWEEP, methods="pcr", seed=1)
    assert vouching(**SWEEP, methods="own.py:shrunk", **{"shrunk.factor": 0.8}) == {False}
    assert not vouching(**SWEEP, methods="own.py:shrunk")
    ridge = {"design": "multivariate", "methods": "mgr_cp"}
    assert not vouching(**ridge)
    assert vouching(**ridge, **{"mgr_cp.rule": "printed"}) == {True}


def test_a_users_code_that_calls_the_corrected_rule_inherits_nothing():
    calls = "from simstudy.estimators import MGR\ndef shrunk(X, y, factor): return MGR().fit(X, y)"
    Path("own.py").write_text(calls)
    assert not vouching(**SWEEP, methods="own.py:shrunk", **{"shrunk.factor": 0.8})


def test_least_squares_on_columns_as_they_come_needs_a_spot_check():
    (method,) = load_experiment("sweep", SWEEP | {"methods": "ols"}).methods
    cells = ({"standardize": False}, {"standardize": True}, SWEEP)
    doubted = [format1_keys.is_doubted(method.code, method.options, cell) for cell in cells]
    assert doubted == [True, False, False]


def test_a_later_revision_or_other_random_numbers_inherit_nothing(monkeypatch):
    study = load_experiment("sweep", SWEEP | {"methods": "pcr"})
    (cell,), (method,) = study.cells, study.methods
    assert inherited(opened("store"), study, cell, method)
    revised = replace(method, code=BuiltIn(method.code.reference, 9))
    assert not inherited(opened("store"), study, cell, revised)
    monkeypatch.setattr(format1_keys, "_signature", lambda: "another NumPy")
    assert not inherited(opened("store"), study, cell, method)


def test_looking_at_it_or_merging_from_it_changes_nothing(cli):
    before = files("store")
    assert (
        yaml.safe_load(cli(f"show sweep {STUDIES['sweep']} store=store").out)["fits_missing"] == 0
    )
    assert f"holds {FITS} fits" in cli("store store=store").out
    assert "Would remove 8 fits" in cli("store prune method=pls dry_run=true store=store").out
    assert f"added {FITS} fits" in cli("store merge store store=other").out
    assert "added 0 fits" in cli("store merge store store=other").out
    assert files("store") == before
    assert values(opened("other")) == values(opened("store"))
    assert "Removed 8 fits" in cli("store prune method=pls store=store").out
    assert f"holds {FITS - 8} fits" in cli("store store=store").out


def test_one_that_cannot_be_written_is_read_where_it_is(cli, monkeypatch):
    before, open_file = files("store"), Path.open

    def read_only(path, mode="r", *arguments, **keywords):
        if "w" in mode and path.absolute().is_relative_to(Path("store").absolute()):
            raise OSError(errno.EROFS, os.strerror(errno.EROFS))
        return open_file(path, mode, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", read_only)
    assert computed(rerun(cli, "sweep")) == 0
    assert files("store") == before


def test_a_kill_at_any_step_of_the_move_loses_nothing(monkeypatch):
    monkeypatch.setattr(format1_files, "_BATCH_FILES", 2)
    for path in parts()[5:]:
        path.unlink()
    expected = values(opened("store"))
    copies = killed_at_every_step("store", opened("store").upgrade)
    assert any(parts(copy) and packs(copy) for copy in copies)
    for copy in copies:
        assert values(opened(copy)) == expected
        opened(copy).upgrade()
        assert (parts(copy), values(opened(copy))) == ([], expected)


@pytest.mark.parametrize("step", [0, 1, 5])
def test_two_runs_may_move_it_at_once_while_a_third_reads(step):
    reader, steps = opened("store"), iter(range(999))
    expected = values(reader)
    with at_every_step(lambda: next(steps) == step and opened("store").upgrade()):
        opened("store").upgrade()
    assert values(reader) == values(opened("store")) == expected


def test_a_damaged_file_of_it_is_set_aside_and_a_users_file_stays(cli):
    damaged, said = next(path for path in parts() if ".0-8." in path.name), []
    damaged.write_bytes(damaged.read_bytes()[:50])
    (mine := damaged.with_name("mine.parquet")).touch()
    opened("store", said.append).upgrade()
    assert [f"{damaged} is damaged" in line for line in said] == [True]
    assert len(values(opened("store"))) == FITS - 8
    assert "and 1 damaged" in cli("store prune store=store").out
    assert list(mine.parent.iterdir()) == [mine]
