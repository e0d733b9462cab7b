"""A worker with none of the user's files computes the same, and names its reads alike."""

import pickle
import shutil

import numpy as np
import pytest

from simstudy.usercode import travel
from simstudy.usercode.loading import from_object, from_reference
from tests.usercode.own import call, files, imported, notebook, python

pytestmark = pytest.mark.usefixtures("folder")
WORKER = """
    import pathlib, pickle, sys
    bundle, codes = pickle.loads(pathlib.Path("job").read_bytes())
    bundle.unpack(pathlib.Path("mirror"))
    for code in pickle.loads(codes):
        with code.active():
            print(code.load()(), sorted(code.observed().items()))
"""


def test_a_worker_needs_none_of_the_users_files(folder, monkeypatch):
    method = """
        import os
        from pathlib import Path
        from .util import K
        SPARE = Path("spare.txt").read_text()
        def f(n=1):
            beside = Path(__file__).with_name("w.txt").read_text()
            computed = Path(f"data/size_{n}.csv").read_text(), __import__("la" + "te").K
            return K, beside, computed, os.environ["OWN_SHIFT"], open("../above.txt").read()
        """
    files({"pkg/__init__.py": "", "pkg/m.py": method, "pkg/util.py": "K = 1", "pkg/w.txt": "2"})
    files({"data/size_1.csv": "3", "spare.txt": "", "../above.txt": "6", "private.key": ""})
    files({"../lib/far.py": "K = 7\ndef f(): return K"}, late="K = 4")
    monkeypatch.syspath_prepend(folder.parent / "lib")
    monkeypatch.setenv("OWN_SHIFT", "5")
    far = imported("far")
    far.K = 8
    cell = notebook(
        "from pathlib import Path\nW = Path('pkg/w.txt').resolve()\nf = lambda: W.read_text()"
    )
    codes = [from_reference("pkg/m.py:f"), from_object(far.f), from_object(cell["f"])]
    bundle = travel.pack(codes, {})
    assert str(folder / "private.key") not in bundle.files
    job = pickle.dumps((bundle, pickle.dumps(codes)))
    expected = [f"{call(code)} {sorted(code.observed().items())}" for code in codes]
    monkeypatch.chdir(folder.parent)
    monkeypatch.delenv("OWN_SHIFT")
    for gone in ("study", "lib"):
        shutil.rmtree(gone)
    (folder.parent / "above.txt").unlink()
    (folder.parent / "job").write_bytes(job)
    assert python(WORKER).splitlines() == expected


def test_a_file_past_the_limit_stays_behind(folder, monkeypatch):
    monkeypatch.setattr(travel, "LARGEST_BUNDLE", 100)
    files({"big.txt": "x" * 100, "small.txt": "x"}, m="def f(): pass")
    bundle = travel.pack([from_reference("m.py:f")], {"file:big.txt": "", "file:small.txt": ""})
    assert set(bundle.files) == {str(folder / "m.py"), str(folder / "small.txt")}


def test_packages_are_those_that_the_code_uses():
    files(m="import scipy, yaml\ndef f(): return scipy.pi")
    found = travel.packages([from_reference("m.py:f")], {"package:rich": ""})
    assert found == {"numpy", "scipy", "rich"}
    versions = travel.versions(["numpy", "no-such"])
    assert (versions["numpy"].split()[0], versions["no-such"]) == (np.__version__, "absent")
