"""The methods of Nagai, Fukui and Yanagihara (2012)."""

import numpy as np

from simstudy.core.mgr import Decomposition
from simstudy.study.draws import Draws, batched
from simstudy.study.fits import Fits


def _decompositions(draws: Draws) -> list[Decomposition]:
    X, Y = (np.asarray(part, float) for part in draws.data)
    Y = Y.reshape(*Y.shape[:2], -1)
    if draws.has("shared_x"):
        return [Decomposition(X[0], Y)]
    return [Decomposition(rows, responses[None]) for rows, responses in zip(X, Y, strict=True)]


@batched
def mgr(draws: Draws, repetitions: str | int, rule: str = "published") -> Fits:
    if __name__ not in draws.scratch:
        draws.scratch[__name__] = _decompositions(draws)
    parts = []
    for shared in draws.scratch[__name__]:
        chosen_repetitions, weights, steps = shared.choose(repetitions, rule)
        parts.append((*shared.coefficients(weights, steps), chosen_repetitions))
    joined = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
    coef, intercept, chosen = joined
    if np.ndim(draws.data[1][0]) == 1:
        coef, intercept = coef[..., 0], intercept[..., 0]
    return Fits({"coef": coef, "intercept": intercept, "repetitions": chosen})
