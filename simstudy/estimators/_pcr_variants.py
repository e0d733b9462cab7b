"""PCR after screening the columns, and PCR in a kernel's feature space."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from simstudy.core.arrays import Floats
from simstudy.core.classics import supervised
from simstudy.core.classics.choice import lowest_press
from simstudy.core.classics.kernel_pcr import kernel_path
from simstudy.core.classics.pcr import fit_pcr
from simstudy.core.classics.spectrum import standardizer
from simstudy.core.classics.validation import Progress, held_out_press, padded
from simstudy.errors import InputError
from simstudy.estimators._checks import (
    number,
    one_of,
    optional_count,
    warn,
    whole_number,
    within_rank,
)
from simstudy.estimators._components import ComponentRegressor

_SUPERVISED_COMPONENTS = 10


@dataclass(eq=False, repr=False, kw_only=True)
class SupervisedPCR(ComponentRegressor):
    """PCR on the columns most correlated with the response (Bair et al., 2006).

    Parameters
    ----------
    n_components, n_columns : numbers, or None to choose; the screening is redone in every fold
    max_components : the most components that may be chosen; 10 by default
    cv : the folds; ten by default

    Attributes
    ----------
    n_components_, n_columns_, press_ (if anything was chosen)
    support_ : (p,), true for the columns kept
    """

    n_columns: int | None = None

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        order = supervised.screen(X, Y)
        size = optional_count("n_columns", self.n_columns)
        if size and size > len(order):
            warn(
                f"n_columns={size}, but only {len(order)} of {X.shape[1]} columns vary; using those"
            )
        sizes = [min(size, len(order))] if size else supervised.screening_sizes(len(order))
        size, count = self._tune(X, Y, sizes, progress) if len(order) else (0, 0)
        self.support_ = np.isin(np.arange(X.shape[1]), order[:size])
        path = fit_pcr(X * self.support_, Y, count, self.fit_intercept, self.scale)
        if self.n_components:
            kept = f"the part of X that is kept, {size} of {X.shape[1]} columns,"
            rank = len(path.ends) - 1
            within_rank("n_components", count, path.ends, rank, "X" if size == X.shape[1] else kept)
        self.n_columns_, self.n_components_ = size, int(path.ends[-1])
        self._set_coefficients(*path.coefficients(self.n_components_))

    def _tune(self, X: Floats, Y: Floats, sizes: list[int], progress: Progress) -> tuple[int, int]:
        """The numbers of columns and of components."""
        asked, most = self._counts(_SUPERVISED_COMPONENTS)
        if asked == 0 or (asked and len(sizes) == 1 and self.cv is None):
            return sizes[-1], asked
        most = min(most, sizes[-1])
        predict = partial(
            supervised.predict_supervised,
            sizes=sizes,
            most=most,
            intercept=self.fit_intercept,
            scale=self.scale,
        )
        press = held_out_press(predict, X, Y, self._folds(self.cv, X, Y), progress)
        pairs = [(size, count) for size in sizes for count in range(1, most + 1)]
        if asked:
            press[[count != asked for _, count in pairs]] = np.inf
        best = lowest_press(press, Y, self.fit_intercept)
        if best < 0:
            return (sizes[-1], asked) if asked else (0, 0)
        self.press_ = self._by_response(press[best])
        return pairs[best]


@dataclass(eq=False, repr=False, kw_only=True)
class KernelPCR(ComponentRegressor):
    """PCR in the feature space of a kernel, which sees X centred and scaled as the model does.

    Parameters
    ----------
    n_components : a number, or None to choose
    max_components : the most that may be chosen; by default the rank of the kernel matrix
    cv : None to choose by PRESS on fixed components (MCV), or folds to refit in
    kernel : "rbf" exp(−gamma ‖a − b‖²), "poly" (gamma a'b + coef0)^degree, "linear", or a function
        of two matrices of rows
    gamma : by default 1 over the total variance of X

    Attributes
    ----------
    n_components_, press_, rmsep_
    dual_coef_, intercept_ : a prediction is kernel(x, training rows) @ dual_coef_.T + intercept_
    """

    kernel: str | Callable[[Floats, Floats], Floats] = "rbf"
    gamma: float | None = None
    degree: int = 3
    coef0: float = 1.0

    _ranked = "the centred kernel matrix"

    def _kernel(self, A: Floats, B: Floats) -> Floats:
        """Between the rows of A and the training rows B, both in the data's units."""
        standardize = standardizer(B, self.fit_intercept, self.scale)
        A, B = standardize(A), standardize(B)
        if callable(self.kernel):
            K = np.asarray(self.kernel(A, B), float)
            if K.shape != (len(A), len(B)) or not np.isfinite(K).all():
                raise InputError("kernel(A, B) must give a finite number for each pair of rows")
            return K
        name = one_of("kernel", self.kernel, ["rbf", "poly", "linear"])
        if name == "linear":
            return A @ B.T
        default = 1 / (B.var(axis=0).sum() or 1)
        gamma = number("gamma", default if self.gamma is None else self.gamma)
        if name == "rbf":
            distances: Floats = cdist(A, B, "sqeuclidean")
            return np.exp(-gamma * distances)
        degree = whole_number("degree", self.degree)
        return (gamma * A @ B.T + number("coef0", self.coef0)) ** degree

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        path = kernel_path(self._kernel(X, X), Y, self._counts(len(X))[1], self.fit_intercept)
        models = len(path.ends)

        def predict(X: Floats, Y: Floats, new: Floats) -> Floats:
            fold = kernel_path(self._kernel(X, X), Y, models - 1, self.fit_intercept)
            return padded(fold.predict(self._kernel(new, X)), models)

        if self.cv is None:
            press = self._mcv(path, X, Y)
        else:
            press = held_out_press(predict, X, Y, self._folds(self.cv, X, Y), progress)
        self.n_components_ = self._choose(path, models - 1, press, Y)
        dual, intercept = path.coefficients(self.n_components_)
        self._training_rows = X.copy()
        self.dual_coef_, self.intercept_ = self._by_response(dual.T), self._by_response(intercept)

    def _predict(self, X: Floats) -> Floats:
        K = self._kernel(X, self._training_rows)
        predictions: Floats = K @ self.dual_coef_.T + self.intercept_
        return predictions
