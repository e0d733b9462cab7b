"""Exact leave-one-out PCR and PLS from one decomposition of all rows.

Let X = UDV' be centred, c = n / (n − 1), and u the row of U that is left out, times √c. In the
basis V the other rows, centred anew, have X'X = D(I − uu')D and X'Y = D(U'Y − √c u y'). So a fold
costs nothing in n or p, and many folds are solved at once. Without an intercept c is 1.
"""

from collections.abc import Callable

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.classics.downdate import downdated_eigenpairs
from simstudy.core.classics.path import FULL_LEVERAGE, running_sum
from simstudy.core.classics.pls import krylov_basis
from simstudy.core.classics.spectrum import Spectrum, ratio, sum_of_squares, tie_ends
from simstudy.core.classics.validation import Progress, Validation

# (d, gamma, u, most, tr Y'Y) -> D times the coefficients in the basis V, (folds, most + 1, r, q)
Solver = Callable[[Floats, Floats, Floats, int, float], Floats]

_BATCH_ENTRIES = 1 << 20


def solve_pls(d: Floats, gamma: Floats, u: Floats, most: int, total: float) -> Floats:
    H = krylov_basis(d, gamma, u, most, total)
    return running_sum(H[..., None] * (H @ gamma)[:, :, None], axis=1)


def _on_components(values: Floats, H: Floats, gamma: Floats) -> Floats:
    """The fits on the first 0, 1, 2, ... eigenvectors, each times D in a row of H."""
    effects = ratio(H @ gamma, values[..., None], 0)
    return running_sum(H[..., None] * effects[:, :, None], axis=1)


def _pcr_by_full_decomposition(d: Floats, gamma: Floats, u: Floats, most: int) -> Floats:
    """Slower, but right for equal eigenvalues, between which it never cuts."""
    row = u * d
    values, vectors = np.linalg.eigh(np.diag(d**2) - row[:, :, None] * row[:, None, :])
    values, vectors = values[:, ::-1], vectors.mT[:, ::-1]
    ends = tie_ends(values)[:, : most + 1]
    fits = _on_components(values[:, : ends.max()], vectors[:, : ends.max()] * d, gamma)
    return fits[np.arange(len(u))[:, None], ends]


def solve_pcr(d: Floats, gamma: Floats, u: Floats, most: int, total: float) -> Floats:
    d, count = d / d[0], min(most, len(d) - 1)
    values, vectors, solved = downdated_eigenpairs(d**2, u * d, count)
    fits = np.empty((len(u), most + 1, *gamma.shape[1:]))
    fits[solved, : count + 1] = _on_components(values[solved], vectors[solved] * d, gamma[solved])
    if not solved.all():
        fits[~solved, : count + 1] = _pcr_by_full_decomposition(
            d, gamma[~solved], u[~solved], count
        )
    if most > count:  # all components: least squares, (I − uu')⁻¹ gamma
        slack = 1 - sum_of_squares(u, axis=1)
        fits[:, most] = gamma + ratio(u, slack[:, None], 0)[..., None] * (u[:, None] @ gamma)
    return fits


def is_accurate(spectrum: Spectrum, most: int, intercept: bool) -> bool:
    """Whether X'X, downdated, keeps some eight digits of the first `most` components."""
    if not most:
        return False
    # A row that holds nearly all of a component leaves a fold with a far smaller eigenvalue.
    slack = 1 - intercept / len(spectrum.U) - np.cumsum(spectrum.U[:, :most] ** 2, axis=1)
    if most == spectrum.rank and slack[:, -1].min() < FULL_LEVERAGE:
        slack[:, -1] = 1  # some fold has no last component at all, so that model is not judged
    return bool(((spectrum.d[:most] / spectrum.d[0]) ** 2 * slack).min() > 1e-8)


def leave_one_out(
    solve: Solver,
    spectrum: Spectrum,
    centred_Y: Floats,
    most: int,
    intercept: bool,
    progress: Progress = None,
) -> Validation:
    U, Y = spectrum.U, centred_Y
    (n, rank), q = U.shape, Y.shape[1]
    c = n / (n - intercept)
    gamma, total = U.T @ Y, float(np.square(Y).sum())
    press, fold_rss = np.zeros((2, most + 1, q))
    step = max(1, _BATCH_ENTRIES // (rank * max(rank, (most + 1) * q)))
    for start in range(0, n, step):
        u, y = U[start : start + step], Y[start : start + step]
        fits = solve(spectrum.d, gamma - c * u[:, :, None] * y[:, None], c**0.5 * u, most, total)
        squares = sum_of_squares(y[:, None] - np.einsum("fr,fkrq->fkq", u, fits))
        press += c**2 * squares
        fits -= gamma
        # The second term is the shift of the fold's intercept, which every row feels.
        fold_rss += np.einsum("fkrq,fkrq->kq", fits, fits) / n + (c - 1) ** 2 * squares
        if progress:
            progress(min(1, (start + step) / n))
    if most == rank and (1 - c * sum_of_squares(U, axis=1)).min() < FULL_LEVERAGE:
        press[rank] = np.inf
    return Validation(press, fold_rss + sum_of_squares(Y - U @ gamma))
