"""Components of groups of columns, and regression on them (Fujiwara et al., 2012)."""

from dataclasses import KW_ONLY, dataclass
from functools import cache
from importlib import import_module
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin

from simstudy.core.arrays import Floats
from simstudy.core.classics.spectrum import standardizer
from simstudy.core.classics.validation import Progress
from simstudy.errors import InputError
from simstudy.estimators._base import Regressor
from simstudy.estimators._checks import (
    column_positions,
    flag,
    is_list,
    one_of,
    optional_count,
    warn,
    whole_number,
)
from simstudy.estimators._inputs import checked_rows

_LONG_SEARCH = 120  # seconds


@cache
def _core() -> Any:
    """Imported on first use, since it brings numba."""
    return import_module("simstudy.core.gpca")


def _groups(estimator: Any, groups: Any) -> list[list[int]]:
    if not is_list(groups) or not len(groups) or not all(map(is_list, groups)):
        raise InputError(f"groups must be lists of columns, as in [[0, 1], [1, 2]], not {groups!r}")
    return [column_positions(estimator, group) for group in groups]


def _ranks(name: str, given: Any, groups: list[list[int]]) -> list[int] | None:
    """One number for all groups, or one for each."""
    if given is None:
        return None
    ranks = list(given) if is_list(given) else [given] * len(groups)
    if len(ranks) != len(groups):
        raise InputError(f"{name} has {len(ranks)} numbers for {len(groups)} groups")
    return [whole_number(name, rank) for rank in ranks]


@dataclass(eq=False, repr=False, kw_only=True)
class _Search(Regressor):
    max_columns: int | None = None

    _many_responses = False
    _heeds_groups = False
    _method: ClassVar[str]

    def _options(self) -> dict[str, Any]:
        """The arguments that only this search takes."""
        return {}

    def forecast_seconds(self, n: int, p: int) -> float:
        """Roughly how long a fit to n rows and p columns takes on one core."""
        bound = optional_count("max_columns", self.max_columns)
        return float(_core().search_cost(self._costed_as(), n, p, bound))

    def _costed_as(self) -> str:
        return self._method

    def _fit(self, X: Floats, Y: Floats, progress: Progress) -> None:
        bound, options = optional_count("max_columns", self.max_columns), self._options()
        # Whoever follows the progress can see for themselves.
        if progress is None and (seconds := self.forecast_seconds(*X.shape)) > _LONG_SEARCH:
            warn(f"this search may take {seconds / 60:,.0f} minutes; max_columns bounds it")
        if self._row_groups is not None:
            warn("the search leaves out single rows, not groups; only nested validation heeds them")
        factor = standardizer(X, centre=False, scale=True).factor if self.scale else 1.0
        found = getattr(_core(), self._method)(
            X * factor if self.scale else X,
            Y[:, 0],
            intercept=bool(self.fit_intercept),
            max_columns=bound,
            progress=progress,
            **options,
        )
        self.groups_ = [list(group) for group in found.groups]
        self.n_components_ = list(found.ranks)
        self.press_ = found.press
        self.support_ = np.zeros(X.shape[1], bool)
        for group in self.groups_:
            self.support_[group] = True
        self.coef_, self.intercept_ = found.coef * factor + 0.0, np.float64(found.intercept)


@dataclass(eq=False, repr=False, kw_only=True)
class MPCR(_Search):
    """Regression on the modified principal components of one group of columns, found step by step.

    Parameters
    ----------
    selection : "mcv" (PRESS on fixed loadings) or "cv" (loadings redone without each row)
    max_columns : the most columns in a group

    Attributes
    ----------
    groups_ : a list of column positions for each group, in order of entry
    n_components_ : a number for each group
    press_ : of the chosen model; optimistic, since the search minimised it
    support_ : (p,), true for the columns in any group
    """

    selection: str = "mcv"

    _method = "mpcr"

    def _options(self) -> dict[str, Any]:
        return {"selection": one_of("selection", self.selection, ["mcv", "cv"])}

    def _costed_as(self) -> str:
        return "mpcr_cv" if self.selection == "cv" else "mpcr"


@dataclass(eq=False, repr=False)
class GPCR(_Search):
    """Two groups of columns, searched together. `max_columns` and the attributes are `MPCR`'s."""

    _method = "gpcr"


@dataclass(eq=False, repr=False, kw_only=True)
class GPCRh(_Search):
    """MPCR's group, then a search for a second. `max_columns` and the attributes are `MPCR`'s.

    Parameters
    ----------
    optional : keep MPCR's model unless the second group lowers PRESS
    """

    optional: bool = False

    _method = "gpcr_h"

    def _options(self) -> dict[str, Any]:
        return {"optional": flag("optional", self.optional)}


@dataclass(eq=False, repr=False)
class MGPCR(_Search):
    """Regression on groups that may overlap. `max_columns` and the attributes are `MPCR`'s.

    Parameters
    ----------
    groups : lists of column positions or names; None to start from GPCR-h's groups and share
        columns between them while PRESS falls
    ranks : the number of components of each given group, or None to choose by MCV
    """

    groups: Any = None
    ranks: Any = None

    _method = "mgpcr"

    def _options(self) -> dict[str, Any]:
        if self.groups is None:
            if self.ranks is not None:
                raise InputError("ranks counts the components of given groups: give groups too")
            return {}
        groups = _groups(self, self.groups)
        return {"groups": groups, "ranks": _ranks("ranks", self.ranks, groups)}

    def forecast_seconds(self, n: int, p: int) -> float:
        return super().forecast_seconds(n, p) if self.groups is None else 0


class _GroupComponents(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    n_components: Any
    scale: bool

    def _given_groups(self) -> Any:
        raise NotImplementedError

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the components of X (n, p); y is ignored."""
        rows, given = checked_rows(self, X, reset=True), self._given_groups()
        self.groups_ = _groups(self, [range(rows.shape[1])] if given is None else given)
        standardize = standardizer(rows, centre=True, scale=flag("scale", self.scale))
        ranks = _ranks("n_components", self.n_components, self.groups_)
        loadings = _core().group_loadings(standardize(rows), self.groups_, ranks)
        self.mean_ = standardize.mean
        self.components_: Floats = loadings.T * standardize.factor
        self._n_features_out = len(self.components_)
        return self

    def transform(self, X: Any) -> Floats:
        """The scores (X − mean_) @ components_.T, group after group."""
        scores: Floats = (checked_rows(self, X) - self.mean_) @ self.components_.T
        return scores


@dataclass(eq=False, repr=False)
class MPCA(_GroupComponents):
    """Modified PCA: the combinations of some columns that explain most of all the columns.

    Parameters
    ----------
    columns : positions or names; None for all, which spans what PCA does
    n_components : a number, or None for all

    Attributes
    ----------
    components_ : (components, p), in the data's units and zero outside `columns`
    mean_, groups_
    """

    columns: Any = None
    n_components: int | None = None
    _: KW_ONLY
    scale: bool = False

    def _given_groups(self) -> Any:
        return None if self.columns is None else [column_positions(self, self.columns)]


@dataclass(eq=False, repr=False)
class GPCA(_GroupComponents):
    """Generalized PCA: `MPCA` of each group, uncorrelated with earlier groups as far as it can be.

    Parameters
    ----------
    groups : lists of column positions or names, which may overlap; None for one group of all
    n_components : a number for each group, one number for all of them, or None for all there are
    """

    groups: Any = None
    n_components: Any = None
    _: KW_ONLY
    scale: bool = False

    def _given_groups(self) -> Any:
        return self.groups
