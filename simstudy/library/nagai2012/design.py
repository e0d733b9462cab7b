"""Several responses: the study of Nagai, Fukui and Yanagihara (2012, section 4)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simstudy.batches import Address, Draws, Grouped, Sampler, Stream, check_size, require
from simstudy.core.arrays import Floats

REPLICATES_PER_X = 100
_ENTRIES_PER_BATCH = 400_000  # of Y: enough that the time goes to the kernels, not to Python

# The paper's Π1 and Π2, which it takes from Lawless (1981).
_PI_1 = [
    [0.8501, 0.6571, 0.2159],
    [-0.2753, -0.2432, -0.1187],
    [-0.3193, -0.2926, -0.1671],
    [0.2754, 0.2608, 0.1766],
    [0.2693, 0.2164, 0.2066],
    [-0.0676, -0.0663, -0.0561],
    [0.2239, 0.2197, 0.1880],
    [-0.0352, -0.0346, -0.0305],
    [0.3240, 0.3199, 0.2868],
    [-0.3747, -0.3727, -0.3554],
]
_PI_2 = [
    [1.3794, 0.0645, 0.0330],
    [-0.0766, -0.0241, -0.0143],
    [-0.2618, -0.1396, -0.0951],
    [-0.4619, -0.2589, -0.1798],
    [0.2381, 0.1488, 0.1082],
    [0.2140, 0.1463, 0.1112],
    [0.3002, 0.2364, 0.1950],
    [0.1155, 0.0953, 0.0812],
    [-0.2774, -0.2395, -0.2091],
    [0.3392, 0.3072, 0.2807],
    [0.0016, 0.0107, 0.0100],
    [0.0438, 0.0408, 0.0381],
    [-0.3187, -0.3039, -0.2904],
    [0.0529, 0.0510, 0.0493],
    [0.2505, 0.2451, 0.2399],
]


def _covariance_root(size: int, rho: float, symmetric: bool) -> Floats:
    """A matrix A with AA' = RΔR, where R = diag(√1 … √size) and Δ has entries ρ^|i−j|."""
    index = np.arange(1, size + 1)
    covariance = np.sqrt(np.outer(index, index)) * rho ** np.abs(np.subtract.outer(index, index))
    if not symmetric:
        return np.asarray(np.linalg.cholesky(covariance), float)
    values, vectors = np.linalg.eigh(covariance)
    root: Floats = vectors * np.sqrt(values) @ vectors.T
    return root


@dataclass(frozen=True, kw_only=True)
class Multivariate(Sampler):
    """Y = XΞ + E with k predictors and p responses. Each draw of X serves 100 replicates."""

    k: int = 10
    kappa: int = 5
    delta: float = 1.0
    rho_y: float = 0.2
    rho_x: float = 0.2
    n: int = 30
    p: int = 6
    fixed_x: bool = False

    def __post_init__(self) -> None:
        require(self.k >= 1 and self.p >= 1, "k ≥ 1 and p ≥ 1")
        require(self.n - self.k - self.p - 2 > 0, "n - k - p - 2 > 0")
        check_size(self.n, self.k)
        check_size(self.n * REPLICATES_PER_X, self.p)
        require(0 <= self.kappa <= min(self.k, len(_PI_2)), f"0 ≤ kappa ≤ min(k, {len(_PI_2)})")
        require(math.isfinite(self.delta), "a finite delta")
        require(abs(self.rho_x) < 1 and abs(self.rho_y) < 1, "rho_x and rho_y between -1 and 1")

    @property
    def block(self) -> int:
        return REPLICATES_PER_X

    @property
    def batch(self) -> int:
        return self.block * max(1, _ENTRIES_PER_BATCH // (self.block * self.n * self.p))

    @property
    def unit(self) -> int:
        return 1 if self.fixed_x else REPLICATES_PER_X

    @property
    def published_from_one_unit(self) -> bool:
        # Without a signal, the paper's methods have the same distribution for every X.
        return self.delta != 0 and self.kappa != 0

    @cached_property
    def beta(self) -> Floats:
        pattern = np.array(_PI_1 if self.k <= len(_PI_1) else _PI_2)
        beta = np.zeros((self.k, self.p))
        beta[: self.kappa] = self.delta * pattern[: self.kappa, np.arange(self.p) % 3]
        return beta

    @cached_property
    def roots(self) -> tuple[Floats, Floats, Floats]:
        """Ψ^½, the Cholesky factor L of Σ, and L⁻¹. As W is uniform, the choice of Ψ^½ matters."""
        x_root = _covariance_root(self.k, self.rho_x, symmetric=True)
        y_root = _covariance_root(self.p, self.rho_y, symmetric=False)
        return x_root, y_root, np.asarray(np.linalg.inv(y_root), float)

    def draw(self, address: Address, replicates: range) -> Draws:
        from simstudy.core.mgr import draw_responses, states_of  # checking a cell needs no numba

        x_root, y_root, whitener = self.roots
        first, offset = divmod(replicates.start, self.block)
        sets = min(len(replicates), self.block)
        blocks = range(first, first + len(replicates) // sets)
        x_rngs = address.generators(Stream.PREDICTORS, range(1) if self.fixed_x else blocks)
        W = np.array([rng.uniform(-1, 1, (self.n, self.k)) for rng in x_rngs])
        X = np.broadcast_to(W @ x_root, (len(blocks), self.n, self.k))
        Y = np.empty((len(blocks), self.n, self.p, sets))
        states = states_of(address.generators(Stream.DATA, blocks))
        draw_responses(states, offset, X @ self.beta, y_root, Y)
        return Draws(
            replicates,
            data=(Grouped(np.broadcast_to(X[..., None], (*X.shape, sets))), Grouped(Y)),
            shared={"beta": self.beta, "whitener": whitener},
        )
