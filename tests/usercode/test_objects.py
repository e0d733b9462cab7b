"""An object passed from Python computes what the caller's would, and is keyed by what it does."""

import random
import sys
import threading
from functools import partial
from types import ModuleType

import numpy as np
import pytest

from simstudy.usercode.loading import from_object
from tests.usercode.own import call, files, imported, notebook, python, sent

pytestmark = pytest.mark.usefixtures("folder")


def key(cells):
    return from_object(notebook(cells)["f"]).fingerprint


@pytest.mark.parametrize(
    "cells",
    [
        "from numpy.random import normal\nf = lambda: normal()",
        "from random import gauss, random\nf = lambda: gauss(0, 1) + random()",
        "from scipy.stats import norm\nf = lambda: norm.rvs()",
        "import scipy.stats\nlaw = scipy.stats.t(3)\nf = lambda: law.rvs() + law.var()",
        "from scipy import stats\nf = stats.multivariate_normal([0.0]).rvs",
        "from scipy import stats\nf = stats.rv_discrete(values=(range(999), [1 / 999] * 999)).rvs",
    ],
)
def test_the_global_generators_are_neither_copied_nor_keyed(cells):
    def seeded(function):
        np.random.seed(5)
        random.seed(5)
        return function()

    live = notebook(cells)["f"]
    code = sent(live)
    assert seeded(partial(call, code)) == seeded(partial(call, code)) == seeded(live)
    assert from_object(live).fingerprint == key(cells) == code.fingerprint


NOTEBOOK = """
import enum, functools, re, numpy as np, pandas as pd
from dataclasses import dataclass
weights, unused = np.ones(3), 1
frame = pd.DataFrame({"a": [1.5], "b": ["x"]})
class Side(enum.Enum):
    LEFT = 11
@dataclass
class Model:
    slope: float = 7
    def predict(self, x): return self.slope * x + 5
@functools.singledispatch
@np.errstate(all="ignore")
@functools.lru_cache
def inner(x, power=2): return x**power * weights.sum()
def scale(k): return lambda x: k * x
double, word = scale(20), re.compile("a+")
def f():
    total = sum(inner(x) for x in (1, 3)) + Model().predict(2) + Side.LEFT.value
    return double(total) + frame.a.sum() + round(0.26, ndigits=1), {"a", "b"}, word.findall("aab")
"""


def test_a_notebooks_function_is_keyed_by_what_it_reaches():
    live = notebook(NOTEBOOK)
    code, predict = sent(live["f"]), live["Model"].predict
    assert call(code) == live["f"]()
    assert live["Model"].predict is predict
    documented = NOTEBOOK.replace("def f():", 'def f():\n    """Doc."""\n    # so\n')
    for harmless in (documented, "\n\n" + NOTEBOOK.replace("(3), 1", "(3), 2")):
        assert key(harmless) == from_object(live["f"]).fingerprint == code.fingerprint
    edits = [
        "ones zeros",
        "=2 =3",
        "5\n 6\n",
        "** *",
        '"b"} "c"}',
        "7 8",
        "11 12",
        "20 21",
        "a+ a*",
    ]
    for edit in [*edits, "1.5 2.5", "ndigits number"]:
        assert key(NOTEBOOK.replace(*edit.split(" "))) != code.fingerprint, edit


@pytest.mark.parametrize(
    "method",
    [
        "def f(): return pd.eval('@twice(2)'[1:])",
        "FORMULA = 'y ~ twice(2)'\ndef f(): return eval(FORMULA.partition('~')[2])",
        "def f(): return globals()['tw' + 'ice'](2)",
    ],
)
def test_names_that_only_a_string_uses_go_along(method):
    cells = f"import pandas as pd\ndef twice(x): return 2 * x\n{method}"
    if "pd.eval" in method:
        cells = cells.replace("pd.eval('@twice(2)'[1:])", "pd.eval('2 * size')") + "\nsize = 2"
    assert call(sent(notebook(cells)["f"])) == 4
    assert key(cells) != key(cells.replace("2 * x", "3 * x").replace("size = 2", "size = 3"))


def test_compiled_code_can_import_from_a_notebooks_function():
    live = notebook("import time\nf = lambda: time.strptime('2001', '%Y').tm_year")
    assert call(sent(live["f"])) == 2001


def test_using_the_code_leaves_the_callers_object_alone():
    live = notebook("calls = []\ndef f(): calls.append(1)")
    code = from_object(live["f"])
    call(code)
    assert (live["calls"], from_object(live["f"]).fingerprint) == ([], code.fingerprint)


MODULE = """
import functools, helper
ALPHA = 1
class Data:
    size = 100
def g(): return 1000
TABLE = {"g": functools.partial(g)}
def f(data):
    import late
    return isinstance(data, Data), ALPHA + helper.BETA + late.GAMMA + data.size + TABLE["g"]()
def design(): return Data()
"""


@pytest.mark.parametrize(
    "change",
    [
        "mod.ALPHA = 3",
        "mod.helper.BETA = 0",
        "late.GAMMA = 5",
        "mod.Data.size = 7",
        "mod.TABLE['g'] = int",
    ],
)
def test_an_assignment_to_a_module_is_computed_and_keyed(change):
    files(mod=MODULE, helper="BETA = 10", late="GAMMA = 20")
    mod, late = imported("mod"), imported("late")
    before = from_object(mod.f).fingerprint
    exec(change, {"mod": mod, "late": late})
    design, method, from_file = sent(mod.design, mod.f, "mod.py:f")
    assert call(method, call(design)) == mod.f(mod.design()) != (True, 1131)
    if "Data" not in change:
        assert call(from_file, call(design)) == (True, 1131)
    assert before != method.fingerprint == from_object(mod.f).fingerprint


@pytest.mark.parametrize(
    "edit", [("ALPHA = 1", "ALPHA = 2"), ("1000", "2000"), ("= 100", "= 200"), ("def f", "def (")]
)
def test_a_module_whose_file_was_since_edited_runs_as_the_caller_has_it(edit):
    files(mod=MODULE, helper="BETA = 10", late="GAMMA = 20")
    mod = imported("mod")
    files(mod=MODULE.replace(*edit))
    design, method = sent(mod.design, mod.f)
    assert call(method, call(design)) == (True, 1131)
    assert sys.modules["mod"] is mod


def test_only_what_a_call_can_reach_is_compared_with_the_file():
    text = "import time\nprint(START := time.time())\nRULES = []\n@RULES.append\ndef _(): pass\n"
    text += "K = 1\ndef rule(): return K\nRULES.append(rule)\ndef f(): return RULES[1]()"
    files(mod=text)
    mod = imported("mod")
    first = from_object(mod.f).fingerprint
    mod.START = 0
    assert from_object(mod.f).fingerprint == first
    mod.K = 2
    assert call(sent(mod.f)) == 2


def test_a_modules_function_is_imported_and_keyed_by_reach():
    text = "import threading, numpy as np\nnp.seterr(all='raise')\nLOCK = threading.Lock()\n"
    text += "calls = []\ndef f():\n    with LOCK: return calls.append(1) or np.geterr()['over']\n"
    files(mod=text)
    with np.errstate():
        mod = imported("mod")
    code = sent(mod.f)
    assert call(code) == "raise"
    files(mod=f"# A comment\ndef other(): pass\n{text}")
    assert from_object(mod.f).fingerprint == code.fingerprint


def test_a_module_with_no_file_is_keyed_as_it_stands(monkeypatch):
    def key_of_module(text):
        monkeypatch.setitem(sys.modules, "made", ModuleType("made"))
        exec(text, vars(sys.modules["made"]))
        return sent("made:f").fingerprint

    assert key_of_module("f = lambda: 1") != key_of_module("f = lambda: 2")


def test_the_callers_settings_go_along():
    live = notebook("import numpy as np\nf = lambda: np.geterr()['over']")["f"]
    with np.errstate(over="raise"):
        code = sent(live)
    assert (call(code), call(sent(live))) == ("raise", "warn")
    assert code.fingerprint != from_object(live).fingerprint


def test_a_notebooks_estimator_goes_along_with_scikit_learns_settings():
    cells = """
        import abc, sklearn, typing
        from sklearn.base import BaseEstimator, TransformerMixin
        from sklearn.pipeline import make_pipeline
        class Pair(typing.NamedTuple):
            low: float
        class Shift(TransformerMixin, BaseEstimator, abc.ABC):
            def __init__(self, by=1): self.by = by
            def fit(self, X, y=None, sample_weight=None): return self
            def transform(self, X):
                return Pair(X + self.by).low, sklearn.get_config()["assume_finite"]
        f = make_pipeline(Shift(2)).fit_transform
        """
    live = notebook(cells)
    with live["sklearn"].config_context(assume_finite=True):
        code = sent(live["f"])
    assert call(code, 1) == (3, True)
    assert code.fingerprint != from_object(live["f"]).fingerprint == key(cells)


def test_what_cannot_be_sent_runs_here():
    live = notebook("f = lambda: lock.locked()")
    live["lock"] = threading.Lock()
    code = from_object(live["f"])
    assert (code.portable, call(code)) == (False, False)


@pytest.mark.slow
def test_a_script_is_keyed_alike_in_each_process_and_inside_joblib():
    script = f"""{NOTEBOOK}
import joblib, multiprocessing, numba, pickle
from simstudy.usercode.loading import from_object
@numba.njit
def fast(x): return x + 1
def work(x): return fast(x)
def pooled():
    with multiprocessing.get_context("fork").Pool(1) as pool: return pool.map(work, [1])
def plain(): return Model().predict(1) + double(weights[0])
def key(): return from_object(plain).fingerprint
code = pickle.loads(pickle.dumps(from_object(pooled)))
with code.active(): assert code.load()() == [2]
assert fast(1) and from_object(pooled).fingerprint == code.fingerprint
print(from_object(f).fingerprint, code.fingerprint, *joblib.Parallel(2)([joblib.delayed(key)()]))
"""
    first = python(script).split()
    assert python(script).split() == first
    edited = python(script.replace("x + 5", "x + 6")).split()
    assert [old == new for old, new in zip(first, edited, strict=True)] == [False, True, False]


@pytest.mark.parametrize(
    "method",
    [
        "f = functools.partial(fit, 'y ~ np.log(K * x)')",
        "TERMS = ['np.log(K * x)']\ndef f(): return fit('y~' + '+'.join(TERMS))",
    ],
)
def test_a_formula_that_is_passed_on_brings_the_names_that_it_uses(method, monkeypatch):
    library = "import sys\ndef ols(text):\n"
    library += "    return eval(text.split('~')[1], sys._getframe(1).f_globals, {'x': 1})"
    files({"site-packages/fitting/__init__.py": "", "site-packages/fitting/formula.py": library})
    monkeypatch.syspath_prepend("site-packages")
    cells = "import functools, numpy as np\nfrom fitting.formula import ols\nK = {}\n"
    cells += f"def fit(text): return ols(text)\n{method}"
    one, two = (sent(notebook(cells.format(k))["f"]) for k in (1, 2))
    assert (call(one), call(two)) == (0, np.log(2)) and one.fingerprint != two.fingerprint
