"""What simstudy adds to each fit of an R method, over the same loop inside R."""

import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import simstudy
from benchmarks.commands import SIMSTUDY, call
from benchmarks.timing import Measurement, in_turns

_LIMIT_MS = 1.0
_METHODS = """
coefficients <- function(X, y) qr.solve(X, y)
model <- function(X, y) lm(y ~ X - 1)
"""
# It draws, fits and scores, as the run does.
_LOOP = """
source("methods.R")
given <- commandArgs(TRUE)
method <- get(given[1])
beta <- rep(1:0, c(3, 12))
set.seed(0)
errors <- replicate(as.integer(given[2]), {
  X <- matrix(rnorm(31 * 15), 31)
  y <- drop(X %*% beta) + rnorm(31)
  fit <- method(X[-31, ], y[-31])
  new <- X[31, , drop = FALSE]
  (y[31] - if (is.numeric(fit)) drop(new %*% fit) else predict(fit, list(X = new)))^2
})
cat(mean(errors), file = "loop.txt")
"""
_CASES = {"coefficients": ("coefficients", 6_000), "model": ("an lm object", 3_000)}


def _run(folder: Path, method: str, fits: int) -> None:
    """From an empty store."""
    shutil.rmtree(folder / "results", ignore_errors=True)
    words = ["n=30", "p=15", "m=3", f"methods=methods.R:{method}", f"replicates={fits}"]
    call([*SIMSTUDY, "run", "sweep", *words, "jobs=1", "out=results/out"], folder)


def _loop(folder: Path, method: str, fits: int) -> None:
    call(["Rscript", "loop.R", method, str(fits)], folder)


def _added(folder: Path, method: str, fits: int) -> str:
    """Runs of two lengths, so that what starting costs drops out."""
    few = fits // 20
    sides = [partial(side, folder, method, n) for side in (_run, _loop) for n in (few, fits)]
    times = [seconds for seconds, _ in in_turns(*sides, rounds=1)]
    ours, theirs = 1000 * np.diff(np.reshape(times, (2, 2))).ravel() / (fits - few)
    pmse = simstudy.load(folder / "results/out").summary.set_index("metric").loc["pmse"]
    assert abs(pmse.estimate - float((folder / "loop.txt").read_text())) < 6 * pmse.mcse
    outcome = "reached" if ours - theirs <= _LIMIT_MS else "MISSED"
    return (
        f"{ours:.2f} ms against {theirs:.2f} ms for the loop in R, so {ours - theirs:.2f} ms "
        f"added; at most {_LIMIT_MS:g} ms {outcome}"
    )


def measure() -> Iterator[Measurement]:
    if not shutil.which("Rscript"):
        yield Measurement("Fits in R", "not measured, as R is not installed")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "methods.R").write_text(_METHODS)
        (folder / "loop.R").write_text(_LOOP)
        for method, (returns, fits) in _CASES.items():
            work = f"Least squares in R at (30, 15), returning {returns}"
            yield Measurement(work, _added(folder, method, fits))
