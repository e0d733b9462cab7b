import errno
import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

import simstudy
from simstudy.store.store import Store
from tests.small import computed, run

pytestmark = pytest.mark.usefixtures("workdir")
SAMPLE = Path(__file__).parents[1] / "data" / "format1"


def parts(store="results/store"):
    return sorted(Path(store).rglob("*.parquet"))


@pytest.mark.parametrize("damage", [lambda b: b[:50], lambda b: b[:30] + b"?" + b[31:]])
def test_a_damaged_file_is_set_aside_reported_and_recomputed(cli, damage):
    line = "run sweep n=14 p=4 m=2 methods=pcr replicates=40 jobs=1 out=out"
    cli(line)
    before, part = simstudy.load("out").replicates, parts()[0]
    part.write_bytes(damage(part.read_bytes()))
    assert f"{part} is damaged" in cli(line).err
    assert computed(simstudy.load("out")) > 0
    assert simstudy.load("out").replicates.equals(before)
    assert "and 1 damaged" in cli("store prune").out
    assert not list(Path().rglob("*.damaged"))


def test_merged_stores_count_no_replicate_twice(cli):
    run(replicates=35, store="a")
    run(replicates=50, store="b")
    run(methods="gpcr", store="b")
    assert "added 70 fits" in cli("store merge b store=a").out
    assert "added 0 fits" in cli("store merge b a store=a").out
    assert "holds 140 fits" in cli("store list store=a").out
    merged = run(replicates=50, store="a")
    assert computed(merged) == 0
    pd.testing.assert_frame_equal(merged.replicates, run(replicates=50).replicates)


def test_prune_removes_what_is_asked_and_only_simstudys_files(cli):
    run()
    mine = parts()[0].with_name("mine.parquet")
    mine.write_text("not simstudy's")
    assert "Removed 0 fits" in cli("store prune older_than=1").out
    assert "Would remove 40 fits" in cli("store prune method=pcr dry_run=true").out
    assert "Removed 40 fits" in cli("store prune method=pcr").out
    shown = yaml.safe_load(cli("show sweep n=14 p=4 m=2 methods=pcr,mpcr replicates=50").out)
    assert (shown["fits"], shown["fits_missing"]) == (100, 60)
    cli("store prune all=true")
    assert parts() == [mine]


def test_a_newer_format_is_refused():
    folder = run().folder
    for path in (folder / "study.json", Path("results/store/simstudy-store.json")):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 2}))
    with pytest.raises(simstudy.InputError, match="format 2, which is newer"):
        simstudy.load(folder)
    with pytest.raises(simstudy.InputError, match=r"store .* format 2, which is newer"):
        run(out="elsewhere")


def test_a_full_disk_loses_only_the_batch_in_flight(monkeypatch):
    write_bytes, written = Path.write_bytes, []

    def filling(path, content):
        written.append(path)
        if len(written) > 3:
            write_bytes(path, content[:10])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write_bytes(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", filling)
        with pytest.raises(simstudy.SimstudyError, match=r"No space left.*same command again"):
            run(m=[1, 2])
    assert not list(Path().rglob(".*partial"))
    resumed = run(m=[1, 2])
    assert 0 < computed(resumed) < 160
    assert resumed.replicates.equals(run(m=[1, 2], store="fresh").replicates)


def test_a_folder_that_cannot_be_written_is_refused_before_any_work(cli):
    Path("file").touch()
    for key in ("out", "store"):
        refused = cli(f"run table4 {key}=file/folder")
        assert (refused.status, "file/folder" in refused.err) == (2, True)
    assert not parts()


def test_a_users_files_are_never_replaced():
    Path("paper").mkdir()
    Path("paper/table.tex").write_text("mine")
    with pytest.raises(simstudy.InputError, match=r"table\.tex"):
        run(out="paper")
    Path("paper/table.tex").rename("paper/mine.tex")
    run(out="paper")
    run(out="paper", seed=1)
    assert Path("paper/mine.tex").read_text() == "mine"


def test_results_load_without_their_replicates():
    result = run(m=[1, 2], df=[4, float("inf")], pattern=["ones", "spread"], replicates=5)
    loaded = simstudy.load(result.folder)
    for name in ("summary", "tests", "winners"):
        pd.testing.assert_frame_equal(
            getattr(loaded, name), getattr(result, name), check_dtype=False
        )
    for name in ("replicates.parquet", "manifest.json"):
        (result.folder / name).unlink()
    assert simstudy.load(result.folder).to_latex() == result.to_latex()
    with pytest.raises(simstudy.SimstudyError, match="regenerate it with: simstudy run sweep"):
        _ = simstudy.load(result.folder).replicates


def test_format_1_still_opens(cli):
    shutil.copytree(SAMPLE, "old")
    old = simstudy.load("old/out")
    assert (len(old.summary), len(old.tests), len(old.replicates)) == (4, 2, 10)
    assert "holds 10 fits" in cli("store merge old/store").out + cli("store").out
    store = Store(Path("results/store"), pytest.fail)
    for part in (part for cell in store.cells() for part in store.parts(cell)):
        about = part.about()
        keys = [key for key, name in about["quantities"].items() if name == "risk"]
        expected = old.replicates[old.replicates.method == about["method"]].risk
        assert part.read(keys).values[:, 0].tolist() == expected.iloc[part.replicates].tolist()


def test_released_draws_never_change():
    """NumPy promises its streams only within one build, so this also shows when they move."""
    now = run(n=30, p=15, m=3, replicates=5).replicates
    pd.testing.assert_frame_equal(now, simstudy.load(SAMPLE / "out").replicates, rtol=1e-9)
    ridge = simstudy.replay("sweep", design="multivariate", method="mgr_mcp", replicate=101)
    assert ridge.metrics["relative_pmse"] == pytest.approx(85.0180047775, rel=1e-9)
