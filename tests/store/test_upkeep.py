import os
import shutil
import time
from pathlib import Path

import pytest

from simstudy.store.pruning import Selection, prune
from tests.store.samples import (
    about,
    at_every_step,
    files,
    fill,
    fits,
    held,
    killed_at_every_step,
    opened,
    packs,
    place,
)

pytestmark = pytest.mark.usefixtures("workdir")
STORE = "results/store"


def runs(cell=1):
    return [record.about["run"] for record in opened(STORE).records(place(cell))]


def test_the_list_has_a_row_for_each_method_and_code(cli):
    assert "there is no store" in cli("store").err
    fill(STORE, [1, 2])
    fill(STORE, [2], range(5, 15))
    fill(STORE, [1], described=about("b"))
    caption, heads, _, *rows = cli("store").out.splitlines()
    assert f"holds 35 fits in {sum(p.stat().st_size for p in packs(STORE)) / 1e3:.1f} kB" in caption
    assert heads.split() == ["design", "method", "code", "seed", "cells", "fits", "size"]
    assert [row.split()[:6] for row in rows] == [
        ["d", "a", "av1", "0", "2", "25"],
        ["d", "b", "bv1", "0", "1", "10"],
    ]


def test_a_merge_counts_nothing_twice_and_leaves_its_source_alone(cli):
    fill("a", [1], range(35))
    fill("b", [1, 2], range(50), about(run="r2"))
    source = files("b")
    assert "added 65 fits" in cli("store merge b store=a").out
    merged = files("a")
    assert cli("store merge b a store=a").out.count("added 0 fits") == 2
    assert "holds 100 fits" in cli("store list store=a").out
    assert (files("a"), files("b")) == (merged, source)
    assert held(opened("a")) == fits([1, 2], range(50))


def test_a_merge_brings_outputs_and_replaces_what_is_damaged(cli):
    fill("a", [1], outputs=False)
    fill("b", [1])
    assert "added 0 fits" in cli("store merge b store=a").out
    assert "output/coef" in opened("a").records(place(1))[0].layout.names
    shutil.copytree("b", "c")
    (pack,) = packs("c")
    pack.write_bytes(pack.read_bytes().replace(b"\x93NUMPY", b"\x93NUMPI", 1))
    assert "added 0 fits" in cli("store merge c store=d").out
    assert "added 10 fits" in cli("store merge b store=c").out
    assert held(opened("c")) == fits([1])


def test_a_merge_brings_fits_that_read_another_state_of_a_file(cli):
    fill(STORE, [1], described=about(run="stale", dependencies={"file:x.csv": "old"}))
    fill("b", [1], described=about(run="fresh", dependencies={"file:x.csv": "new"}))
    cli("store merge b")
    assert runs() == ["fresh", "stale"]


def test_prune_removes_what_is_asked_and_only_simstudys_files(cli):
    for described in (about("a"), about("b"), about("c"), about("d", seed=1)):
        fill(STORE, [1, 2], described=described)
    opened(STORE).tidy()
    (mine := packs(STORE)[0].with_name("mine.npz")).write_text("not simstudy's")
    mine.with_suffix(".damaged").touch()
    before = files(STORE)
    assert "Removed 0 fits" in cli("store prune").out
    assert "Removed 0 fits" in cli("store prune older_than=1").out
    assert "Removed 0 fits" in cli("store prune method=a design=other").out
    assert "Would remove 20 fits" in cli("store prune method=a dry_run=true").out
    assert files(STORE) == before
    for left, key in ((60, "method=a"), (40, "code=bv"), (20, "seed=1")):
        assert "Removed 20 fits" in cli(f"store prune {key}").out
        assert f"holds {left} fits" in cli("store").out
    cli("store prune all=true")
    assert sorted(path.stem for path in mine.parent.iterdir()) == ["mine", "mine"]


def test_compaction_makes_nothing_younger(cli, monkeypatch):
    with monkeypatch.context() as patch:
        long_ago = time.time_ns() - 40 * 86400 * 10**9
        patch.setattr(time, "time_ns", lambda: long_ago)
        for cell in (1, 2, 3):
            fill(STORE, [cell])
    fill(STORE, [3], range(10, 20))
    opened(STORE).tidy()
    assert "Removed 20 fits" in cli("store prune older_than=30").out
    assert held(opened(STORE)) == fits([3], range(20))


def test_prune_clears_damage_and_old_scratch_files(cli):
    fill(STORE, [1])
    packs(STORE)[0].write_bytes(b"")
    old, live = (Path(STORE, "packs", f".{name}.simstudy-partial") for name in "ab")
    old.touch(), live.touch(), os.utime(old, (0, 0))
    assert "and 2 damaged" in cli("store prune dry_run=true").out
    assert "and 2 damaged" in cli("store prune").out
    assert list(live.parent.iterdir()) == [live]


def test_superseded_is_older_code_of_the_same_method_in_the_same_cell(cli):
    fill(STORE, [1, 2], described=about(run="edited since"))
    fill(STORE, [1], described=about(run="other options", options={"k": 2}, code="k2"))
    fill(STORE, [1], described=about("b", run="other method"))
    fill(STORE, [1], range(4), about(version="v2", run="current"))
    assert "Removed 0 fits" in cli("store prune superseded=true method=b").out
    assert "Removed 10 fits" in cli("store prune superseded=true").out
    assert (runs(1), runs(2)) == (["current", "other method", "other options"], ["edited since"])


def test_superseded_is_also_what_is_held_twice_but_never_the_only_outputs(cli):
    fill(STORE, [1], range(5), about(run="covered"), outputs=False)
    fill(STORE, [1], range(20), about(run="longer"), outputs=False)
    fill(STORE, [1], range(10), about(run="outputs"))
    fill(STORE, [1], range(10), about(run="newest"), outputs=False)
    assert "Removed 0 fits" in cli("store prune superseded=true").out
    assert runs() == ["newest", "outputs", "longer"]


def test_pruning_what_a_killed_compaction_left_twice_keeps_one_copy(cli):
    for start in range(0, 40, 10):
        fill(STORE, [1], range(start, start + 10))
    for copy in killed_at_every_step(STORE, opened(STORE).tidy):
        cli(f"store prune superseded=true store={copy}")
        assert held(opened(copy)) == fits([1], range(40))


@pytest.mark.parametrize("step", range(3))
def test_pruning_and_compacting_at_once_remove_what_is_asked_and_no_more(step):
    for cell in range(6):
        fill(STORE, [cell], described=about("ab"[cell % 2]))
    steps = iter(range(99))
    with at_every_step(lambda: next(steps) == step and opened(STORE).tidy()):
        prune(opened(STORE), Selection({"method": "b"}), dry_run=False)
    assert held(opened(STORE)) == fits([0, 2, 4])
