"""Records whose content can be told from their header, and ways to look at a store."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from simstudy.store.archive import Store
from simstudy.store.records import Content, Record

DATA = Path(__file__).parents[1] / "data"


def about(method="a", version="v1", run="r1", **more):
    named = {"design": "d", "seed": 0, "method": method, "options": {}, "code": method + version}
    made = {"version": version, "run": run, "quantities": {"q": "loss"}, "dependencies": {}}
    return named | made | more


ABOUT = about()


def place(cell):
    return f"{cell:032x}"


def content(cell, replicates, outputs=True):
    values = 1000.0 * cell + np.array(replicates)
    arrays = {"q": values} | ({"output/coef": np.outer(values, [1, 2, 3])} if outputs else {})
    return Content(arrays, {"error": {i: f"no {cell} {i}" for i in replicates if i % 7 == 3}})


def put(store, cell, replicates, described=ABOUT, outputs=True):
    record = Record(place(cell), described["code"], replicates, {"n": cell}, described)
    store.write(record, content(cell, replicates, outputs))


def fill(root, cells, replicates=range(10), described=ABOUT, outputs=True):
    """Adds one file."""
    store = opened(root)
    for cell in cells:
        put(store, cell, replicates, described, outputs)
    store.flush()


def opened(root, say=pytest.fail):
    return Store(Path(root), say)


def assert_same(found, expected):
    assert found.texts == expected.texts
    assert found.layout == expected.layout
    for name, array in expected.arrays.items():
        np.testing.assert_array_equal(found.arrays[name], array)


def held(store):
    """The (cell, replicate) of each fit that can be read. What is read must be right."""
    fits = set()
    for record in [record for each in store.places() for record in store.records(each)]:
        if found := store.read(record):
            cell = record.cell["n"]
            assert_same(found, content(cell, record.replicates, "output/coef" in found.arrays))
            fits |= {(cell, replicate) for replicate in record.replicates}
    return fits


def fits(cells, replicates=range(10)):
    return {(cell, replicate) for cell in cells for replicate in replicates}


def packs(root):
    return sorted(Path(root).glob("packs/*.npz"))


def files(root):
    return {path: path.read_bytes() for path in Path(root).rglob("*") if path.is_file()}


@contextmanager
def at_every_step(action):
    """Call `action` before each file appears or goes, but not for those that it moves itself."""
    busy = []

    def stepping(operation):
        def call(*arguments, **keywords):
            if not busy:
                busy.append(True)
                action()
                busy.clear()
            return operation(*arguments, **keywords)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("replace", "unlink", "rmdir"):
            patch.setattr(Path, name, stepping(getattr(Path, name)))
        yield


def killed_at_every_step(root, work):
    """Copies of the store as a kill would leave it, at each step of the work."""
    copies = []
    with at_every_step(lambda: copies.append(shutil.copytree(root, f"{root}{len(copies)}"))):
        work()
    return copies
