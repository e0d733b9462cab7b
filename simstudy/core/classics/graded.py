"""The singular value decomposition of columns whose sizes lie orders of magnitude apart.

The usual algorithm errs by a share of the largest column, which can be all of the smallest. This
one errs in each column by a share of that column (Demmel et al., 1999, algorithm 3.1).
"""

import numpy as np

from simstudy.core.arrays import Floats


def graded_svd(Z: Floats, noise: Floats) -> tuple[Floats, Floats, Floats]:
    """U, d and V, cut at the rank. `noise` (p,) is the sum of squares that counts as zero."""
    from scipy.linalg import lapack, solve_triangular

    Q, sizes, T = _revealed(Z, noise)
    if not len(sizes):
        return Q, sizes, T.T
    # Cholesky, unlike a rotation, keeps the small entries of T small and its zeros zero.
    L = np.linalg.cholesky(T @ T.T)
    d, A, B, work, _, failed = lapack.dgejsv(L.T * sizes, joba=2, jobr=0, jobp=0)
    if failed:
        raise np.linalg.LinAlgError("the singular value decomposition did not converge")
    d *= work[0] / work[1]
    # The weight of a large column in a small component is tiny, and only this gives its digits.
    exact = solve_triangular(L, B * d / sizes[:, None], lower=True, check_finite=False)
    A = np.where(sizes[:, None] > d, exact, A)
    return Q @ B, d, solve_triangular(L, T, lower=True).T @ A


def _revealed(Z: Floats, noise: Floats) -> tuple[Floats, Floats, Floats]:
    """Z = Q diag(sizes) T by Gram–Schmidt, the longest remainder first, so that |T| ≤ 1."""
    rest, noise, most = Z.copy(), noise.copy(), min(Z.shape)
    Q, sizes, T = np.zeros((len(Z), most)), np.zeros(most), np.zeros((most, Z.shape[1]))
    for k in range(most):
        squares = np.square(rest).sum(axis=0)
        spent = squares <= noise
        if spent.all():
            return Q[:, :k], sizes[:k], T[:k]
        rest[:, spent] = 0
        pivot = np.where(spent, 0, squares).argmax()
        q = rest[:, pivot] - Q[:, :k] @ (rest[:, pivot] @ Q[:, :k])
        sizes[k] = np.linalg.norm(q)
        Q[:, k] = q / sizes[k]
        products = Q[:, k] @ rest
        rest -= np.outer(Q[:, k], products)
        T[k], rest[:, pivot] = products / sizes[k], 0
        noise += T[k] ** 2 * noise[pivot]  # a column takes on the rounding of what is taken from it
    return Q, sizes, T
