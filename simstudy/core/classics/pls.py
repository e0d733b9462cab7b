"""PLS and cyclic subspace regression, in the coordinates of the singular vectors (Kim, 2003).

With X = UDV' the coefficients are V D⁻¹ E U'Y. For PLS, E projects on the span of DV'W, where W
holds Wold's weights. That span is built here one orthonormal vector at a time, so no power of D is
ever formed.
"""

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.classics.path import Path, regress, running_sum
from simstudy.core.classics.spectrum import (
    Spectrum,
    decompose,
    ratio,
    standardizer,
    sum_of_squares,
)

_EXHAUSTED = 1e-26  # the share of Y'Y below which X has nothing left to explain


def _dominant(covariances: Floats) -> Floats:
    """Wold's weight: the first left singular vector of each (r, q) matrix, of any length."""
    if covariances.shape[2] == 1:
        return covariances[:, :, 0]
    mixture = np.linalg.eigh(covariances.mT @ covariances)[1][:, :, -1:]
    weight: Floats = (covariances @ mixture)[:, :, 0]
    return weight


def krylov_basis(d: Floats, gamma: Floats, u: Floats, count: int, total: float) -> Floats:
    """H (problems, count, r) of many PLS problems at once; a problem's E is H'H if its u is 0.

    Each has X'X = D(I − uu')D and X'Y = D gamma, with u (problems, r) and gamma (problems, r, q).
    The rows of H are orthonormal under I − uu', and zero once Y is exhausted. `total` is tr Y'Y.
    """
    H = np.zeros((len(u), count, len(d)))
    images = np.zeros_like(H)  # (I − uu')h for each row h
    rest = gamma.copy()
    # A pass leaves rounding of the largest d², which the next pass must bring below the least.
    passes = 2 + int(np.log10(d[0] / d[-1]) / 6) if count and len(d) else 0
    for k in range(count):
        h = d * _dominant(d[:, None] * rest)
        for _ in range(passes):
            h -= (h[:, None] @ images[:, :k].mT @ H[:, :k])[:, 0]
        image = h - u * np.vecdot(u, h)[:, None]
        alive = np.einsum("frq,frq->f", rest, rest) > _EXHAUSTED * total
        to_unit = ratio(alive, np.sqrt(np.abs(np.vecdot(h, image))), 0)[:, None]
        H[:, k], images[:, k] = h * to_unit, image * to_unit
        rest -= images[:, k, :, None] * (H[:, k, None] @ rest)
    return H


def pls_path(
    spectrum: Spectrum, Y: Floats, most: int, intercept: bool, vectors: int | None = None
) -> tuple[Path, Floats]:
    """The models of 0 to `most` components, within the first `vectors` singular vectors.

    With them comes H (r, components): the E of k components is H[:, :k] H[:, :k]'.
    """
    U, d, V = spectrum.U[:, :vectors], spectrum.d[:vectors], spectrum.V[:, :vectors]
    centred = standardizer(Y, intercept)(Y)
    most, total = min(most, len(d)), np.square(centred).sum()
    H = krylov_basis(d, (U.T @ centred)[None], np.zeros((1, len(d))), most, total)[0]
    H = H[H.any(axis=1)].T
    ends = np.minimum(np.arange(most + 1), H.shape[1])
    path = regress(spectrum.standardize, V @ (H / d[:, None]), U @ H, ends, Y, intercept)
    return path, np.vstack([H, np.zeros((spectrum.rank - len(d), H.shape[1]))])


def fit_pls(X: Floats, Y: Floats, most: int, intercept: bool, scale: bool) -> Path:
    return pls_path(decompose(X, intercept, scale), Y, most, intercept)[0]


def predict_csr(
    X: Floats, Y: Floats, new: Floats, pairs: list[tuple[int, int]], intercept: bool, scale: bool
) -> Floats:
    """(pairs, rows, q) for each pair of (components, vectors); infinite beyond the rank."""
    spectrum, centre = decompose(X, intercept, scale), standardizer(Y, intercept)
    centred = centre(Y)
    components, vectors = np.array(pairs).T
    sizes, problem = np.unique(np.minimum(vectors, spectrum.rank), return_inverse=True)
    within = np.arange(spectrum.rank) < spectrum.ends[sizes, None]
    gamma = within[:, :, None] * (spectrum.U.T @ centred)
    total = sum_of_squares(centred).sum()
    H = krylov_basis(spectrum.d, gamma, np.zeros(within.shape), components.max(), total)
    scores = H @ (spectrum.standardize(new) @ spectrum.V / spectrum.d).T
    fitted = running_sum(scores[..., None] * (H @ gamma)[:, :, None], axis=1)[problem, components]
    return np.where((vectors <= spectrum.rank)[:, None, None], fitted + centre.mean, np.inf)
