"""Whole studies with parts in R."""

from pathlib import Path

import numpy as np
import psutil
import pytest

import simstudy
from tests.small import computed, least_squares, row, rows, run, write

METHODS = """
    ols <- function(X, y) qr.solve(X, y)
    ols_model <- function(X, y) lm(y ~ . - 1, data.frame(X, y))
    noisy <- function(X, y, noise.sd = 1) ols(X, y) + rnorm(ncol(X), sd = noise.sd)
    oracle <- function(X, y, beta, p) beta[seq_len(p)]
    theirs <- function(X, y) pls::pcr(y ~ X, ncomp = 2)
    lasso <- function(X, y) coef(glmnet::cv.glmnet(X, y, intercept = FALSE), s = "lambda.min")
"""
DESIGN = """
    sparse <- function(n = 12, p = 3, sigma = 1, m = p - 1) {
      if (n <= p) impossible_cell("least squares needs n > p")
      X <- matrix(rnorm(n * p), n)
      beta <- rep(c(1, 0), c(m, p - m))
      y <- X %*% beta + sigma * rnorm(n)
      list(X = X, y = y, beta = beta, sigma = sigma, covariance = diag(p))
    }
"""


@pytest.fixture(autouse=True)
def _files(workdir):
    write("mine.R", METHODS)
    write("design.R", DESIGN)


def risks(result, method):
    return rows(result.replicates, method=method).risk.to_numpy()


def r_processes():
    return [child for child in psutil.Process().children(True) if child.name() in ("R", "sh")]


def test_least_squares_equals_its_twin_in_every_replicate():
    methods = [least_squares, "mine.R:ols", "mine.R:ols_model"]
    result = run(methods=[*methods, {"use": "mine.R:oracle", "needs": ["beta", "p"]}])
    for name in ("ols", "ols_model"):
        np.testing.assert_allclose(risks(result, name), risks(result, "least_squares"), 1e-10)
    assert risks(result, "oracle").tolist() == [1] * 40
    assert r_processes() == []


@pytest.mark.slow
def test_an_r_design_feeds_both_languages():
    result = run(
        design="design.R:sparse",
        n=[3, 12],
        methods=[least_squares, "mine.R:ols"],
        metrics="risk",
        replicates=30,
    )
    np.testing.assert_allclose(risks(result, "ols"), risks(result, "least_squares"), 1e-10)
    assert len(set(risks(result, "ols"))) == 30
    assert set(result.summary.n) == {12}


@pytest.mark.slow
def test_pls_pcr_equals_ours(r_package):
    from simstudy.estimators import PCR

    r_package("pls")
    result = run(methods={"ours": PCR(2), "theirs": "mine.R:theirs"})
    np.testing.assert_allclose(risks(result, "theirs"), risks(result, "ours"), 1e-8)


@pytest.mark.slow
def test_cv_glmnet_joins_table_4_and_repeats(r_package):
    r_package("glmnet")
    run("table4", replicates=4)
    one = run("table4", replicates=4, add="mine.R:lasso")
    two = run("table4", replicates=4, add="mine.R:lasso", jobs=2, store="other")
    assert computed(one) == 3 * 4
    assert np.isfinite(risks(one, "lasso")).all()
    assert risks(one, "lasso").tolist() == risks(two, "lasso").tolist()


@pytest.mark.slow
def test_a_swept_method_resumes_and_is_recomputed_only_when_it_changes():
    study = {"methods": "mine.R:noisy", "noisy.noise.sd": [1, 2]}
    run(**study, replicates=15)
    resumed, whole = run(**study), run(**study, store="other")
    assert computed(resumed) == 2 * 25
    assert resumed.replicates.risk.tolist() == whole.replicates.risk.tolist()
    write("mine.R", METHODS.replace("ncomp = 2", "ncomp = 3") + "# A comment.")
    assert computed(run(**study)) == 0
    write("mine.R", METHODS.replace("qr.solve(X, y)", "qr.solve(X, 2 * y)"))
    assert computed(run(**study)) == 2 * 40


@pytest.mark.slow
def test_the_run_goes_on_after_each_failure(cli):
    bodies = {
        "stops": "stop('no good')",
        "warns": "warning('take care')",
        "quits": "quit()",
        "crashes": "{ tools::pskill(Sys.getpid(), 11); Sys.sleep(9) }",
        "hangs": "repeat {}",
    }
    first = float(simstudy.replay("sweep", n=14, p=4, m=2, method="pcr").draw.data[1][0])
    fit = "{} <- function(X, y) {{ if (y[1] == {}) {}; qr.solve(X, y) }}"
    write("bad.R", "\n".join(fit.format(name, first.hex(), body) for name, body in bodies.items()))
    result = run(methods=[f"bad.R:{name}" for name in bodies], replicates=5, time_limit=2)
    failed = {name: row(result.summary, method=name, metric="risk").failed for name in bodies}
    assert failed == dict.fromkeys(bodies, 1) | {"warns": 0}
    assert all(words in repr(result) for words in ("no good", "take care", "R quit", "R crashed"))

    replayed = cli("replay sweep n=14 p=4 m=2 methods=bad.R:stops save=draw.rds")
    assert replayed.status == 1
    assert '2: stop("no good")' in replayed.err
    assert Path("draw.rds").exists()
    assert r_processes() == []


@pytest.mark.slow
def test_bad_input_after_r_has_started_leaves_no_r():
    with pytest.raises(simstudy.InputError, match=r"did you mean 'noise\.sd'"):
        run(methods="mine.R:noisy", **{"noisy.noise": 2})
    assert r_processes() == []


@pytest.mark.slow
def test_a_new_study_in_r_runs(cli):
    assert cli("new mine language=R").status == 0
    assert {"design.R", "methods.R"} < {path.name for path in Path("mine").iterdir()}
    summary = run("mine/mine.yaml", n=10, skewness=0, replicates=400).summary
    coverage = row(summary, method="t_interval", metric="coverage")
    assert abs(coverage.estimate - 0.95) < 3 * (0.95 * 0.05 / 400) ** 0.5


@pytest.mark.slow
def test_several_estimands_from_a_data_frame(cli):
    write(
        "trial.R",
        """
        trial <- function(n = 20, treated = n / 2) {
          d <- data.frame(arm = factor(seq_len(n) <= treated, labels = c("a", "b")), x = rnorm(n))
          d$y <- 2 * (d$arm == "b") + d$x + rnorm(n)
          list(d, truth = c(x = 1, armb = 2))
        }
        plain <- function(d) coef(lm(y ~ arm + x, d))
        classed <- function(d) structure(list(estimate = plain(d)), class = "mine")
        predict.mine <- function(object, ...) 0
        oracle <- function(d, truth) rev(truth) + 1
        """,
    )
    study = {
        "design": "trial.R:trial",
        "methods": [
            "trial.R:plain",
            "trial.R:classed",
            {"use": "trial.R:oracle", "needs": ["truth"]},
        ],
    }
    summary = run(**study, metrics="bias", replicates=50).summary
    plain = rows(summary, method="plain")
    assert len(plain) == 2
    assert (plain.estimate.abs() < 4 * plain.mcse).all()
    assert rows(summary, method="classed").estimate.tolist() == plain.estimate.tolist()
    assert rows(summary, method="oracle").estimate.tolist() == [1, 1]
    assert "n/2" in cli("show sweep design=trial.R:trial methods=trial.R:plain metrics=bias").out


@pytest.mark.slow
def test_dask_gives_the_same_replicates():
    pytest.importorskip("distributed")
    write("data/shift1.txt", "0.5\n")
    write(
        "sub/far.R",
        """
        source("../mine.R")
        shift <- function(k) scan(sprintf("../data/shift%d.txt", k), quiet = TRUE)
        far <- function(X, y) noisy(X, y) + shift(1)
    """,
    )
    study = {"design": "design.R:sparse", "methods": "sub/far.R:far", "metrics": "risk"}
    away = run(**study, replicates=10, engine="dask")
    assert computed(run(**study, replicates=10)) == 0
    assert (
        risks(away, "far").tolist() == risks(run(**study, replicates=10, store="b"), "far").tolist()
    )
