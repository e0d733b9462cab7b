"""PCR in the feature space of a kernel."""

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.classics.path import Path, regress, regress_on_scores
from simstudy.core.classics.spectrum import standardizer, tie_ends


def kernel_path(K: Floats, Y: Floats, most: int, intercept: bool) -> Path:
    """From the kernel matrix (n, n). The path takes the kernel of new rows with the training rows.

    The components are eigenvectors of K centred on both sides. They sum to zero, so centring the
    columns is all that a new row needs. As in PCR, the scores are uncentred without an intercept.
    """
    centre = standardizer(K, centre=True)
    centred = centre(K)
    values, vectors = np.linalg.eigh(centred - centred.mean(axis=1, keepdims=True))
    kept = values > max(1e-10 * values[-1], 1e-14 * len(K) * np.abs(K).max())
    values, vectors = values[kept][::-1], vectors[:, kept][:, ::-1]
    ends = tie_ends(values)[: most + 1]
    basis = vectors[:, : ends[-1]]
    basis = basis - basis.mean(axis=0)
    directions = basis / values[: ends[-1]]
    if intercept:
        return regress(centre, directions, basis, ends, Y, intercept)
    return regress_on_scores(standardizer(K, centre=False), K, directions, ends, Y, intercept)
