"""The figures that `simstudy fit` writes for one fitted model."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from simstudy.drawing.style import figure_bytes
from simstudy.realdata import model_plots
from simstudy.realdata.fitted import Analysis, Data, Fit


def figure_files(analysis: Analysis, fit: Fit) -> dict[str, bytes]:
    """A method that takes the responses one by one has their positions in its files' names."""
    stem, responses = fit.method, list(analysis.data.Y)
    if fit.responses != responses:
        stem += f"-{responses.index(fit.responses[0]) + 1}"
    files = {}
    for kind, figure in _figures(analysis.data, fit):
        files[f"{stem}-{kind}.pdf"] = figure_bytes(figure, "pdf")
        files[f"{stem}-{kind}.png"] = figure_bytes(figure, "png")
    return files


def _figures(data: Data, fit: Fit) -> Iterator[tuple[str, Figure]]:
    model, Y = fit.model, data.Y[fit.responses]
    yield "fitted", model_plots.fitted_against_observed(model, data.X, Y)
    if fit.validated is not None:
        label = "Predicted without the row's fold"
        yield "validated", model_plots.against_observed(model, fit.validated, Y, label)
    if hasattr(model, "coef_"):
        yield "coefficients", model_plots.coefficients(model)
    if hasattr(model, "rmsep_"):
        yield "tuning", model_plots.validation_curve(model)
    components = len(model.diagnostics(2).variances) if hasattr(model, "diagnostics") else 0
    if components:
        yield "scree", model_plots.scree(model)
        yield "loadings", model_plots.loadings(model)
    if components > 1:
        yield "biplot", model_plots.biplot(model, labels=list(data.X.index))
        yield "correlations", model_plots.correlation_circle(model)
