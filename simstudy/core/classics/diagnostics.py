"""What the components of a PCR or PLS model say about the variables (Aluja-Banet, 2016)."""

from dataclasses import dataclass

import numpy as np

from simstudy.core.arrays import Floats
from simstudy.core.classics.spectrum import ratio, signs, standardizer, sum_of_squares


def correlations(A: Floats, B: Floats) -> Floats:
    """(columns of A, columns of B); 0 for a constant column."""
    a, b = (standardizer(block, centre=True, scale=True)(block) for block in (A, B))
    return a.T @ b / (len(A) - 1)


@dataclass(frozen=True)
class Diagnostics:
    """k components of n rows, p predictors and q responses. X is scaled if the model scales it."""

    scores: Floats  # (n, k), centred
    variances: Floats  # (k,) of the scores: for PCR, the eigenvalues
    loadings: Floats  # (p, k): X regressed on the scores; for PCR, the eigenvectors
    y_loadings: Floats  # (q, k): Y regressed on the scores
    x_explained: Floats  # (k,): each component's share of the variance of X
    y_explained: Floats  # (q, k): and of each response
    x_correlations: Floats  # (p, k)
    y_correlations: Floats  # (q, k)
    communality: Floats  # (k,): the mean R² of the predictors on the first 1, 2, ... components
    redundancy: Floats  # (k,): the same of the responses


def unit_weights(directions: Floats) -> Floats:
    """Each column with length 1, and its largest entry positive."""
    weights = directions / np.sqrt(sum_of_squares(directions))
    return weights * signs(weights)


def diagnose(Z: Floats, Y: Floats, weights: Floats) -> Diagnostics:
    """For the orthogonal scores Z @ weights. Z (n, p) and Y are centred, if the components are."""
    scores = Z @ unit_weights(weights)
    sizes = sum_of_squares(scores)
    loadings, y_loadings = Z.T @ scores / sizes, Y.T @ scores / sizes
    x_correlations, y_correlations = (
        ratio(slopes * np.sqrt(sizes), np.sqrt(sum_of_squares(block))[:, None], 0)
        for slopes, block in ((loadings, Z), (y_loadings, Y))
    )
    return Diagnostics(
        scores=scores,
        variances=sizes / (len(Z) - 1),
        loadings=loadings,
        y_loadings=y_loadings,
        x_explained=sum_of_squares(loadings) * sizes / np.square(Z).sum(),
        y_explained=y_correlations**2,
        x_correlations=x_correlations,
        y_correlations=y_correlations,
        communality=_mean_r2(x_correlations, Z),
        redundancy=_mean_r2(y_correlations, Y),
    )


def _mean_r2(correlation: Floats, block: Floats) -> Floats:
    varying = max(int(block.any(axis=0).sum()), 1)
    return ratio(sum_of_squares(correlation).cumsum(), varying)
