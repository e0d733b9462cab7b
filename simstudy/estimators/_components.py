"""PCR, PLS, and cyclic subspace regression, which spans the two."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from simstudy.core.arrays import Floats
from simstudy.core.classics import leave_one_out, pcr, pls
from simstudy.core.classics.choice import lowest_press
from simstudy.core.classics.diagnostics import Diagnostics, diagnose, unit_weights
from simstudy.core.classics.path import Path
from simstudy.core.classics.spectrum import (
    Spectrum,
    decompose,
    ratio,
    standardizer,
    sum_of_squares,
)
from simstudy.core.classics.validation import (
    Progress,
    fixed_basis_press,
    held_out_press,
    validate_path,
)
from simstudy.errors import InputError
from simstudy.estimators._base import KimsForm, Regressor
from simstudy.estimators._checks import number, one_of, optional_count, within_rank
from simstudy.estimators._inputs import checked_rows

_RULES = ("auto", "mcv", "cv", "variance", "cp", "park", "association")
_PLS_COMPONENTS = 50
_CSR_COMPONENTS = 15
_MOST_REFITS = 1000  # by default; with more rows, ten folds stand in for leave-one-out


@dataclass(eq=False, repr=False)
class ComponentRegressor(Regressor):
    """A regression on some of a sequence of components."""

    n_components: int | None = None
    _: KW_ONLY
    max_components: int | None = None
    cv: Any = None

    _ranked: ClassVar[str] = "X"  # what the components are of, for a message

    def _counts(self, default_most: int) -> tuple[int | None, int]:
        """The components asked for, if any, and the most to fit."""
        asked = optional_count("n_components", self.n_components, 0)
        most = optional_count("max_components", self.max_components)
        if asked is None:
            return None, most or default_most
        return asked, max(asked, most or 0)

    def _mcv(self, path: Path, X: Floats, Y: Floats) -> Floats:
        """PRESS with the components held fixed."""
        if (folds := self._group_folds(X, Y)) is None:
            return path.mcv()
        return fixed_basis_press(path.basis, path.centred_Y, path.intercept, folds)[path.ends]

    def _choose(self, path: Path, rank: int, press: Floats | None, Y: Floats) -> int:
        """The count asked for, or else the one of lowest PRESS from 1 on; 0 if none is finite."""
        if press is not None and self.n_components is None:
            allowed = np.where(path.choosable[:, None], press, np.inf)
            row = lowest_press(allowed[1:], Y, self.fit_intercept) + 1
            count = int(path.ends[row])
        else:
            row = min(self.n_components or 0, len(path.ends) - 1)
            count = within_rank(
                "n_components", self.n_components or 0, path.ends, rank, self._ranked
            )
        if press is not None:
            self.rmsep_ = np.sqrt(press / len(Y))
            self.press_ = self._by_response(press[row])
        return count


@dataclass(eq=False, repr=False)
class _LinearComponents(
    ClassNamePrefixFeaturesOutMixin, TransformerMixin, ComponentRegressor, KimsForm
):
    _fit_path: ClassVar[Any]
    _solve_folds: ClassVar[Any]

    def _cross_validate(
        self, spectrum: Spectrum | None, path: Path, X: Floats, Y: Floats, progress: Progress
    ) -> Floats:
        """PRESS along the path. With `spectrum`, every fold lies in the span of its V."""
        most, intercept = len(path.ends) - 1, self.fit_intercept
        fast = spectrum is not None and leave_one_out.is_accurate(spectrum, most, intercept)
        default = "loo" if fast or len(X) <= _MOST_REFITS else None
        if self.cv is None:
            folds = self._group_folds(X, Y) or self._folds(default, X, Y)
        else:
            folds = self._folds(self.cv, X, Y)
        if spectrum and fast and len(folds) == len(X):
            validation = leave_one_out.leave_one_out(
                self._solve_folds, spectrum, path.centred_Y, most, intercept, progress
            )
        else:
            if spectrum and spectrum.rank and X.shape[1] > len(X):
                X = spectrum.U * spectrum.d
            fit = partial(self._fit_path, most=most, intercept=intercept, scale=self.scale)
            validation = validate_path(fit, X, Y, most, folds, progress)
        self.rmsep_adjusted_ = np.sqrt(validation.adjusted_press(path) / len(X))
        return validation.press

    def _set_model(self, spectrum: Spectrum, path: Path, count: int, E: Floats) -> None:
        coef, intercept = path.coefficients(count)
        self.n_components_ = count
        self._spectrum, self._path = spectrum, path
        self._set_coefficients(coef, intercept)
        self._set_kims_form(spectrum, E, coef)

    def _components(self, count: int) -> tuple[Floats, Floats]:
        """Y as the spectrum centres X, and the weights (p, k) of up to `count` components."""
        raise NotImplementedError

    def _weights(self) -> Floats:
        """Those of the model's own components."""
        return self._components(self.n_components_)[1]

    @property
    def _n_features_out(self) -> int:
        return self.n_components_

    def transform(self, X: Any) -> Floats:
        """The scores (rows, n_components_). For the training rows, those of `diagnostics`."""
        rows = checked_rows(self, X)
        return self._spectrum.standardize(rows) @ unit_weights(self._weights())

    def diagnostics(self, n_components: int | None = None) -> Diagnostics:
        """Scores, loadings, correlations and explained variance of the model's components.

        With `n_components`, of that many, or of as many as the data have.
        """
        check_is_fitted(self)
        count = optional_count("n_components", n_components) or self.n_components_
        spectrum = self._spectrum
        Z = (spectrum.U * spectrum.d) @ spectrum.V.T * (spectrum.standardize.factor != 0)
        return diagnose(Z, *self._components(count))


@dataclass(eq=False, repr=False, kw_only=True)
class PCR(_LinearComponents):
    """Principal component regression, for one or several responses.

    Parameters
    ----------
    n_components : a number, or None to choose by `selection`
    max_components : the most that may be chosen; by default the rank
    selection : "mcv" (PRESS on fixed loadings), "cv" (loadings redone in every fold), "variance",
        "cp", "park" or "association". "auto" is "mcv", or "cv" given `cv` or groups.
    cv : the folds of selection "cv"; leave-one-out by default
    variance : the share of X's variance that selection "variance" keeps

    Attributes
    ----------
    n_components_, press_
    rmsep_, rmsep_adjusted_ : (counts from 0, q); the second is adjCV, after "cv" only
    shrinkage_ : 1 for each principal component that is used, else 0
    rank_, singular_values_, e_matrix_, phi_, gamma_ : Kim's form
    """

    selection: str = "auto"
    variance: float = 0.95

    _fit_path = staticmethod(pcr.fit_pcr)
    _solve_folds = staticmethod(leave_one_out.solve_pcr)

    def _rule(self) -> str:
        rule = one_of("selection", self.selection, _RULES)
        if rule == "auto":
            return "mcv" if self.cv is None and self._row_groups is None else "cv"
        if rule != "cv" and self.cv is not None:
            raise InputError(f"cv sets the folds of selection='cv', but selection is {rule!r}")
        return rule

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        rule, spectrum = self._rule(), decompose(X, centre=True, scale=self.scale)
        order, ends = np.arange(spectrum.rank), spectrum.ends
        if rule == "association":
            order, ends = pcr.order_by_association(spectrum, Y)
        asked, most = self._counts(spectrum.rank)
        along = partial(pcr.pcr_path, spectrum, X, Y, self.fit_intercept, self.scale)
        path = along(order[: ends[: most + 1][-1]], ends[: most + 1])
        if asked is None and rule in ("variance", "cp", "park"):
            count = self._count_by(rule, spectrum, along(order, ends), most)
        elif rule == "cv":
            shared = spectrum if self.fit_intercept and not self.scale else None
            press = self._cross_validate(shared, path, X, Y, progress)
            count = self._choose(path, spectrum.rank, press, Y)
        else:
            count = self._choose(path, spectrum.rank, self._mcv(path, X, Y), Y)
        self._order = order
        self.shrinkage_ = np.isin(np.arange(spectrum.rank), order[:count]).astype(float)
        self._set_model(spectrum, path, count, np.diag(self.shrinkage_))

    def _count_by(self, rule: str, spectrum: Spectrum, full: Path, most: int) -> int:
        if rule == "cp":
            return pcr.count_by_cp(full, most)
        if rule == "park":
            count = pcr.count_by_park(full, spectrum)
        else:
            count = pcr.count_by_variance(spectrum, number("variance", self.variance, 0, 1))
        return int(spectrum.ends[min(count, most)])

    def _components(self, count: int) -> tuple[Floats, Floats]:
        Y = self._path.centred_Y
        return standardizer(Y, centre=True)(Y), self._spectrum.V[:, self._order[:count]]

    def coef_covariance(self, error_variance: float | None = None) -> Floats:
        """σ² Σ v v' / λ over the components used, in the data's units: (p, p) or (q, p, p).

        σ² is this model's residual variance unless given. The components count as fixed in advance.
        """
        check_is_fitted(self)
        path, count = self._path, self.n_components_
        freedom = len(path.basis) - count - path.intercept
        variance = ratio(sum_of_squares(path.residuals()[count]), freedom)
        if error_variance is not None:
            variance[:] = number("error_variance", error_variance)
        root = path.to_coef(count)
        covariance: Floats = self._by_response(variance[:, None, None] * (root @ root.T))
        return covariance


@dataclass(eq=False, repr=False)
class _Krylov(_LinearComponents):
    _fit_path = staticmethod(pls.fit_pls)
    _solve_folds = staticmethod(leave_one_out.solve_pls)

    def _set_krylov(self, spectrum: Spectrum, path: Path, H: Floats, vectors: int) -> None:
        self._vectors = vectors
        self._set_model(spectrum, path, H.shape[1], H @ H.T)

    @cached_property
    def shrinkage_(self) -> Floats:
        return ratio(self.gamma_, self._by_response(self._path.centred_Y.T @ self._spectrum.U))

    def _weights(self) -> Floats:
        return self._path.directions[:, : self.n_components_]

    def _components(self, count: int) -> tuple[Floats, Floats]:
        Y = self._path.centred_Y
        return Y, pls.pls_path(self._spectrum, Y, count, False, self._vectors)[0].directions


@dataclass(eq=False, repr=False)
class PLS(_Krylov):
    """Partial least squares, for one or several responses. `scale` scales X only, as in R.

    Parameters
    ----------
    n_components : a number, or None to choose by cross-validation
    max_components : the most that may be chosen; by default the rank, up to 50
    cv : the folds; leave-one-out by default

    Attributes
    ----------
    n_components_, press_
    rmsep_, rmsep_adjusted_ : CV and adjCV, (counts from 0, q)
    shrinkage_ : γ / U'y, each singular direction's coefficient over that of least squares
    rank_, singular_values_, e_matrix_, phi_, gamma_ : Kim's form
    """

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        spectrum = decompose(X, self.fit_intercept, self.scale)
        path, H = pls.pls_path(spectrum, Y, self._counts(_PLS_COMPONENTS)[1], self.fit_intercept)
        press = None
        if self.n_components is None or self.max_components is not None or self.cv is not None:
            press = self._cross_validate(None if self.scale else spectrum, path, X, Y, progress)
        count = self._choose(path, spectrum.rank, press, Y)
        self._set_krylov(spectrum, path, H[:, :count], spectrum.rank)


@dataclass(eq=False, repr=False)
class CSR(_Krylov):
    """Cyclic subspace regression (Lang et al., 1998): PLS within the first singular vectors.

    It is PCR if n_vectors = n_components, PLS if n_vectors is the rank, and least squares if both.

    Parameters
    ----------
    n_components, n_vectors : numbers, or None to choose by cross-validation
    max_components : the most components that may be chosen; 15 by default
    cv : the folds; ten by default

    Attributes
    ----------
    n_components_, n_vectors_, press_ (if anything was chosen), and the others of `PLS` but `rmsep_`
    """

    n_vectors: int | None = None

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        spectrum = decompose(X, self.fit_intercept, self.scale)
        pairs = self._candidates(spectrum)
        best = 0
        if len(pairs) > 1 or self.cv is not None:
            predict = partial(
                pls.predict_csr, pairs=pairs, intercept=self.fit_intercept, scale=self.scale
            )
            press = held_out_press(predict, X, Y, self._folds(self.cv, X, Y), progress)
            best = max(lowest_press(press, Y, self.fit_intercept), 0)
            self.press_ = self._by_response(press[best])
        count, self.n_vectors_ = pairs[best]
        path, H = pls.pls_path(spectrum, Y, count, self.fit_intercept, self.n_vectors_)
        self._set_krylov(spectrum, path, H, self.n_vectors_)

    def _candidates(self, spectrum: Spectrum) -> list[tuple[int, int]]:
        """Pairs of (components, vectors), the fewest components first."""
        rank, (asked, most) = spectrum.rank, self._counts(_CSR_COMPONENTS)
        vectors = optional_count("n_vectors", self.n_vectors)
        if asked and vectors and asked > vectors:
            raise InputError(f"n_components={asked} is more than n_vectors={vectors}")
        sizes = np.unique(spectrum.ends[1:]).tolist()
        if vectors:
            sizes = [within_rank("n_vectors", vectors, spectrum.ends, rank)]
        counts = range(1, most + 1)
        if asked is not None:
            count = within_rank("n_components", asked, np.arange(rank + 1), rank)
            counts = range(count, count + 1)
        return [(k, size) for k in counts[: rank + 1] for size in sizes if k <= size] or [(0, 0)]
