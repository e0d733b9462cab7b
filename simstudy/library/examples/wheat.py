"""Kim (2003), section 4: least squares, PCR and PLS on Fearn's (1983) wheat data."""

import re

import numpy as np
import pandas as pd

from simstudy.core.arrays import Floats
from simstudy.errors import InputError
from simstudy.estimators import OLS, PCR, PLS
from simstudy.library.examples.figures import Figures, autoscaled, named_rows, table

_ROWS, _ROWS_WITH_VALIDATION, _WAVELENGTHS = 24, 50, 6
_WHERE = (
    "they are the first 24 rows of `wheatprotein` in the R package Renvlp, with its first seven "
    "columns named L1 to L6 and protein (see docs/examples.md)"
)


def _calibration_set(data: pd.DataFrame | None) -> tuple[Floats, Floats]:
    """X and y, both autoscaled."""
    if data is None:
        raise InputError(f"the wheat data cannot ship with simstudy, so give data=FILE; {_WHERE}")
    protein = np.array([str(name).strip().lower() == "protein" for name in data.columns], bool)
    if protein.sum() != 1 or len(protein) != _WAVELENGTHS + 1:
        raise InputError(
            "the wheat data need a column named protein and six reflectances, but the columns are "
            f"{', '.join(map(str, data.columns[:12]))}; {_WHERE}"
        )
    if len(data) not in (_ROWS, _ROWS_WITH_VALIDATION):
        raise InputError(f"the wheat data have 24 or 50 rows, not {len(data)}; {_WHERE}")
    values = data.iloc[:_ROWS].to_numpy(float)
    for name, column in zip(data.columns, values.T, strict=True):
        if not np.isfinite(column).all():
            row = np.argmin(np.isfinite(column)) + 1
            raise InputError(f"the wheat data have no number in data row {row}, column {name!r}")
        if not np.ptp(column):
            raise InputError(f"column {name!r} is constant, so these are not the wheat data")
    values = autoscaled(values)
    return values[:, ~protein][:, _order(data.columns[~protein])], values[:, protein].ravel()


def _order(names: pd.Index) -> list[int]:
    """Reflectances that are numbered 1 to 6 may stand in any order; others count as they stand."""
    digits = [re.sub(r"\D", "", str(name)) for name in names]
    wanted = [str(number) for number in range(1, _WAVELENGTHS + 1)]
    return [*map(digits.index, wanted)] if sorted(digits) == wanted else [*range(_WAVELENGTHS)]


def figures(data: pd.DataFrame | None) -> Figures:
    """PCR and PLS choose their components by leave-one-out, as Kim's do.

    The signs in E and φ follow those of the singular vectors, which are arbitrary.
    """
    X, y = _calibration_set(data)
    models = {"OLS": OLS(), "PCR": PCR(selection="cv"), "PLS": PLS()}
    for model in models.values():
        model.fit(X, y)
    numbers = range(1, _WAVELENGTHS + 1)
    counts = [np.trace(model.e_matrix_) for model in models.values()]
    if models["OLS"].rank_ < _WAVELENGTHS:
        raise InputError("the six reflectances are dependent, so these are not the wheat data")
    return {
        **table("Components", ["k"], models, counts),
        **named_rows(
            "Coefficients", [f"x{j}" for j in numbers], {n: m.coef_ for n, m in models.items()}
        ),
        **named_rows(
            "Weights phi, absolute values", numbers, {n: abs(m.phi_) for n, m in models.items()}
        ),
        **named_rows(
            "Diagonal of E", numbers, {n: np.diag(models[n].e_matrix_) for n in ("OLS", "PCR")}
        ),
        **table("E of PLS, absolute values", numbers, numbers, abs(models["PLS"].e_matrix_)),
    }
