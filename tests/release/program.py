"""A program that uses only what version 0.1.0 offered. It prints what must not move, as JSON."""

import contextlib
import io
import json
import random
from pathlib import Path

import numpy as np
from sklearn.linear_model import Lasso

import simstudy
from simstudy import estimators, plots
from simstudy.cli import main


def skewed(rng, n=12, spread=1.0):
    if n < 2:
        raise simstudy.ImpossibleCell("n is too small")
    sample = rng.lognormal(0, spread, n) + np.random.normal() + random.random()
    return simstudy.Draw(sample, truth=np.exp(spread**2 / 2))


def resampled(sample, rng, level=0.9):
    means = rng.choice(sample, (50, len(sample))).mean(axis=1) + np.random.normal() / 100
    low, high = np.quantile(means, [(1 - level) / 2, (1 + level) / 2])
    return {"estimate": sample.mean(), "ci_low": low, "ci_high": high, "p_value": 0.5}


def width(fit, draw):
    return fit.ci_high - fit["ci_low"] + 0 * draw.truth


def marginal(X, y):
    return X.T @ y / (X**2).sum(axis=0)


def figures(result):
    frames = {name: getattr(result, name) for name in ("summary", "tests", "winners", "replicates")}
    return {
        "columns": {name: list(frame) for name, frame in frames.items()},
        "keys": {"study": list(result.study), "manifest": list(result.manifest)},
        "numbers": [*result.summary.estimate, *result.summary.mcse, *result.summary.replicates],
    }


def studies():
    quiet = {"progress": False, "jobs": 1}
    added = {"marginal": marginal, "lasso": Lasso()}
    sweep = {"n": 20, "p": 5, "m": 2, "rho": 0.5, "df": 5, "replicates": 12}
    yield simstudy.run("sweep", **sweep, **quiet, add=added, **{"lasso.alpha": [0.1, 1]})
    ridge = {"design": "multivariate", "methods": ["mgr_single", "mgr_cp_printed"], "n": 31}
    yield simstudy.run("sweep", **ridge, **quiet, replicates=250, seed=3)
    metrics = ["mse", "bias", "coverage", "empirical_se", "rejection_rate", width]
    own = {"design": skewed, "methods": resampled, "metrics": metrics}
    yield simstudy.run("sweep", **own, **quiet, n=[1, 8], spread=[0.5, 1.0], replicates=300)


def commands():
    X = np.random.default_rng(0).normal(size=(20, 4))
    np.savetxt("data.csv", X, delimiter=",", header="a,b,c,y", comments="")
    lines = [
        "list",
        "new mine",
        "show mine/mine.yaml",
        "run sweep design=csv data=data.csv m=2 methods=pcr,ols replicates=5 jobs=1 out=out",
        "replay table4 m=3 method=mpcr replicate=417 save=draw.npz",
        "store",
        "store prune method=ols dry_run=true",
        "fit data.csv response=y method=pcr out=fitted",
    ]
    with contextlib.redirect_stdout(io.StringIO()):
        statuses = [main(line.split()) for line in lines]
    fitted = [kind().fit(X[:, :3], X[:, 3]) for kind in (estimators.PLS, estimators.GPCRh)]
    numbers = [*statuses, *np.load("draw.npz")["y"], *simstudy.load("out").summary.estimate]
    return {
        "columns": {},
        "keys": {name: [path.name for path in Path(name).iterdir()] for name in ("out", "fitted")},
        "numbers": numbers + [value for model in fitted for value in model.predict(X[:2, :3])],
    }


def outcome():
    modules = {module.__name__: list(module.__all__) for module in (simstudy, estimators, plots)}
    names = {"columns": {}, "keys": modules, "numbers": []}
    return [names, *map(figures, studies()), commands()]


if __name__ == "__main__":
    print(json.dumps(outcome(), default=float))
