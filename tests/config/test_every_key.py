"""One study that uses all of the YAML's forms at once."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.small import row, write

CODE = """
    import numpy as np
    from simstudy import Draw

    def design(rng, n=25, p=5, m=2, sizes=(1, 1, 1)):
        assert type(sizes) is list and m == p
        beta = np.r_[np.full(m - 1, 1 / sum(sizes)), 1.0]
        X, x_valid = rng.normal(size=(2, n + p, p))
        y, y_valid = (x @ beta + rng.normal(size=len(x)) for x in (X, x_valid))
        return Draw(X, y, x_valid=x_valid, y_valid=y_valid, beta=beta)

    def lasso(X, y, x_valid, y_valid):
        full = np.linalg.lstsq(X, y, rcond=None)[0]
        path = [np.sign(full) * np.maximum(abs(full) - cut, 0) for cut in (0, 0.1, 0.3)]
        coef = min(path, key=lambda b: np.sum((y_valid - x_valid @ b) ** 2))
        return {"coef": coef, "df": np.count_nonzero(coef)}

    def model_error(fit, draw):
        return np.sum((fit.coef - draw.beta) ** 2)
"""
STUDY = """
    defaults: [sweep, _self_]
    design: mine.py:design
    grid:
      p: [10, 20]
      m: ${p}
      sizes: [[4, 4, 4], [4, 8, 12]]
    methods:
      - ols
      - {use: "mine.py:lasso", needs: [x_valid, y_valid]}
      - {_target_: sklearn.linear_model.Ridge, alpha: 2.0}
      - mine.R:relaxed
    metrics:
      - {use: "mine.py:model_error", statistic: median}
      - {use: "mine.py:model_error", name: ratio, statistic: median, relative_to: ols}
      - df
      - seconds
    layout: {kind: means, rows: [method], columns: [n, p]}
    replicates: 9
"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_every_key_with_multirun(cli):
    write("mine.py", CODE)
    write("mine.R", "relaxed <- function(X, y) unname(coef(lm(y ~ X))[-1])")
    called = cli(f"run {write('s.yaml', STUDY)} --multirun n=20,30 out=out jobs=1")
    assert called.status == 0, called.err
    summary = pd.read_csv("out/summary.csv")
    assert len(summary) == 2 * 2 * 2 * 4 * 4
    assert not summary.failed.any()
    assert (summary.m == summary.p).all()

    def figure(method, metric):
        return row(summary, n=30, p=10, sizes="[4, 8, 12]", method=method, metric=metric).estimate

    assert figure("ols", "ratio") == 1
    assert figure("relaxed", "ratio") == pytest.approx(1)
    assert figure("lasso", "model_error") < figure("ols", "model_error")
    assert 1 <= figure("lasso", "df") <= 10
    assert figure("Ridge", "seconds") > 0
    assert "relaxed" in Path("out/table.tex").read_text()
