"""Multivariate generalized ridge with repeated plug-in (Nagai, Fukui and Yanagihara, 2012).

As in the paper, k counts the predictors and p the responses.
"""

from simstudy.core.mgr.regression import RULES, Decomposition, RidgeFit, fit, warm_up

__all__ = ["RULES", "Decomposition", "RidgeFit", "fit", "warm_up"]
