"""A user's methods, designs and metrics."""

import shlex
import threading
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Lasso, LinearRegression
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import simstudy
from simstudy.library import catalog
from tests.small import computed, least_squares, row, rows, run, write

pytestmark = pytest.mark.usefixtures("workdir", "in_process")


def test_only_an_added_method_is_computed_and_it_is_tested_against_each_baseline(cli):
    run()
    write("mine.py", "import numpy as np\ndef ls(X, y):\n    return np.linalg.lstsq(X, y)[0]\n")
    words = "n=14 p=4 m=2 methods=pcr,mpcr replicates=40 jobs=1 out=out"
    shown = cli(f"run sweep {words} add=mine.py:ls,sklearn.linear_model:LinearRegression").out
    result = simstudy.load("out")
    assert computed(result) == 80
    assert "Holm" in shown
    tests = rows(result.tests, metric="risk", method_a="ls")
    assert {"pcr", "mpcr"} <= set(tests.method_b)
    assert (tests.p_holm >= tests.p_value).all()
    summary = rows(result.summary, metric="risk").sort_values("estimate")
    assert summary["rank"].tolist() == [1, 2, 3, 4]


def test_estimators_as_class_instance_and_pipeline_have_exact_risk():
    def with_intercept(X, y):
        both = least_squares(np.column_stack([np.ones(len(y)), X]), y)
        return {"intercept": both[0], "coef": both[1:]}

    pipeline = make_pipeline(StandardScaler(), LinearRegression())
    added = {"class": LinearRegression, "pipeline": pipeline, "instance": LinearRegression()}
    result = run(methods=[with_intercept, "ols"], add=added, replicates=10)
    risks = result.replicates.pivot(index="replicate", columns="method", values="risk")
    np.testing.assert_allclose(risks, risks[["with_intercept"] * 5], rtol=1e-9)
    assert not result.study["warnings"]


@pytest.mark.parametrize("name", list(catalog.methods()))
def test_every_built_in_method_runs(name):
    design = {"design": "fixed_group"} if name == "mpcr_fixed" else {}
    summary = run(**design, methods=name, metrics="risk", replicates=2).summary
    assert (summary.failed[0], summary.estimate[0] > 1) == (0, True)


def test_options_are_set_and_swept():
    result = run(methods=[], add={"lasso": Lasso()}, **{"lasso.alpha": [0.01, 100]})
    summary = rows(result.summary, metric="risk").set_index("method").estimate
    assert summary["lasso(alpha=0.01)"] < 2 < 3 < summary["lasso(alpha=100)"]
    assert computed(run(methods=[], add={"lasso": Lasso()}, **{"lasso.alpha": 100})) == 0


@pytest.mark.parametrize(
    "design",
    [{}, {"rho": 0.7, "df": 8, "sigma": 2}, {"rho": 0.6, "correlation": "factors", "factors": 2}],
)
def test_risk_counts_the_intercept_and_is_the_mean_of_pmse(design):
    def offset(X, y):
        return {"coef": X.T @ y / (X**2).sum(axis=0), "intercept": 1.5}

    found = run(methods=offset, replicates=3000, **design).replicates
    gap = found.pmse - found.risk
    assert abs(gap.mean()) < 4 * gap.sem() < 0.2 * found.risk.mean()


def test_a_nonlinear_fit_has_an_estimated_risk_and_no_selection():
    metrics = ["risk", "pmse", "pc2"]
    added = {"knn": KNeighborsRegressor(3), "ls": least_squares, "lasso": Lasso(0.3)}
    result = run(add=added, metrics=metrics, replicates=20)
    assert row(result.summary, method="knn", metric="risk").estimate > 1
    assert "risk is estimated" in result.study["warnings"][0]["first_message"]
    empty = rows(result.summary, metric="pc2").set_index("method").estimate.isna()
    assert empty.to_dict() == {"pcr": True, "mpcr": False, "knn": True, "ls": True, "lasso": False}
    assert not result.summary.failed.any()


def test_least_squares_scores_100_on_the_ridge_design():
    result = run(design="multivariate", methods="mgr_mcp", add=LinearRegression, replicates=600)
    ours = row(result.summary, method="LinearRegression")
    assert abs(ours.estimate - 100) < 1
    assert row(result.tests, method_a="LinearRegression").ci_low > 0
    assert "few draws" in " ".join(result.study["notes"])


def test_a_method_cannot_disturb_the_others():
    def vandal(X, y):
        np.random.seed(0)
        X[:], y[:] = 0, 0
        return np.zeros(X.shape[1])

    def noisy(X, y, rng):
        return least_squares(X, y) + np.random.normal(size=4) + rng.normal(size=4)

    alone = run(methods=["pcr", noisy], store="one").replicates
    beside = run(methods=[vandal, "pcr", noisy], store="two", jobs=2).replicates
    pd.testing.assert_frame_equal(beside[beside.method != "vandal"].reset_index(drop=True), alone)


def test_failures_are_recorded_and_never_redrawn():
    def flaky(X, y):
        warnings.warn("careful", stacklevel=1)
        if y[0] > 1.5:
            raise ZeroDivisionError("too high")
        if y[0] < -1.5:
            return np.full(4, np.nan) if y[1] > 0 else np.zeros(3)
        return least_squares(X, y)

    result = run(methods=[flaky, least_squares], replicates=100)
    ours, steady = (rows(result.replicates, method=name) for name in ("flaky", "least_squares"))
    failed = ours.error.notna()
    for cause in ("too high", "NaN", "wrong shape"):
        assert ours.error.str.contains(cause).any()
    assert ours.risk[failed].isna().all()
    assert ours.risk[~failed].equals(steady.risk[~failed])
    summary = row(result.summary, method="flaky", metric="risk")
    assert (summary.failed, summary.replicates) == (failed.sum(), 100 - failed.sum())
    assert row(result.tests, metric="risk").pairs == summary.replicates
    assert result.study["warnings"][0]["count"] == 100
    assert result.study["failures"][0]["replay"].startswith("simstudy.replay('sweep'")


@pytest.mark.slow
def test_the_replay_line_rebuilds_the_failure(cli):
    write("my dir/a.py", "def f(X, y, limit=1):\n    assert y[0] < limit\n    return 0 * X[0]\n")
    cli("run sweep n=14,16 methods=pcr 'add=my dir/a.py:f' f.limit=1,2 replicates=30 out=out")
    line = simstudy.load("out").study["failures"][0]["replay"]
    replayed = cli(shlex.join(shlex.split(line)[1:]) + " save=draw.npz")
    assert replayed.status == 1
    assert "assert y[0] < limit" in replayed.err
    assert np.load("draw.npz")["y"][0] >= 1
    assert cli(shlex.join(shlex.split(line)[1:]) + " save=draw.npz").status == 2


def test_replay_gives_the_stored_values():
    stored = row(run().replicates, method="mpcr", replicate=17)
    replayed = simstudy.replay("sweep", n=14, p=4, m=2, method="mpcr", replicate=17, save="d.csv")
    assert replayed.metrics == {"risk": stored.risk, "pmse": stored.pmse}
    np.testing.assert_allclose(pd.read_csv("d.csv"), np.column_stack(replayed.draw.data))


def test_a_method_that_fails_everywhere_ends_the_run(cli):
    write("bad.py", "def f(X, y):\n    raise KeyError('oops')\n")
    ended = cli("run table4 add=bad.py:f replicates=1000000 jobs=1")
    assert ended.status == 2
    assert "KeyError: 'oops'" in ended.err
    assert "simstudy replay table4" in ended.err


def test_a_method_that_fails_in_one_cell_does_not():
    def needs_rows(X, y):
        assert len(y) > 14
        return least_squares(X, y)

    summary = rows(run(n=[14, 20], methods=needs_rows).summary, metric="risk")
    assert summary.failed.tolist() == [40, 0]


def test_a_failing_metric_does_not_spoil_the_store():
    def picky(fit, draw):
        return 1 / int(fit.coef[0] > 1)

    summary = run(metrics=["risk", picky]).summary
    assert rows(summary, metric="picky").failed.all()
    assert not rows(summary, metric="risk").failed.any()
    assert rows(summary, metric="risk").estimate.equals(rows(run().summary, metric="risk").estimate)


def test_methods_that_always_tie():
    with warnings.catch_warnings(action="error"):
        result = run(methods=["pcr", {"again": "pcr"}])
    test = row(result.tests, metric="risk")
    assert (test.difference, test.p_value) == (0, 1)
    assert result.winners.tied.tolist() == ["again"]


def test_heavy_tails_get_a_warning():
    def notes(**options):
        return " ".join(run(methods="pcr", n=60, replicates=2000, **options).study["notes"])

    assert "unreliable" in notes(df=3)
    assert "unreliable" not in notes()


def test_one_replicate_has_an_estimate_and_nothing_else():
    result = run("table4", replicates=1)
    assert result.summary.estimate.notna().all()
    assert result.summary.mcse.isna().all()
    assert result.tests.p_value.isna().all()
    assert set(result.summary.verdict) | set(result.tests.verdict) == {""}


def test_a_label_stays_text():
    labels = ["Cp# 50%_a & <b>", "=1+1", "${oc.env:HOME}", "../../up"]
    listed = "".join(f"  - {{use: pcr, name: '{label}'}}\n" for label in labels)
    write("labels.yaml", f"grid: {{n: 14, p: 4}}\nreplicates: 5\nmethods:\n{listed}")
    result = run("labels.yaml")
    assert list(simstudy.load(result.folder).summary.method[:4]) == labels
    assert ",'=1+1," in (result.folder / "summary.csv").read_text()
    assert r"Cp\# 50\%" in result.to_latex()
    assert "<b>" not in result._repr_html_()
    assert labels[0] in repr(result)
    assert sorted(path.name for path in Path().iterdir()) == ["labels.yaml", "results"]


def test_a_study_from_another_field_runs_from_any_folder(cli):
    assert cli("new elsewhere/coverage").status == 0
    assert cli("run elsewhere/coverage/coverage.yaml n=10,1 replicates=3000 out=out").status == 0
    result = simstudy.load("out")
    coverage = rows(result.summary, metric="coverage")
    assert rows(coverage, skewness=0).verdict.tolist() == ["agrees", "agrees"]
    assert row(coverage, skewness=2, method="t_interval").estimate < 0.93
    assert row(result.summary, metric="empirical_se", skewness=0, method="t_interval").estimate == (
        pytest.approx(10**-0.5, rel=0.06)
    )
    assert len(result.study["skipped"]) == 2
    assert cli("new elsewhere/coverage").status == 2


def test_bias_mse_and_rejection_rate():
    def normal(rng, shift=0.0):
        return simstudy.Draw(rng.normal(shift, size=4), truth=shift)

    def off_by_one(sample):
        return {"estimate": sample.mean() + 1, "p_value": float(sample[0] < 0)}

    metrics = ["bias", "mse", "rejection_rate", "coverage"]
    summary = run(design=normal, methods=off_by_one, metrics=metrics, replicates=2000).summary
    assert (abs(summary.estimate[:3] - [1, 1.25, 0.5]) < 4 * summary.mcse[:3]).all()
    assert np.isnan(summary.estimate[3])


def test_code_that_cannot_be_pickled():
    lock = threading.Lock()

    def locked(X, y):
        with lock:
            return least_squares(X, y)

    assert not run(methods=locked).summary.failed.any()
    with pytest.raises(simstudy.InputError, match="jobs=1"):
        run(methods=locked, jobs=2, seed=1)
    write("held.py", "import threading\nL = threading.Lock()\ndef f(X, y):\n  with L: return X[0]")
    assert not run(methods="held.py:f", jobs=2).summary.failed.any()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("default", "noise"),
    [
        ("stats.norm()", "given.rvs(size=3)"),
        ("stats.norm.rvs", "given(size=3)"),
        ("lambda: rng_free()", "given()"),
        ("Noise()", "given.draw()"),
        ("UNSET", "{UNSET: rng_free()}[given]"),
        ("np.random", "given.normal(size=3)"),
        ("Kind.A", "{Kind.A: rng_free()}[given]"),
        ("[Kind.A]", "{Kind.A: rng_free()}[given[0]]"),
        ("Noise", "{Noise: rng_free()}[given]"),
    ],
)
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_designs_default_may_be_a_distribution_a_function_or_an_object(default, noise, jobs):
    write(
        "noisy.py",
        "import numpy as np\nfrom scipy import stats\nfrom simstudy import Draw\n"
        "UNSET = object()\ndef rng_free(): return np.random.normal(size=3)\n"
        "import enum\nclass Kind(enum.Enum):\n    A = 1\n"
        "class Noise:\n    def draw(self): return rng_free()\n"
        f"def d(rng, given={default}): return Draw({noise} - rng_free(), truth=0)",
    )
    keys = {"design": "noisy.py:d", "methods": "numpy:mean", "metrics": "bias", "replicates": 9}
    result = simstudy.run("sweep", jobs=jobs, **keys)
    biases = result.replicates["bias"]
    assert biases.nunique() == 9 and not result.study["notes"]
    assert simstudy.replay("sweep", method="mean", replicate=4, **keys).fit.estimate == biases[4]
