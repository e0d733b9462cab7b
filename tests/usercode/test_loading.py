"""A file runs as it does in Python, and leaves the process as it found it."""

import builtins
import decimal
import os
import random
import statistics
import sys
import warnings
from contextvars import copy_context
from pathlib import Path

import numpy as np
import pytest

from simstudy.errors import InputError
from simstudy.usercode.loading import from_reference
from tests.usercode.own import call, files, imported, python, sent

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    "method",
    [
        "import util\ndef f(): return util.VALUE",
        "def f():\n    from util import VALUE\n    return VALUE",
        "import importlib\ndef f(): return importlib.import_module('ut' + 'il').VALUE",
        "from .util import VALUE\ndef f(): return VALUE",
        "import both\ndef f(): return both.VALUE",
    ],
)
def test_each_folder_has_its_own_neighbours(method):
    files({"a/m.py": method, "b/m.py": method, "a/util.py": "VALUE = 1", "b/util.py": "VALUE = 2"})
    files(util="VALUE = 3", both="from util import VALUE")
    imported("util")
    a, b = sent("a/m.py:f", "b/m.py:f")
    assert [call(a), call(b), call(a)] == [1, 2, 1]
    with a.active():
        assert call(b) == 2
    assert a.fingerprint != b.fingerprint
    assert sys.modules["util"].VALUE == 3


@pytest.mark.parametrize("method", ["pkg/m.py:f", "pkg.m:f", "other/m.py:f"])
def test_a_designs_class_is_the_methods_class(method):
    test = "import pickle\ndef f(x): return type(pickle.loads(pickle.dumps(x))) is Data"
    files({"pkg/__init__.py": "", "pkg/d.py": "class Data: pass\ndef d(): return Data()"})
    files(
        {
            "pkg/m.py": f"from .d import Data\n{test}",
            "other/m.py": f"from pkg.d import Data\n{test}",
        }
    )
    design, method = sent("pkg/d.py:d", method)
    assert call(method, call(design)) is True


def test_a_module_has_its_real_name_and_file(folder):
    files({"code/mine.py": "def f(): return __name__, __file__"})
    assert call(sent("code/mine.py:f")) == ("mine", str(folder / "code/mine.py"))


def test_a_file_named_like_another_module_breaks_nothing():
    files(
        {
            "own/random.py": "import random\ndef f(): return random.Random(1).random()",
            "own/statistics.py": "def mean(x): return 'mine'",
            "own/yaml.py": "LEVEL = 5",
            "own/colorsys.py": "raise SystemExit",
            "own/m.py": """
                import random, statistics, yaml
                def f():
                    library = {"__name__": "json"}
                    exec("import colorsys, statistics", library)
                    standard = library["statistics"].mean([1])
                    return statistics.mean([1]), standard, random.Random(1).random(), yaml.LEVEL
                """,
        }
    )
    first = random.Random(1).random()
    assert call(sent("own/random.py:f")) == first
    assert call(sent("own/m.py:f")) == ("mine", 1, first, 5)
    assert sys.modules["statistics"] is statistics


SETTINGS = [
    ("np.seterr(all='raise')", "np.geterr()['over']"),
    ("warnings.simplefilter('error', UserWarning)", "warnings.filters[0][::2]"),
    ("decimal.getcontext().prec = 5", "decimal.getcontext().prec"),
    ("os.environ['OWN_MODE'] = 'a'", "os.environ.get('OWN_MODE')"),
    ("sys.path.insert(0, 'lib')", "'lib' in sys.path"),
    ("os.chdir('..')", "os.getcwd()"),
    (
        "import pandas; pandas.set_option('display.width', 7)",
        "__import__('pandas').options.display.width",
    ),
    ("import shared; shared.LEVEL = 2", "__import__('shared').LEVEL"),
]


@pytest.mark.parametrize(("setting", "reading"), SETTINGS)
def test_settings_hold_for_the_code_that_imports_them_and_no_other(setting, reading):
    top = "import decimal, os, sys, warnings, numpy as np\n"
    read = f"def f(): return {reading}\n"
    files(sets=top + setting + "\n" + read, uses=top + "import sets\n" + read, plain=top + read)
    files(shared="LEVEL = 1")
    scope = {"np": np, "warnings": warnings, "decimal": decimal, "os": os, "sys": sys}
    usual = eval(reading, scope)
    sets, uses, plain = sent("sets.py:f", "uses.py:f", "plain.py:f")
    assert call(sets) == call(uses) == call(sets) != usual
    assert call(plain) == eval(reading, scope) == usual


def test_settings_of_a_late_import_hold_in_every_call():
    files(late="import numpy as np\nnp.seterr(over='raise')")
    files(m="def f():\n    import late\n    return late.np.geterr()['over']")
    code = sent("m.py:f")
    with code.active():
        assert [copy_context().run(code.load()) for _ in range(2)] == ["raise"] * 2


def test_the_caller_is_left_as_it_was(capsys):
    def state():
        hooks = builtins.__import__, os.stat, type(os.environ), sys.meta_path[:], sys.argv[:]
        process = sys.path[:], dict(os.environ), Path.cwd(), np.geterr(), warnings.filters[:]
        return hooks, process, np.random.get_state()[1].tolist(), random.getstate()

    files(
        mine="""
        import argparse, os, random, numpy as np
        argparse.ArgumentParser().parse_args()
        np.random.seed(1), random.seed(2), print("hello")
        def f():
            os.environ["OWN_MODE"] = "a"
            os.chdir(".."), np.seterr(all="raise")
            raise KeyError
        """
    )
    before = state()
    with pytest.raises(KeyError):
        call(sent("mine.py:f"))
    assert state() == before
    assert "mine" not in sys.modules
    assert capsys.readouterr().out == ""


def test_an_import_draws_the_same_each_time_and_takes_nothing_from_a_replicate():
    files(late="import numpy as np\nW = np.random.normal()")
    files(m="import numpy as np\ndef f():\n    import late\n    return late.W, np.random.normal()")

    def draw(seed):
        code = sent("m.py:f")
        np.random.seed(seed)
        return call(code)

    assert draw(1) == (draw(2)[0], np.random.RandomState(1).normal())


def test_each_study_sees_the_files_as_they_were_when_it_began():
    files(m="import util\ncalls = []\ndef f(): return calls.append(0) or util.K + len(calls)")
    for k in (10, 20, 20):
        files(util=f"K = {k}")
        code = sent("m.py:f")
        files(util="K = 99")
        assert call(code) == k + 1


@pytest.mark.parametrize(
    "ending",
    ["simstudy.run('sweep', m=3)", "from simstudy import run\nprint(run('sweep', m=3).summary)"],
)
def test_a_script_with_no_guard_runs_no_study(ending):
    script = f"import simstudy\ndef f(): return 1\n{ending}\ndef g(): pass"
    files(script=script)
    code = sent("script.py:f")
    assert call(code) == 1
    with pytest.raises(InputError, match="runs a study before g is defined"):
        from_reference("script.py:g")
    files(script=script.replace("m=3", "m=4"))
    assert sent("script.py:f").fingerprint == code.fingerprint


@pytest.mark.parametrize(
    ("text", "message"),
    [("def f(:", "SyntaxError"), ("import nowhere", "nowhere"), ("def ff(): pass", "did you mean")],
)
def test_a_file_that_cannot_be_loaded_is_named(text, message):
    files(m=text)
    with pytest.raises(InputError, match=message):
        from_reference("m.py:f")
    assert "m" not in sys.modules


@pytest.mark.slow
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_method_can_start_a_pool(start):
    pool = f"multiprocessing.get_context({start!r}).Pool(1)"
    method = f"def f():\n    with {pool} as pool: return pool.map(work, [2])"
    files({"own/m.py": f"import multiprocessing, util\ndef work(x): return util.K * x\n{method}"})
    files({"own/util.py": "K = 3"})
    script = """
        from simstudy.usercode.loading import from_reference
        code = from_reference("own/m.py:f")
        with code.active(): print(code.load()())
        """
    assert python(script) == "[6]"


@pytest.mark.slow
def test_numbas_cache_is_used_but_never_stale():
    kernel = "import numba, util\n@numba.njit(cache=True)\ndef f(): return util.g()"
    files(m=kernel, util="import numba\n@numba.njit\ndef g(): return 1")
    script = """
        from simstudy.usercode.loading import from_reference
        code = from_reference("m.py:f")
        with code.active(): print(code.load()(), len(code.load().stats.cache_hits), code.observed())
        """
    assert [python(script), python(script)] == ["1 0 {}", "1 1 {}"]
    files(util="import numba\n@numba.njit\ndef g(): return 2")
    assert python(script) == "2 0 {}"
    assert python("import m; print(m.f())") == "2"
