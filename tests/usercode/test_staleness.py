"""A change to code is never served from the store, and nothing else is recomputed."""

import pytest

from tests.small import computed, row, run, write

pytestmark = pytest.mark.usefixtures("workdir")


def risk(result, method):
    return row(result.summary, method=method, metric="risk").estimate


@pytest.mark.parametrize(
    "method",
    [
        "from parts.helper import SIZE\ndef f(X, y):\n    return 0 * X[0] + SIZE\n",
        "def f(X, y):\n    from parts import helper\n    return 0 * X[0] + helper.SIZE\n",
    ],
)
def test_editing_a_method_or_its_helper_recomputes_it_alone(method):
    write("code/mine.py", method)
    write("code/parts/helper.py", "SIZE = 0\n")
    assert risk(run(add="code/mine.py:f"), "f") == 3
    assert computed(run(add="code/mine.py:f")) == 0
    write("code/parts/helper.py", "SIZE = 2\n")
    edited = run(add="code/mine.py:f")
    assert (computed(edited), risk(edited, "f")) == (40, 11)
    write("code/mine.py", method.replace("+", "-"))
    edited = run(add="code/mine.py:f")
    assert (computed(edited), risk(edited, "f")) == (40, 27)


def test_changed_options_designs_and_metrics_reuse_nothing():
    def study(sigma="1", shift="0", power="1"):
        write("d.py", f"def d(rng, sigma=1.0):\n    return sigma * rng.normal(size=3) + {shift}")
        write("m.py", f"def m(fit, draw):\n    return fit.estimate ** {power}")
        keys = f"design: d.py:d\ngrid: {{sigma: {sigma}}}\nmethods: numpy:mean\nmetrics: m.py:m"
        return computed(run(write("s.yaml", keys + "\nreplicates: 5")))

    assert (study(), study()) == (5, 0)
    assert study(sigma="2") == study(shift="1") == study(power="2") == 5
