"""Code is keyed by what it does."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from simstudy.library import catalog
from simstudy.usercode.dependencies import changed
from simstudy.usercode.loading import from_object, from_reference
from tests.usercode.own import call, files, notebook

pytestmark = pytest.mark.usefixtures("folder")

# Ways for the number K to reach `{name}()`. Each is a list of top-level statements.
ROUTES = [
    ["def {name}(): return K"],
    ["{name}_k = K", "def {name}(x=0): return x + {name}_k"],
    ["def {name}(x=K): return x"],
    ["{name} = lambda: sum(x for x in [K])"],
    ["{name} = functools.partial(abs, K)"],
    ["class {name}_a:\n    k = K", "class {name}({name}_a):\n    def __new__(c): return c.k"],
    ["def {name}_by(f): return lambda: f() * K", "@{name}_by\ndef {name}(): return 1"],
    ["{name}_all = []", "{name}_all.append(K)", "def {name}(): return {name}_all[0]"],
    [
        "{name}_all = {{}}",
        "{name}_no = {name}_all.setdefault(0, K)",
        "{name} = lambda: {name}_all[0]",
    ],
    [
        "{name}_all = []",
        "def {name}_add(f): {name}_all.append(f)",
        "@{name}_add\ndef {name}_one(): return K",
        "def {name}(): return {name}_all[0]()",
    ],
    [
        "{name}_k = 0",
        "def {name}_set(k):\n    global {name}_k\n    {name}_k = k",
        "{name}_no = {name}_set(K)",
        "def {name}(): return {name}_k",
    ],
    [
        "{name}_rng = random.Random(1)",
        "{name}_no = [{name}_rng.random() for _ in range(K)]",
        "{name}_k = {name}_rng.random()",
        "def {name}(): return {name}_k",
    ],
    ["{name}_no = random.seed(K)", "{name}_k = random.random()", "{name} = lambda: {name}_k"],
    ["{name}_k = [0]", "{name}_b = {name}_k", "{name}_b += [K]", "{name} = lambda: {name}_k[-1]"],
    ["{name}_k = 0", "if True:\n    {name}_k = K", "def {name}(): return {name}_k"],
    ["def {name}_one(): return K", "def {name}(): return globals()['{name}_' + 'one']()"],
    ["{name}_k = K", "def {name}(): return eval('{name}' + '_k')"],
    ["{name}_k = K", "def {name}(): return getattr(sys.modules[__name__], '{name}_k')"],
    ["def {name}_one():\n    'K'", "def {name}(): return int({name}_one.__doc__)"],
    [
        "class {name}_a: pass",
        "class {name}_b({name}_a):\n    k = K",
        "def {name}(): return {name}_a.__subclasses__()[0].k",
    ],
    [
        "class {name}_a:\n    def __init_subclass__(c): {name}_a.k = c.k",
        "class {name}_b({name}_a):\n    k = K",
        "def {name}(): return {name}_a.k",
    ],
    [
        "@functools.singledispatch\ndef {name}_one(x): return 0",
        "@{name}_one.register\ndef _(x: int): return K",
        "def {name}(): return {name}_one(1)",
    ],
]
PLAIN = 6  # the first routes leave no doubt
# How m.py gets at a name: an import at the top, one in the function, and the call.
USES = [
    ("import helper", "", "helper.{name}()"),
    ("import helper as {name}_h", "", "getattr({name}_h, '{name}')()"),
    ("from helper import {name} as {name}_f", "", "{name}_f()"),
    ("from helper import *", "", "{name}()"),
    ("", "from helper import {name}", "{name}()"),
    ("", "import helper", "(lambda: helper.{name}())()"),
    None,  # it is in m.py itself
]
HARMLESS = [
    lambda text: "# A comment\n\n" + text.replace("\n", "\n\n"),
    lambda text: text.replace("def f():", 'def f():  # why\n    """What."""'),
    lambda text: (
        text + "\nimport scipy.linalg, fractions\ndef spare(x): return scipy.linalg.inv(x)"
    ),
    lambda text: text + "\nclass Spare:\n    size = 3\nSPARE = 5",
    lambda text: text + "\nif __name__ == '__main__':\n    print(f())",
]


def program(pieces, numbers):
    main, helper, body = ["import functools, random, sys"], ["import functools, random, sys"], []
    for at, ((route, use), k) in enumerate(zip(pieces, numbers, strict=True)):
        name = f"p{at}"
        top, inner, value = (part.format(name=name) for part in USES[use] or ("", "", "{name}()"))
        lines = [line.format(name=name).replace("K", str(k)) for line in ROUTES[route]]
        (helper if USES[use] else main).extend(lines)
        main.append(top)
        body += [f"def get{at}():\n    {inner}\n    return {value}"]
    gets = ", ".join(f"get{at}()" for at in range(len(pieces)))
    return "\n".join([*main, *body, f"def f():\n    return [{gets}]"]), "\n".join(helper)


def loaded(main, helper, name="f"):
    files(m=main, helper=helper)
    return from_reference(f"m.py:{name}")


def with_each_route(test):
    for route in range(len(ROUTES)):
        test = example([(route, route % len(USES))])(test)
    return test


def pieces(routes, uses):
    return st.lists(
        st.tuples(st.sampled_from(routes), st.sampled_from(uses)), min_size=2, max_size=3
    )


@settings(max_examples=25)
@with_each_route
@given(pieces(range(len(ROUTES)), range(len(USES))))
def test_no_real_edit_is_missed(chosen):
    numbers = [2] * len(chosen)
    before = loaded(*program(chosen, numbers), "get0")
    result = call(before)
    for at in range(len(chosen)):
        after = loaded(*program(chosen, [*numbers[:at], 3, *numbers[at + 1 :]]), "get0")
        moved = call(after) != result
        assert moved or at
        assert not moved or after.fingerprint != before.fingerprint


@settings(max_examples=15)
@given(pieces(range(PLAIN), [0, 2, 3, 4, 5, 6]), st.sampled_from(HARMLESS))
def test_a_harmless_edit_changes_nothing(chosen, edit):
    main, helper = program(chosen, [2] * len(chosen))
    before = loaded(main, helper)
    call(before)
    after = loaded(edit(main), edit(helper))
    assert (after.fingerprint, changed(before.observed())) == (before.fingerprint, [])
    first = loaded(main, helper, "get0").fingerprint
    assert loaded(*program(chosen, [2] + [3] * (len(chosen) - 1)), "get0").fingerprint == first


STUDY = [
    "import numpy as np",
    "from functools import partial, lru_cache",
    "from dataclasses import dataclass",
    "LEVEL = 0.5",
    "GRID = np.linspace(0, 1, 5)",
    "def design(rng, ridge=1): return rng.normal(size=10) * ridge",
    "def shrink(x, by): return {'design': x * by * GRID}",
    "@dataclass\nclass Rule:\n    by: float\n    def __call__(self, x): return x * self.by * LEVEL",
    "@lru_cache\ndef cached(x): return GRID * 11",
    "ridge = partial(shrink, by=12)",
    "lasso = partial(shrink, by=13)",
    "hard = Rule(14)",
    "soft = Rule(15)",
]
NAMES = ["design", "cached", "ridge", "lasso", "hard", "soft"]


def keys(statements):
    files(m="\n".join(statements))
    return [from_reference(f"m.py:{name}").fingerprint for name in NAMES]


def test_an_edit_changes_exactly_its_own_method():
    before = keys(STUDY)
    for at, number in enumerate(range(10, 16)):
        after = keys([line.replace(str(number), "99") for line in STUDY])
        assert [n for n, old, new in zip(NAMES, before, after, strict=True) if old != new] == [
            NAMES[at]
        ]
    assert keys([*STUDY[2::-1], *STUDY[8:2:-1], *STUDY[:8:-1]]) == before


@pytest.mark.parametrize(
    "pair",
    [
        ("K = 1", "K = 2"),
        ("K = 1", "from one import K"),
        ("import one", "import two"),
        ("box.append(1)", "K = len(box)"),
        ("K = abs(-1)", "def abs(x): return 5"),
        ("K = np.random.normal()", "spare = np.random.normal()"),
    ],
)
def test_an_order_that_matters_is_keyed(pair):
    files(one="import numpy\nK = 7\nnumpy.seterr(over='raise')")
    files(two="import numpy\nnumpy.seterr(over='ignore')")
    seen = []
    for first, second in (pair, pair[::-1]):
        method = "def f(): return np.geterr()['over']" + ("" if "two" in pair[1] else ", K")
        code = loaded(f"import numpy as np\nbox = []\n{first}\n{second}\n{method}", "")
        seen.append((call(code), code.fingerprint))
    assert seen[0][0] != seen[1][0]
    assert seen[0][1] != seen[1][1]


def test_a_formula_may_name_anything_in_its_file():
    text = "def square(x): return x**2\ndef f(fit): return fit('y ~ square(x)')"
    assert loaded(text, "").fingerprint != loaded(text.replace("2", "3"), "").fingerprint


@pytest.mark.parametrize(
    ("call", "is_written_out"),
    [
        ("data.query('@square(x) > 1')", True),
        ("data.from_formula(formula='y ~ square(x)').fit()", True),
        ("data.from_formula('y ~ ' + term)", False),
        ("data.query(term)", False),
    ],
)
def test_a_formula_that_is_written_out_reaches_only_what_it_names(call, is_written_out):
    text = f"def square(x): return x**2\ndef spare(x): return 5\ndef f(data, term): return {call}"
    key = loaded(text, "").fingerprint
    assert loaded(text.replace("2", "3"), "").fingerprint != key
    assert (loaded(text.replace("5", "6"), "").fingerprint == key) == is_written_out


def test_the_same_text_beside_other_data_is_other_code():
    text = "from pathlib import Path\ndef f(): return Path(__file__).with_name('w').read_text()"
    files({"a/m.py": text, "b/m.py": text})
    assert from_reference("a/m.py:f").fingerprint != from_reference("b/m.py:f").fingerprint


def test_ingredients_name_what_changed():
    main = "import helper, numpy\ndef f(): return numpy.sqrt(helper.K)"
    old, new = (loaded(main, f"K = {k}").ingredients for k in (1, 2))
    assert {name: old[name] == new[name] for name in old} == {
        "m.py": True,
        "helper.py": False,
        "numpy": True,
    }


def test_our_estimators_count_by_their_revisions(monkeypatch):
    text = "from simstudy.estimators import PCR\ndef f(X, y): return PCR().fit(X, y)"

    def keys_after_revising(name):
        monkeypatch.setitem(catalog.methods()[name], "revision", 99)
        return loaded(text, "").fingerprint, from_object(notebook(text)["f"]).fingerprint

    first = keys_after_revising("ols")
    assert keys_after_revising("pls") == first
    assert not set(keys_after_revising("pcr")) & set(first)
