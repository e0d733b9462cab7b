"""Leave-one-out PCR and PLS on spectra-like data, against scikit-learn and ikpls."""

import contextlib
import io
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from ikpls.fast_cross_validation.numpy import PLS as FastValidation
from ikpls.numpy import PLS as KernelPLS
from sklearn.cross_decomposition import PLSRegression
from sklearn.decomposition import PCA
from threadpoolctl import threadpool_limits

from benchmarks.timing import Comparison, in_turns
from simstudy.core.arrays import Floats
from simstudy.estimators import PCR, PLS

ROWS, COLUMNS, COMPONENTS = 60, 401, 10
_UNSCALED = {"scale_X": False, "scale_Y": False, "copy": False}

# Every side returns the RMSEP of 1 to 10 components.
Side = Callable[[Floats, Floats], Floats]


def spectra() -> tuple[Floats, Floats]:
    """Mixtures of 15 overlapping bands, with a little noise."""
    rng = np.random.default_rng(0)
    centres, amounts = rng.uniform(size=(15, 1)), rng.normal(size=(ROWS, 15))
    bands = np.exp(-(((np.linspace(0, 1, COLUMNS) - centres) / 0.05) ** 2))
    X = amounts @ bands + 0.01 * rng.normal(size=(ROWS, COLUMNS))
    return X, amounts @ rng.normal(size=15) + 0.1 * rng.normal(size=ROWS)


def _fold_by_fold(predict: Callable[..., Floats], X: Floats, y: Floats) -> Floats:
    errors = [
        predict(np.delete(X, i, 0), np.delete(y, i), X[i : i + 1]) - y[i] for i in range(ROWS)
    ]
    return np.sqrt(np.mean(np.square(errors), axis=0))


def _sklearn_pcr(solver: str, X: Floats, y: Floats, new: Floats) -> Floats:
    pca = PCA(COMPONENTS, svd_solver=solver, random_state=0)
    slopes = (y - y.mean()) @ pca.fit_transform(X) / pca.singular_values_**2
    return y.mean() + np.cumsum(pca.transform(new)[0] * slopes)


def _sklearn_pls(X: Floats, y: Floats, new: Floats) -> Floats:
    model = PLSRegression(COMPONENTS, scale=False).fit(X, y)
    return y.mean() + np.cumsum(model.transform(new)[0] * model.y_loadings_[0])


def _ikpls(X: Floats, y: Floats, new: Floats) -> Floats:
    model = KernelPLS(algorithm=1, **_UNSCALED)
    model.fit(X, y, COMPONENTS)
    return model.predict(new).ravel()


def _ikpls_fast(algorithm: int, X: Floats, y: Floats) -> Floats:
    with contextlib.redirect_stdout(io.StringIO()):
        errors = FastValidation(algorithm=algorithm, **_UNSCALED).cross_validate(
            X,
            y,
            COMPONENTS,
            range(ROWS),
            lambda true, fit: (fit - true).ravel(),
            n_jobs=1,
            verbose=0,
        )
    return np.sqrt(np.mean(np.square(list(errors.values())), axis=0))


_RIVALS: dict[str, dict[str, Side]] = {
    "PCR": {
        f"scikit-learn ({solver} SVD)": partial(_fold_by_fold, partial(_sklearn_pcr, solver))
        for solver in ("full", "arpack", "randomized")
    },
    "PLS": {
        "scikit-learn": partial(_fold_by_fold, _sklearn_pls),
        "ikpls (a fit per fold)": partial(_fold_by_fold, _ikpls),
        "ikpls (fast validation, algorithm 1)": partial(_ikpls_fast, 1),
        "ikpls (fast validation, algorithm 2)": partial(_ikpls_fast, 2),
    },
}


def _ours(method: str, X: Floats, y: Floats) -> Floats:
    """The whole public fit: checks, validation, adjCV and the final model."""
    model = {"PCR": PCR, "PLS": PLS}[method](max_components=COMPONENTS, cv="loo")
    return model.fit(X, y).rmsep_[1:, 0]


def measure() -> Iterator[Comparison]:
    """Each method against the fastest of its rivals."""
    X, y = spectra()
    for method, rivals in _RIVALS.items():
        sides = [partial(side, X, y) for side in (partial(_ours, method), *rivals.values())]
        with threadpool_limits(1):
            (ours, answer), *others = in_turns(*sides, rounds=3)
        for _, theirs in others:
            np.testing.assert_allclose(answer, theirs, rtol=1e-8)
        seconds, name = min(zip((seconds for seconds, _ in others), rivals, strict=True))
        work = f"Leave-one-out {method}, {COMPONENTS} components, {ROWS} × {COLUMNS}"
        yield Comparison(work, name, ours, seconds, goal=5)
