"""The methods as scikit-learn estimators. Each tunes itself unless told otherwise."""

from simstudy.core.classics.rotation import varimax
from simstudy.estimators._components import CSR, PCR, PLS
from simstudy.estimators._gpca import GPCA, GPCR, MGPCR, MPCA, MPCR, GPCRh
from simstudy.estimators._least_squares import OLS
from simstudy.estimators._nested import nested_validation
from simstudy.estimators._pcr_variants import KernelPCR, SupervisedPCR
from simstudy.estimators._ridge import MGR, Ridge

__all__ = [
    "CSR",
    "GPCA",
    "GPCR",
    "MGPCR",
    "MGR",
    "MPCA",
    "MPCR",
    "OLS",
    "PCR",
    "PLS",
    "GPCRh",
    "KernelPCR",
    "Ridge",
    "SupervisedPCR",
    "nested_validation",
    "varimax",
]
