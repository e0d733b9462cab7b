"""Regression on generalized principal components (Fujiwara, Minamidani, Nagai and Wakaki, 2012)."""

from simstudy.core.gpca.batches import mpcr_each, pcr, pcr_each
from simstudy.core.gpca.components import group_loadings
from simstudy.core.gpca.cost import search_cost
from simstudy.core.gpca.given import fixed_group
from simstudy.core.gpca.problem import Selection, Selections
from simstudy.core.gpca.searches import fixed_group_cv, gpcr, gpcr_h, mgpcr, mpcr, warm_up

__all__ = [
    "Selection",
    "Selections",
    "fixed_group",
    "fixed_group_cv",
    "gpcr",
    "gpcr_h",
    "group_loadings",
    "mgpcr",
    "mpcr",
    "mpcr_each",
    "pcr",
    "pcr_each",
    "search_cost",
    "warm_up",
]
