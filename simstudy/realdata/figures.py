"""Which plots a fit has, by the names of their files."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from matplotlib.figure import Figure

from simstudy.drawing.files import default_settings, figure_bytes
from simstudy.realdata import model_plots
from simstudy.realdata.dataset import Dataset
from simstudy.realdata.outcome import Fit, Outcome

Drawer = Callable[[], Figure]


class Plots(Mapping[str, Figure]):
    def __init__(self, outcome: Outcome) -> None:
        self._drawers = {
            f"{outcome.name_of(fit)}-{kind}": draw
            for fit in outcome.fits
            for kind, draw in _drawers(outcome.data, fit)
        }

    def __getitem__(self, name: str) -> Figure:
        return self._drawers[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._drawers

    def __iter__(self) -> Iterator[str]:
        return iter(self._drawers)

    def __len__(self) -> int:
        return len(self._drawers)

    def __repr__(self) -> str:
        return f"Plots({', '.join(self)})"

    def files(self, name: str) -> dict[str, bytes]:
        """The same whatever the user's matplotlibrc says."""
        with default_settings():
            figure = self[name]
            return {f"{name}.{kind}": figure_bytes(figure, kind) for kind in ("pdf", "png")}


def _drawers(data: Dataset, fit: Fit) -> Iterator[tuple[str, Drawer]]:
    model, Y = fit.model, data.Y[fit.responses]
    yield "fitted", partial(model_plots.fitted_against_observed, model, data.X, Y)
    if fit.validated is not None:
        label = "Predicted without the row's fold"
        yield "validated", partial(model_plots.against_observed, model, fit.validated, Y, label)
    if hasattr(model, "coef_"):
        yield "coefficients", partial(model_plots.coefficients, model)
    if hasattr(model, "rmsep_"):
        yield "tuning", partial(model_plots.validation_curve, model)
    components = len(model.diagnostics(2).variances) if hasattr(model, "diagnostics") else 0
    if components:
        yield "scree", partial(model_plots.scree, model)
        yield "loadings", partial(model_plots.loadings, model)
    if components > 1:
        yield "biplot", partial(model_plots.biplot, model, labels=list(data.X.index))
        yield "correlations", partial(model_plots.correlation_circle, model)
