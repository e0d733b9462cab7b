"""The methods of Nagai, Fukui and Yanagihara (2012)."""

from simstudy.batches import Draws, Fits, Grouped, in_lanes, raw
from simstudy.core.mgr import Decomposition


@raw
def mgr(draws: Draws, repetitions: str | int, rule: str = "published") -> Fits:
    X, Y = in_lanes(*draws.data)  # the replicates of a group share their X
    one_response = Y.ndim == 3
    if __name__ not in draws.scratch:
        draws.scratch[__name__] = Decomposition(X[..., 0], Y[:, :, None] if one_response else Y)
    shared = draws.scratch[__name__]
    chosen, weights, steps = shared.choose(repetitions, rule)
    coef, intercept = shared.coefficients(weights, steps)
    if one_response:
        coef, intercept = coef[:, :, 0], intercept[:, 0]
    return Fits(
        {"coef": Grouped(coef), "intercept": Grouped(intercept), "repetitions": chosen.ravel()}
    )
