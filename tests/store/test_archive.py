import errno
import json
import os
import time
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from simstudy.errors import InputError, SimstudyError
from simstudy.store import members
from simstudy.store.records import Content, Record
from tests.store.samples import (
    ABOUT,
    about,
    assert_same,
    at_every_step,
    content,
    files,
    fill,
    fits,
    held,
    killed_at_every_step,
    opened,
    packs,
    place,
    put,
)

NUMBERS = arrays.boolean_dtypes() | arrays.integer_dtypes() | arrays.floating_dtypes()
SHAPES = arrays.array_shapes(min_dims=0, min_side=0, max_side=3).map(lambda shape: (3, *shape))
CONTENTS = st.builds(
    Content,
    st.dictionaries(st.text(), arrays.arrays(NUMBERS, SHAPES), max_size=3),
    st.dictionaries(st.text(), st.dictionaries(st.integers(5, 7), st.text()), max_size=2),
)


@pytest.fixture
def root(tmp_path):
    return tmp_path / "store"


@settings(max_examples=25)
@given(written=CONTENTS)
def test_any_content_comes_back_before_and_after_it_is_on_disk(tmp_path_factory, written):
    store = opened(root := tmp_path_factory.mktemp("store"))
    record = Record(place(1), "ab", range(5, 8), {"df": float("inf"), "k": [1, "é"]}, ABOUT)
    store.write(record, written)
    (buffered,) = store.records(place(1))
    assert_same(store.read(buffered), written)
    store.close()
    assert_same(store.read(buffered), written)
    again = opened(root)
    assert again.records(place(1)) == [record]
    assert_same(again.read(again.records(place(1))[0]), written)


def test_objects_are_never_stored(root):
    with pytest.raises(ValueError, match="does not hold numbers"):
        opened(root).write(Record("", "", range(1), {}, {}), Content({"q": np.array([None])}))


def test_numpy_and_json_alone_read_a_pack(root):
    fill(root, [1, 2], range(4))
    with np.load(packs(root)[0]) as pack:
        (block,) = (json.loads(pack[name]) for name in pack if name.startswith("blocks/"))
        assert pack[block["arrays"]["q"][0]].tolist() == [*range(1000, 1004), *range(2000, 2004)]
        assert json.loads(pack[block["about"][0]]) == ABOUT


def test_a_write_reaches_the_disk_though_no_other_follows(root):
    put(opened(root), 1, range(10))
    deadline = time.monotonic() + 60
    while not packs(root):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert held(opened(root)) == fits([1])


def test_the_last_written_is_first_even_if_a_clock_was_ahead(root, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(time, "time_ns", lambda: 2**62)
        fill(root, [1], described=about(run="first"))
    for run in ("second", "third", "fourth"):
        fill(root, [1], described=about(run=run))
    opened(root).tidy()
    assert len(packs(root)) == 1
    runs = [record.about["run"] for record in opened(root).records(place(1))]
    assert runs == ["fourth", "third", "second", "first"]


def test_reading_writes_nothing(root):
    opened(root).close()
    assert not root.exists()
    for cell in range(6):
        fill(root, [cell])
    before, store = files(root), opened(root)
    assert held(store) == fits(range(6))
    store.upgrade()
    store.close()
    assert files(root) == before


def test_a_newer_format_is_refused(root):
    fill(root, [1])
    (root / "simstudy-store.json").write_text('{"format": 3}')
    with pytest.raises(InputError, match="format 3, which is newer"):
        opened(root)


def test_many_cells_make_few_files_and_one_is_read_without_the_rest(root, monkeypatch):
    store, most = opened(root), 0
    for cell in range(3000):
        put(store, cell, range(20))
        if cell % 30 == 0:
            store.flush()
            most = max(most, len(packs(root)))
    store.close()
    assert (most <= 34, len(packs(root)) <= 4) == (True, True)

    read, seen = members.read, {}
    monkeypatch.setattr(members, "read", lambda *a: seen.setdefault(a[:2], read(*a)))
    store = opened(root)
    (record,) = store.records(place(1234))
    assert store.read(record, lambda name: name == "q").layout.names == ["q"]
    assert sum(name.startswith(("blocks", "arrays")) for _, name in seen) == 2
    assert len({id(store.records(place(cell))[0].about) for cell in range(3000)}) == 1


def test_compaction_joins_a_runs_records_and_a_reader_follows_them(root):
    writer = opened(root)
    for start in (10, 0, 30, 20, 50):
        put(writer, 1, range(start, start + 10))
        writer.flush()
    early = (reader := opened(root)).records(place(1))
    writer.close()
    assert [r.replicates for r in opened(root).records(place(1))] == [range(50, 60), range(40)]
    for record in early:
        assert_same(reader.read(record), content(1, record.replicates))


def test_a_kill_at_any_step_of_compaction_loses_nothing(root):
    for start in range(0, 50, 10):
        fill(root, [1, 2], range(start, start + 10))
    copies = killed_at_every_step(root, opened(root).tidy)
    assert len(copies) == 6
    for copy in copies:
        assert held(opened(copy)) == fits([1, 2], range(50))
        for cell in (3, 4, 5):
            fill(copy, [cell])
        opened(copy).tidy()
        assert [r.replicates for r in opened(copy).records(place(1))] == [range(50)]


@pytest.mark.parametrize("step", range(6))
def test_two_runs_may_compact_at_once_while_a_third_reads(root, step):
    for cell in range(5):
        fill(root, [cell])
    reader, steps = opened(root), iter(range(99))
    reader.places()

    def meanwhile():
        assert held(opened(root)) == fits(range(5))
        if next(steps) == step:
            opened(root).tidy()

    with at_every_step(meanwhile):
        opened(root).tidy()
    assert all(len(reader.records(place(cell))) == 1 for cell in range(5))
    assert held(reader) == held(opened(root)) == fits(range(5))


def test_a_listing_that_a_compaction_crosses_misses_nothing(root, monkeypatch):
    fill(root, [1])
    iterdir, listings = Path.iterdir, [[root / "packs" / f"{place(9)}.npz"]]
    monkeypatch.setattr(Path, "iterdir", lambda path: listings.pop() if listings else iterdir(path))
    assert len(opened(root).records(place(1))) == 1


def full_disk(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_a_full_disk_stops_a_write_but_only_puts_off_compaction(root, monkeypatch):
    store = opened(root)
    for cell in range(5):
        put(store, cell, range(10))
        store.flush()
    before = files(root)
    with monkeypatch.context() as patch:
        patch.setattr(zipfile.ZipFile, "writestr", full_disk)
        store.close()
        put(store, 5, range(10))
        with pytest.raises(SimstudyError, match=r"No space left.*same command again"):
            store.flush()
        with pytest.raises(SimstudyError, match="No space left"):
            put(store, 6, range(10))
    assert files(root) == before
    store.close()
    assert held(opened(root)) == fits(range(7))


@pytest.mark.slow
def test_ten_million_replicates_need_little_memory(root):
    tracemalloc.start()
    try:
        store = opened(root)
        for cell in range(1000):
            record = Record(place(cell), "ab", range(10_000), {}, ABOUT)
            store.write(record, Content({"q": np.full((10_000, 4), float(cell))}))
        store.close()
        store = opened(root)
        for cell in range(1000):
            assert store.read(store.records(place(cell))[0]).arrays["q"][-1, -1] == cell
        assert tracemalloc.get_traced_memory()[1] < 100e6  # of 320 MB
    finally:
        tracemalloc.stop()
