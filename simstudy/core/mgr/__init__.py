"""Multivariate generalized ridge with repeated plug-in (Nagai, Fukui and Yanagihara, 2012).

As in the paper, k counts the predictors and p the responses.
"""

import numpy as np

from simstudy.core.mgr.normals import states_of
from simstudy.core.mgr.regression import RULES, Decomposition, RidgeFit, fit
from simstudy.core.mgr.simulation import add_loss, draw_responses

__all__ = [
    "RULES",
    "Decomposition",
    "RidgeFit",
    "add_loss",
    "draw_responses",
    "fit",
    "states_of",
    "warm_up",
]


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    rng, Y, one = np.random.default_rng(0), np.empty((10, 1, 1)), np.ones((1, 1))
    draw_responses(states_of([rng]), 0, np.zeros((1, 10, 1)), one, Y[None])
    fit(rng.normal(size=(10, 2)), Y[:, 0])
    add_loss(np.eye(2)[None], one, one, Y[None, :1], one[None], np.zeros((1, 1)))
