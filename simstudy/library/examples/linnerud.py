"""Aluja-Banet's slides (2016): least squares and PCR of three exercises on three measurements."""

import numpy as np
import pandas as pd
from sklearn.datasets import load_linnerud

from simstudy.core.arrays import Floats
from simstudy.errors import InputError
from simstudy.estimators import OLS, PCR, varimax
from simstudy.library.examples.figures import Figures, autoscaled, named_rows, table

PREDICTORS = ("Weight", "Waist", "Pulse")
RESPONSES = ("Tractions", "Push.ups", "Jumps")
_COMPONENTS = ("PC1", "PC2", "PC3")
_COUNTS = ("0 components", "1 component", "2 components", "3 components")
_ATHLETES = range(1, 21)
_SHOWN_OF_THREE = 4  # the slides cut the fitted values and residuals of three components short


def figures(data: pd.DataFrame | None = None) -> Figures:
    """The data come with scikit-learn, which has the two blocks the other way round."""
    if data is not None:
        raise InputError("the Linnerud data come with scikit-learn, so this example takes no file")
    exercises, measurements = load_linnerud(return_X_y=True)
    X, Y = autoscaled(measurements), autoscaled(exercises)
    first_scores = PCR(1).fit(X, Y).diagnostics().scores
    on_first = OLS(fit_intercept=False).fit(first_scores, Y)
    return {
        **_least_squares(X, Y),
        **_principal_components(X, Y),
        **_validation(X, Y),
        **_pcr_fits(X, Y),
        **_tests("Regression on PC1, absolute values", on_first, 0, absolute=True),
        **_accuracy("Regression on PC1", on_first),
    }


def _tests(section: str, model: OLS, column: int, absolute: bool = False) -> Figures:
    sign = np.sign(model.coef_[:, column]) if absolute else 1
    rows = {
        "Estimate": sign * model.coef_[:, column],
        "Standard error": model.standard_errors_[:, column],
        "t": sign * model.t_values_[:, column],
        "p": model.p_values_[:, column],
    }
    return named_rows(section, RESPONSES, rows)


def _accuracy(name: str, model: OLS) -> Figures:
    fit = {
        "Residual standard error": model.residual_sd_,
        "Residual df": [model.residual_df_] * len(RESPONSES),
        "R2": model.r2_,
        "Adjusted R2": model.adjusted_r2_,
        "F": model.f_value_,
        "p": model.f_p_value_,
    }
    test = model.manova()
    manova = {
        "Df": test.hypothesis_df,
        "Residual df": test.error_df,
        "Pillai": test.pillai,
        "F": test.pillai_f,
        "Numerator df": test.pillai_df[0],
        "Denominator df": test.pillai_df[1],
        "p": test.pillai_p,
    }
    return {
        **named_rows(f"{name}: fit", RESPONSES, fit),
        **table(f"{name}: MANOVA", manova, ["Value"], list(manova.values())),
    }


def _least_squares(X: Floats, Y: Floats) -> Figures:
    """The slides fit the standardized blocks without an intercept."""
    model = OLS(fit_intercept=False).fit(X, Y)
    quartiles = np.quantile(Y - model.predict(X), [0, 0.25, 0.5, 0.75, 1], axis=0)
    found = table("Correlations", PREDICTORS, RESPONSES, X.T @ Y / (len(X) - 1))
    found |= table("Least squares: coefficients", PREDICTORS, RESPONSES, model.coef_.T)
    for column, name in enumerate(PREDICTORS):
        found |= _tests(f"Least squares: {name}", model, column)
    labels = ["Minimum", "First quartile", "Median", "Third quartile", "Maximum"]
    found |= table("Least squares: residuals", labels, RESPONSES, quartiles)
    means = [model.r2_.mean(), model.r2_cv_.mean()]
    found |= table("Least squares: means", ["R2", "R2cv"], ["Value"], means)
    return found | _accuracy("Least squares", model)


def _eigenvalues(section: str, block: Floats, other: Floats) -> Figures:
    found = PCR(3).fit(block, other).diagnostics()
    rows = {
        "Eigenvalue": found.variances,
        "% explained": 100 * found.x_explained,
        "% cumulated": 100 * found.x_explained.cumsum(),
    }
    return named_rows(section, _COMPONENTS, dict(rows))


def _principal_components(X: Floats, Y: Floats) -> Figures:
    """The sign of a component is arbitrary, so what depends on it is given in absolute value."""
    found = PCR(3).fit(X, Y).diagnostics()
    rotated = varimax(found.x_correlations[:, :2], like_r=True)
    squares = np.square(found.y_loadings).sum(axis=0)
    shares = [squares, squares / len(RESPONSES), squares.cumsum() / len(RESPONSES)]
    share_names = ["SS loadings", "Proportion", "Cumulative"]
    first = [found.communality[0], found.redundancy[0]]
    return {
        **_eigenvalues("PCA of X", X, Y),
        **_eigenvalues("PCA of Y", Y, X),
        **table(
            "Varimax where R stops, unconverged; absolute values",
            [*PREDICTORS, "Variance"],
            _COMPONENTS[:2],
            np.vstack([abs(rotated), np.square(rotated).sum(axis=0)]),
        ),
        **table("Scores, absolute values", _ATHLETES, _COMPONENTS, abs(found.scores)),
        **table("Y-loadings, absolute values", RESPONSES, _COMPONENTS, abs(found.y_loadings)),
        **table("Y-loadings: sums of squares", share_names, _COMPONENTS, np.array(shares)),
        **table("One component", ["Communality", "Redundancy"], ["Value"], first),
    }


def _validation(X: Floats, Y: Floats) -> Figures:
    model = PCR(selection="cv").fit(X, Y)
    return {
        **table("PCR: RMSEP by CV", _COUNTS, RESPONSES, model.rmsep_),
        **table("PCR: RMSEP by adjCV", _COUNTS, RESPONSES, model.rmsep_adjusted_),
        **table("PCR: R2cv", _COUNTS, RESPONSES, 1 - model.rmsep_**2 / Y.var(axis=0)),
    }


def _pcr_fits(X: Floats, Y: Floats) -> Figures:
    found: Figures = {}
    for count in (1, 2, 3):
        model, name = PCR(count).fit(X, Y), f"PCR, {_COUNTS[count]}"
        shown = slice(_SHOWN_OF_THREE if count == 3 else None)
        fitted = model.predict(X[shown])
        found |= table(f"{name}: coefficients", PREDICTORS, RESPONSES, model.coef_.T)
        found |= table(f"{name}: fitted values", _ATHLETES[shown], RESPONSES, fitted)
        found |= table(f"{name}: residuals", _ATHLETES[shown], RESPONSES, Y[shown] - fitted)
    return found
