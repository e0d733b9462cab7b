"""The loop that a user would write: `python bare.py STUDY FITS` saves its means in bare.npy."""

import sys

import numpy as np
from joblib import Parallel, delayed

_TASKS, _SEED = 40, 0


def intervals(replicates):
    from own import t_interval

    rows = []
    for i in replicates:
        fit = t_interval(np.random.default_rng([_SEED, i]).normal(size=20))
        rows.append((fit["estimate"], fit["ci_low"] <= 0 <= fit["ci_high"]))
    return np.array(rows)


def risks(replicates, fit):
    beta, rows = (np.arange(15) < 3).astype(float), []
    for i in replicates:
        rng = np.random.default_rng([_SEED, i])
        X = rng.standard_normal((30, 15))
        coef, intercept = fit(X, X @ beta + rng.standard_normal(30))
        rows.append([1 + (coef - beta) @ (coef - beta) + intercept**2])
    return np.array(rows)


def ridge(replicates):
    from own import ridge

    return risks(replicates, lambda X, y: (ridge(X, y), 0.0))


def estimator(replicates):
    from sklearn.linear_model import Ridge

    def fit(X, y):
        model = Ridge().fit(X, y)
        return model.coef_, model.intercept_

    return risks(replicates, fit)


if __name__ == "__main__":
    study, fits = globals()[sys.argv[1]], int(sys.argv[2])
    tasks = (delayed(study)(range(task, fits, _TASKS)) for task in range(_TASKS))
    np.save("bare.npy", np.concatenate(Parallel(2)(tasks)).mean(axis=0))
