from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from simstudy import estimators as e
from simstudy.drawing.files import figure_bytes
from simstudy.errors import InputError
from simstudy.realdata import model_plots as plots
from tests.estimators.cases import close, draw

X, Y = draw(0, q=2)
MODEL = e.PLS().fit(X, Y)
OF_A_MODEL = [
    plots.scree,
    plots.validation_curve,
    plots.biplot,
    plots.correlation_circle,
    plots.loadings,
    plots.coefficients,
]


def heights(axes):
    return [bar.get_height() for bar in axes.patches]


def line(figure, label):
    return next(line for line in figure.axes[0].lines if line.get_label().startswith(label))


def test_each_plot_draws_the_models_numbers():
    found = MODEL.diagnostics(4)
    close(heights(plots.scree(MODEL).axes[0]), 100 * found.x_explained)
    close(line(plots.validation_curve(MODEL), "adjCV").get_ydata(), MODEL.rmsep_adjusted_[:, 0])
    close(line(plots.biplot(MODEL, (3, 1)), "Rows").get_xydata(), found.scores[:, [2, 0]])
    circle = plots.correlation_circle(MODEL)
    close(line(circle, "Responses").get_xydata(), found.y_correlations[:, :2])
    close(heights(plots.loadings(MODEL, 2).axes[1]), found.loadings[:, 1])
    close(heights(plots.coefficients(MODEL).axes[1]), MODEL.coef_[1])
    points = plots.fitted_against_observed(MODEL, X, Y).axes[1].lines[1].get_xydata()
    close(points, np.c_[Y[:, 1], MODEL.predict(X)[:, 1]])


def test_ridge_is_drawn_against_its_penalty():
    model = e.Ridge().fit(X, Y)
    close(line(plots.validation_curve(model), "Validated").get_xdata(), model.alphas_)


@pytest.mark.parametrize("plot", OF_A_MODEL)
def test_401_columns_with_names_that_look_like_mathematics(plot):
    X, y = draw(0, p=401)
    frame = pd.DataFrame(X, columns=[rf"$\bad{j}$" for j in range(401)])
    figure = plot(e.PCR(2).fit(frame, pd.Series(y, name=r"$\bad$")))
    assert figure_bytes(figure, "pdf").startswith(b"%PDF")
    assert len(figure.axes[-1].texts) + len(figure.axes[-1].get_xticklabels()) < 50


@pytest.mark.parametrize("plot", [plots.biplot, plots.correlation_circle])
def test_names_of_points_that_nearly_coincide_do_not_overlap(plot):
    X, y = draw(0, n=60, p=8)
    figure = plot(e.PCR(2).fit(X + 30 * X[:, :1], y))
    figure.draw_without_rendering()
    names = [text for text in figure.axes[0].texts if text.get_text()]
    assert {f"x{j}" for j in range(8)} <= {name.get_text() for name in names}
    boxes = [name.get_window_extent() for name in names]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


@pytest.mark.parametrize(
    ("draw_it", "message"),
    [
        (lambda: plots.scree(e.PCR()), "fitted model"),
        (lambda: plots.loadings(e.OLS().fit(X, Y)), "PCR, PLS or CSR"),
        (lambda: plots.validation_curve(e.PLS(2).fit(X, Y)), "cross-validated"),
        (lambda: plots.coefficients(e.KernelPCR().fit(X, Y)), "linear model"),
        (lambda: plots.biplot(e.PCR().fit(X[:, :1], Y)), "needs 2 components"),
        (lambda: plots.biplot(MODEL, labels="ab"), "2 labels for 20 rows"),
        (lambda: plots.correlation_circle(MODEL, (0, 1)), "numbers from 1"),
        (lambda: plots.fitted_against_observed(MODEL, X, Y[:, 0]), "shape"),
    ],
)
def test_a_plot_that_cannot_be_drawn_says_why(draw_it, message):
    with pytest.raises(InputError, match=message):
        draw_it()
