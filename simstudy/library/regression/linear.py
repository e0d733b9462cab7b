"""Normal predictors. The defaults are the study of Fujiwara et al. (2012, section 4.1)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from simstudy.batches import require
from simstudy.core.arrays import Floats
from simstudy.library.regression.response import LinearResponse


@dataclass(frozen=True, kw_only=True)
class Linear(LinearResponse):
    n: int = 30
    p: int = 15
    rho: float = 0.0
    correlation: Literal["ar1", "equicorrelated", "factors"] = "ar1"
    factors: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        require(-1 < self.rho < 1, "-1 < rho < 1")
        require(self.factors >= 1, "factors ≥ 1")
        if self.correlation == "equicorrelated":
            require(self.rho * (self.p - 1) > -1, "rho > -1 / (p - 1) for equal correlations")
        if self.correlation == "factors":
            require(self.rho >= 0, "rho ≥ 0 for latent factors")

    @property
    def shape(self) -> tuple[int, int]:
        return self.n, self.p

    @property
    def remark(self) -> str:
        if self.correlation != "ar1" and not self.rho:
            return "Where rho = 0 the predictors are independent, whatever `correlation` says."
        return ""

    @cached_property
    def covariance(self) -> Floats:
        lag = np.abs(np.subtract.outer(np.arange(self.p), np.arange(self.p)))
        if self.correlation == "ar1":
            return np.asarray(self.rho**lag, float)
        # Column j loads on factor j mod `factors`; one factor gives equal correlations.
        factors = self.factors if self.correlation == "factors" else 1
        return np.where(lag == 0, 1.0, self.rho * (lag % factors == 0))

    @cached_property
    def _root(self) -> Floats:
        return np.asarray(np.linalg.cholesky(self.covariance).T, float)

    def population(self) -> dict[str, Any]:
        return {"x_mean": np.zeros(self.p), "covariance": self.covariance}

    def new_rows(self, rng: np.random.Generator, count: int) -> Floats:
        rows = rng.standard_normal((count, self.p))
        return rows @ self._root if self.rho else rows
