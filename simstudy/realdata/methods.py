"""The methods of `simstudy fit`: their ids and their options."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from simstudy.errors import InputError
from simstudy.estimators import (
    CSR,
    GPCR,
    MGPCR,
    MGR,
    MPCR,
    OLS,
    PCR,
    PLS,
    GPCRh,
    KernelPCR,
    Ridge,
    SupervisedPCR,
)
from simstudy.files.names import find_names

METHODS: dict[str, Any] = {
    "ols": OLS(),
    "ridge": Ridge(),
    "pcr": PCR(),
    "pls": PLS(),
    "csr": CSR(),
    "supervised_pcr": SupervisedPCR(),
    "kernel_pcr": KernelPCR(),
    "mpcr": MPCR(),
    "mpcr_cv": MPCR(selection="cv"),
    "gpcr": GPCR(),
    "gpcr_h": GPCRh(),
    "gpcr_h_optional": GPCRh(optional=True),
    "mgpcr": MGPCR(),
    "mgr_cp": MGR("cp"),
    "mgr_mcp": MGR("mcp"),
    "mgr_single": MGR(1),
    "mgr_double": MGR(2),
    "mgr_cp_printed": MGR("cp", rule="printed"),
    "mgr_mcp_printed": MGR("mcp", rule="printed"),
    "mgr_cp_minimum": MGR("cp", rule="minimum"),
    "mgr_mcp_minimum": MGR("mcp", rule="minimum"),
}
MAX_KERNEL_ROWS = 3_000
_WORDS = {"true": True, "yes": True, "false": False, "no": False, "none": None, "null": None}


def option_names(method: str) -> list[str]:
    """Missing values are the reader's business, so that all methods see the same rows."""
    return [name for name in METHODS[method].get_params() if name != "missing"]


def build(
    method: str, options: Mapping[str, Sequence[str]], rows: int, predictors: Sequence[str]
) -> Any:
    """The estimator, from its options as they were typed."""
    parameters = METHODS[method].get_params()
    for name, texts in options.items():
        if name == "groups":
            parameters[name] = [find_names(predictors, text) for text in texts]
        else:
            values = [_value(piece.strip()) for piece in texts[0].split(",")]
            parameters[name] = values if len(values) > 1 else values[0]
    if method == "kernel_pcr" and rows > MAX_KERNEL_ROWS:
        raise InputError(f"kernel_pcr takes at most {MAX_KERNEL_ROWS:,} rows, not {rows:,}")
    return type(METHODS[method])(**parameters)


def _value(text: str) -> object:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return _WORDS.get(text.lower(), text.lower())


def kernels_of(estimator: Any) -> str | None:
    """The folder of compiled kernels that it needs."""
    if isinstance(estimator, MGR):
        return "mgr"
    return "gpca" if hasattr(estimator, "max_columns") else None
