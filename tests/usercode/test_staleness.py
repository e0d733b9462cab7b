"""A change to code is never served from the store, and nothing else is recomputed."""

import pytest

from tests.small import computed, row, run, write

pytestmark = pytest.mark.usefixtures("workdir")
BOTH = ["code/mine.py:f", "code/same.py:g"]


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
    write("code/same.py", "def g(X, y):\n    return X[0]\n")
    write("code/mine.py", method)
    write("code/parts/helper.py", "SIZE = 0\n")
    assert risk(run(methods=BOTH), "f") == 3
    assert computed(run(methods=BOTH)) == 0
    write("code/parts/helper.py", "SIZE = 2\n")
    edited = run(methods=BOTH)
    assert (computed(edited), risk(edited, "f")) == (40, 11)
    write("code/mine.py", method.replace("+", "-"))
    edited = run(methods=BOTH)
    assert (computed(edited), risk(edited, "f")) == (40, 27)


def test_a_changed_design_is_refitted_and_a_changed_metric_is_measured_again():
    def study(sigma="1", shift="0", power="1"):
        write("d.py", f"def d(rng, sigma=1.0):\n    return sigma * rng.normal(size=3) + {shift}")
        write("m.py", f"def m(fit, draw):\n    return fit.estimate ** {power}")
        keys = f"design: d.py:d\ngrid: {{sigma: {sigma}}}\nmethods: numpy:mean\nmetrics: m.py:m"
        result = run(write("s.yaml", keys + "\nreplicates: 5"))
        return computed(result), result.summary.estimate[0]

    fits, mean = study()
    assert (fits, study()) == (5, (0, mean))
    assert study(sigma="2")[0] == 5
    assert study(shift="1") == (5, pytest.approx(mean + 1))
    assert study(power="0") == (0, 1)
