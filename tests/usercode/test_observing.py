"""What code really reads is a dependency, and nothing else is."""

import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pandas as pd
import pytest

from simstudy.usercode.dependencies import Surroundings, changed
from tests.usercode.own import call, files, notebook, sent

pytestmark = pytest.mark.usefixtures("folder")
TOP = "import functools, glob, importlib, os, sqlite3, subprocess, sys, tempfile\n"
TOP += "import numpy as np, pandas as pd, pyarrow.csv, pyarrow.parquet\nfrom pathlib import Path\n"


def observed(use):
    code = sent(use)
    with suppress(OSError, ImportError, KeyError):
        call(code)
    return code.observed()


def data(value):
    files({"data/w.csv": f"{value}\n{value}\n", f"data/{value}.txt": ""}, plugin=f"K = {value}")
    pd.DataFrame({"w": [value]}).to_parquet("data/w.parquet")
    with closing(sqlite3.connect("data/w.db")) as base:
        base.execute(f"create table t{value} (w)")


@pytest.mark.parametrize(
    ("reading", "name"),
    [
        ("Path(__file__).with_name('data').joinpath('w.csv').read_text()", "data/w.csv"),
        ("np.loadtxt('data/w.csv')", "data/w.csv"),
        ("pd.read_csv('data/w.csv')", "data/w.csv"),
        ("pd.read_parquet('data/w.parquet')", "data/w.parquet"),
        ("pyarrow.parquet.read_table('/'.join(['data', 'w.parquet']))", "data/w.parquet"),
        ("pyarrow.csv.read_csv('/'.join(['data', 'w.csv']))", "data/w.csv"),
        ("sqlite3.connect('data/w.db').execute('select * from t1').fetchall()", "data/w.db"),
        ("subprocess.check_output(['cat', 'data/w.csv'])", "data/w.csv"),
        ("os.listdir('data')", "the folder data"),
        ("glob.glob('data/*.txt')", "the list of data/*.txt"),
        ("list(Path().rglob('*.txt'))", "the list of **/*.txt"),
        ("Path('data/2.txt').exists()", "data/2.txt"),
        ("os.environ.get('OWN_SHIFT')", "the variable OWN_SHIFT"),
        ("dict(os.environ).get('OWN_SHIFT')", "the variable OWN_SHIFT"),
        ("os.environ.setdefault('OWN_SHIFT', '0')", "the variable OWN_SHIFT"),
        ("importlib.import_module('plug' + 'in').K", "plugin.py"),
    ],
)
@pytest.mark.parametrize("form", ["def f(): return {}", "W = {}\ndef f(): return W"])
def test_a_read_is_seen_and_survives_a_move(reading, name, form, folder, monkeypatch):
    data(1)
    files(m=TOP + form.format(reading))
    code = sent("m.py:f")
    call(code)
    found = code.observed()
    assert str(folder) not in str(found)
    monkeypatch.chdir(shutil.copytree(folder, folder.parent / "copy"))
    files({"results/store/simstudy-store.json": "", "results/a.txt": ""})
    assert changed(found) == []
    data(2)
    monkeypatch.setenv("OWN_SHIFT", "secret")
    if name == "plugin.py" and "W =" in form:  # imported before the key was made
        assert sent("m.py:f").ingredients[name] != code.ingredients[name]
    else:
        assert changed(found) == [name]
        assert "secret" not in str(observed("m.py:f"))


@pytest.mark.parametrize(
    ("reading", "name"),
    [
        ("open('w.txt')", "w.txt"),
        ("np.load('w.txt')", "w.txt"),
        ("__import__('ex' + 'tra')", "extra"),
    ],
)
def test_what_was_missing_is_seen_when_it_comes(reading, name):
    found = observed(notebook(f"{TOP}def f(): return {reading}")["f"])
    assert changed(found) == []
    files({"w.txt": "1"}, extra="")
    assert changed(found) == [name]


def test_noise_is_left_out():
    files(
        m=TOP
        + """
def f():
    import wave
    os.environ["OWN_MODE"] = "a"
    with open("calls.log", "a") as log: log.write("x")
    Path("calls.log").read_text()
    if not os.path.exists("cache"): os.mkdir("cache"), np.save("cache/a.npy", 1)
    np.load("cache/a.npy"), os.listdir("cache")
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["touch", scratch + "/a"], env=os.environ.copy())
        Path(scratch, "a").read_text()
    with sqlite3.connect("log.db") as base: base.execute("create table t (w)")
    pyarrow.parquet.write_table(pyarrow.table({"a": [1]}), "out.parquet")
    os.environ["OWN_MODE"], os.getenv("OMP_NUM_THREADS"), Path("/proc/self/stat").exists()
    return pd.DataFrame({"a": [1]}).describe(), Path.home()
"""
    )
    code = sent("m.py:f")
    call(code)
    assert set(code.observed()) <= {"variable:PYARROW_IGNORE_TIMEZONE"}  # read by compiled code


@pytest.mark.parametrize(
    "helper",
    [
        "@functools.cache\ndef get(): return read('w.txt')",
        "get = functools.lru_cache(functools.partial(read, 'w.txt'))",
        "W = None\ndef get():\n    global W\n    W = W or read('w.txt')",
        "def get(kept={}):\n    if not kept: kept[0] = read('w.txt')",
        "W = read('w.txt')\ndef get(): return W",
    ],
)
def test_a_file_read_once_counts_for_all_that_can_reach_it(helper):
    files(
        {"w.txt": "1", "own.txt": "2"}, helper=f"{TOP}def read(n): return open(n).read()\n{helper}"
    )
    methods = "def a(): helper.get()\ndef b(): helper.get()\ndef c(): helper.read('own.txt')"
    files(m=f"import helper\n{methods}")
    codes = sent("m.py:a", "m.py:b", "m.py:c")
    for code in codes:
        call(code)
    assert [list(code.observed()) for code in codes] == [["file:w.txt"]] * 2 + [["file:own.txt"]]


def test_neighbours_keep_their_own_files_and_variables():
    files({"a.txt": "1", "b.txt": "2", "c.txt": "3"})
    methods = """
HERE = Path(__file__).resolve().parent
C = (HERE / "c.txt").read_text()
@functools.cache
def shared(): return 1
def a(): return shared(), (HERE / "a.txt").read_text(), os.getenv("OWN_SHIFT")
def b(): return shared(), (HERE / "b.txt").read_text()
"""
    files(m=TOP + methods)
    a, b = sent("m.py:a", "m.py:b")
    call(a), call(b)
    assert {"file:a.txt", "variable:OWN_SHIFT"} <= set(a.observed())
    assert set(b.observed()) - {"exists:m.py"} == {"file:b.txt"}


def install(site, name, version, requires=""):
    info = f"{site}/{name}_dist-{version}.dist-info"
    for old in Path(site).glob(f"{name}_dist-*"):
        shutil.rmtree(old)
    metadata = f"Metadata-Version: 2.1\nName: {name}-dist\nVersion: {version}\n{requires}"
    files({f"{site}/{name}.py": "def f(): pass", f"{info}/METADATA": metadata})
    files({f"{info}/RECORD": f"{name}.py,,\n"})


@pytest.mark.parametrize("site", ["site-packages", "target"])
def test_a_package_counts_with_those_that_it_requires(site, folder, monkeypatch):
    install(site, "upper", "1", "Requires-Dist: lower-dist>=1\nRequires-Dist: scipy; extra == 'x'")
    install(site, "lower", "1")
    monkeypatch.syspath_prepend(folder / site)
    files(m="import upper\ndef named(): upper.f()\ndef computed(): __import__('up' + 'per')")
    files(n="def computed(): __import__('up' + 'per')")
    named, direct, found = sent("m.py:named"), sent("upper:f"), observed("n.py:computed")
    assert set(named.ingredients) == {"m.py", "upper-dist", "lower-dist"}
    install(site, "lower", "2")
    assert Surroundings().changed(found) == ["lower-dist"]
    assert sent("m.py:named").fingerprint != named.fingerprint
    assert sent("upper:f").fingerprint != direct.fingerprint


@pytest.mark.parametrize(
    ("reading", "name"),
    [
        ("os.makedirs('data', exist_ok=True), os.listdir('data')", "the folder data"),
        ("os.path.getsize('data/w.csv')", "data/w.csv"),
        ("Path('data/w.csv').stat().st_mtime", "data/w.csv"),
        ("pkgutil.get_data('plugin', 'data/w.csv')", "data/w.csv"),
        ("util.find_spec('extra')", "extra"),
        ("util.spec_from_file_location('p', 'plugin.py').loader.exec_module(p)", "plugin.py"),
    ],
)
def test_a_roundabout_read_is_seen(reading, name):
    data(1)
    more = "import pkgutil\nfrom importlib import util\np = type(os)('p')\n"
    files(m=f"{TOP}{more}def f(): return {reading}")
    found = observed("m.py:f")
    assert changed(found) == []
    data(22)
    files(extra="")
    assert name in changed(found)
