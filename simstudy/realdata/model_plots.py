"""Plots of a fitted estimator. Each returns a Matplotlib figure."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from simstudy.core.arrays import Floats, Ints
from simstudy.core.classics.diagnostics import Diagnostics
from simstudy.drawing import style
from simstudy.errors import InputError
from simstudy.realdata.point_names import Name, place_names

_MOST_NAMES = 20  # more variables than this are drawn as a curve, with some of them named
_MOST_ROW_LABELS = 40
_MOST_PANELS = 12
_NAME_WIDTH = 18
_SMALL = style.FONT_SIZE - 1
_TINY = 6


def _attribute(model: Any, name: str, needs: str) -> Any:
    if not hasattr(model, "intercept_"):
        raise InputError(f"this plot needs a fitted model, and this {type(model).__name__} is not")
    if not hasattr(model, name):
        raise InputError(f"this plot needs {needs}, which this {type(model).__name__} is not")
    return getattr(model, name)


def _diagnostics(model: Any, count: int | None, least: int = 1) -> Diagnostics:
    found: Diagnostics = _attribute(model, "diagnostics", "a PCR, PLS or CSR model")(count)
    if len(found.variances) < least:
        raise InputError(f"this plot needs {least} components; there are {len(found.variances)}")
    return found


def _plane(model: Any, components: tuple[int, int]) -> tuple[Diagnostics, list[int], Figure, Axes]:
    """The diagnostics, the positions of the two components, and square axes named for them."""
    if len(set(components)) != 2 or len(components) != 2 or min(components) < 1:
        raise InputError(f"components must be two different numbers from 1, not {components!r}")
    found = _diagnostics(model, max(components), least=max(components))
    figure = style.new_figure(5.2, 5)
    (axes,) = style.new_axes(figure)
    for axis, number in zip((axes.xaxis, axes.yaxis), components, strict=True):
        axis.set_label_text(f"Component {number} ({found.x_explained[number - 1]:.1%} of X)")
    axes.axhline(0, color=style.FAINT, zorder=0)
    axes.axvline(0, color=style.FAINT, zorder=0)
    axes.set_aspect("equal", adjustable="datalim")
    return found, [number - 1 for number in components], figure, axes


def _predictors(model: Any, one_line: bool = False) -> list[str]:
    names = getattr(model, "feature_names_in_", [f"x{j}" for j in range(model.n_features_in_)])
    if one_line:
        return [style.plain(name if len(name) <= 30 else f"{name[:29]}…") for name in names]
    return [style.plain(name, _NAME_WIDTH) for name in names]


def _responses(model: Any, count: int) -> list[str]:
    names = getattr(model, "response_names_", [f"y{j}" for j in range(count)])
    return [style.plain(name, _NAME_WIDTH) for name in names]


def _panels(
    titles: list[str], across: int, height: float, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A titled panel each; beyond a dozen, the figure says how many are left out."""
    count = min(len(titles), _MOST_PANELS)
    across = min(across, count)
    rows = ceil(count / across)
    figure = style.new_figure(height=max(3.2, rows * height + 0.6))
    panels = style.new_axes(figure, rows, across, **options)
    for spare in panels[count:]:
        spare.remove()
    for axes, title in zip(panels[:count], titles, strict=False):
        axes.set_title(title.replace("\n", " "), fontsize=style.FONT_SIZE, loc="left")
    if count < len(titles):
        figure.suptitle(f"The first {count} of {len(titles)}", fontsize=style.FONT_SIZE)
    return figure, panels[:count]


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside upper right", ncols=3, frameon=False, fontsize=_SMALL
    )


def _profiles(model: Any, values: Floats, titles: list[str], label: str) -> Figure:
    """A panel for each row of values (panels, p): bars for a few columns, else a curve."""
    names = _predictors(model)
    positions = np.arange(len(names))
    figure, panels = _panels(titles, 1, 1.5, sharex=True)
    stems = {}
    for axes, row in zip(panels, values, strict=False):
        axes.axhline(0, color=style.MUTED, linewidth=0.6)
        if len(names) <= _MOST_NAMES:
            axes.bar(positions, row, 0.6, color=style.colour(0))
        elif row.all():
            axes.plot(positions, row, color=style.colour(0), linewidth=1)
        else:
            used = np.flatnonzero(row)
            axes.vlines(used, 0, row[used], color=style.colour(0), linewidth=1)
            axes.plot(used, row[used], "o", color=style.colour(0), markersize=2.5)
            axes.margins(y=0.12)
            stems[axes] = np.column_stack([used, row[used]])
        axes.set_ylabel(label)
    step = 1 if len(names) <= _MOST_NAMES else ceil(len(names) / 12)
    slanted = sum(map(len, names[::step])) > 50
    slant: dict[str, Any] = {"rotation": 45, "ha": "right"} if slanted else {}
    ticks = _predictors(model, one_line=True) if slanted else names
    panels[-1].set_xticks(positions[::step], ticks[::step], **slant)
    for axes, tips in stems.items():
        largest = tips[np.argsort(-np.abs(tips[:, 1]))[:6]]
        named = [Name(names[int(tip[0])], tip, style.INK, _TINY) for tip in largest]
        place_names(axes, named, tips, np.stack([tips * [1, 0], tips]))
    return figure


def _outermost(points: Floats) -> Ints:
    """The point farthest from the origin in each eighth of the plane, unless it is far inside."""
    radii = np.hypot(*points.T)
    eighths = np.floor(np.arctan2(*points.T) / (np.pi / 4))
    farthest = np.array([np.argmax(radii * (eighths == eighth)) for eighth in np.unique(eighths)])
    return np.extract(radii[farthest] >= 0.3 * radii.max(), farthest)


def _variables(axes: Axes, points: Floats, names: list[str], slot: int, label: str) -> list[Name]:
    """Rays from the origin, and their names; of many variables, only the outermost."""
    colour, few = style.colour(slot), len(names) <= _MOST_NAMES
    size = 4 if few else 1.5
    axes.plot(*points.T, style.marker(slot), color=colour, markersize=size, label=label)
    named = np.arange(len(names)) if few else _outermost(points)
    for point in points[named]:
        axes.plot(*np.array([[0, 0], point]).T, color=colour, linewidth=0.8 if few else 0.4)
    return [Name(names[j], points[j], colour if few else style.INK, _SMALL) for j in named]


def _rays(names: list[Name]) -> Floats:
    tips = np.array([name.point for name in names])
    return np.stack([0 * tips, tips])


def scree(model: Any, n_components: int = 20) -> Figure:
    """The share of X's variance in each of the first components, and its running total."""
    shares = 100 * _diagnostics(model, n_components).x_explained
    numbers = np.arange(1, len(shares) + 1)
    figure = style.new_figure(height=3.4)
    (axes,) = style.new_axes(figure)
    used = numbers <= model.n_components_
    for chosen, colour, label in ((used, style.colour(0), "Used"), (~used, "#BBBBBB", "Left out")):
        if chosen.any():
            axes.bar(numbers[chosen], shares[chosen], 0.6, color=colour, label=label)
    axes.plot(
        numbers, shares.cumsum(), "o-", color=style.colour(1), markersize=3, label="Cumulative"
    )
    axes.set(xlabel="Component", ylabel="Variance of X (%)", ylim=(0, 104))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    _legend(figure, axes)
    return figure


def validation_curve(model: Any) -> Figure:
    """RMSEP against the number of components, or against ridge's penalty, with the choice."""
    rmsep = _attribute(model, "rmsep_", "a cross-validated PCR, PLS, KernelPCR or Ridge model")
    adjusted = getattr(model, "rmsep_adjusted_", None)
    ridge = hasattr(model, "alphas_")
    steps = model.alphas_ if ridge else np.arange(len(rmsep))
    chosen = model.alpha_ if ridge else model.n_components_
    figure, panels = _panels(_responses(model, rmsep.shape[1]), 3, 2.2)
    for response, axes in enumerate(panels):
        marker = "o" if len(steps) <= 30 else ""
        axes.plot(
            steps, rmsep[:, response], color=style.colour(0), marker=marker, ms=3, label="Validated"
        )
        if adjusted is not None:
            axes.plot(steps, adjusted[:, response], "--", color=style.colour(1), label="adjCV")
        axes.axvline(chosen, color=style.MUTED, linestyle=":", label="Chosen")
        axes.set_xlabel("Penalty" if ridge else "Components")
        if ridge and steps.any():
            axes.set_xscale("log")
        else:
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        if (ceiling := 2 * rmsep[0, response]) < axes.get_ylim()[1] and 0 < ceiling < np.inf:
            axes.set_ylim(0, ceiling)  # models near the rank would flatten the rest
    panels[0].set_ylabel("RMSEP")
    _legend(figure, panels[0])
    return figure


def biplot(
    model: Any, components: tuple[int, int] = (1, 2), labels: Sequence[object] | None = None
) -> Figure:
    """The rows' scores, with the columns' loadings stretched to the same reach.

    The 40 outermost rows are named where there is room, by `labels` or by their number from 1.
    """
    found, pair, figure, axes = _plane(model, components)
    scores, directions = found.scores[:, pair], found.loadings[:, pair]
    if labels is not None and len(labels) != len(scores):
        raise InputError(f"there are {len(labels)} labels for {len(scores)} rows")
    axes.plot(*scores.T, ".", color=style.MUTED, markersize=4, label="Rows")
    stretch = 0.8 * np.abs(scores).max() / np.abs(directions).max()
    tips = stretch * directions
    columns = _variables(axes, tips, _predictors(model), 0, f"Loadings × {stretch:.3g}")
    axes.margins(0.15)
    _legend(figure, axes)
    texts = list(range(1, len(scores) + 1) if labels is None else labels)
    outermost = np.argsort(-np.hypot(*scores.T), kind="stable")[:_MOST_ROW_LABELS]
    rows = [
        Name(style.plain(str(texts[i]), _NAME_WIDTH), scores[i], style.MUTED, _TINY, optional=True)
        for i in outermost
    ]
    place_names(axes, columns + rows, np.vstack([scores, tips]), _rays(columns))
    return figure


def correlation_circle(model: Any, components: tuple[int, int] = (1, 2)) -> Figure:
    """The correlation of each predictor and response with two components."""
    found, pair, figure, axes = _plane(model, components)
    axes.add_patch(Circle((0, 0), 1, fill=False, color=style.MUTED, linewidth=0.6))
    responses = _responses(model, len(found.y_correlations))
    x_points, y_points = found.x_correlations[:, pair], found.y_correlations[:, pair]
    names = _variables(axes, x_points, _predictors(model), 0, "Predictors")
    names += _variables(axes, y_points, responses, 1, "Responses")
    axes.margins(0.14)
    _legend(figure, axes)
    rim = np.exp(1j * np.linspace(0, 2 * np.pi, 120))
    place_names(
        axes, names, np.vstack([x_points, y_points, np.c_[rim.real, rim.imag]]), _rays(names)
    )
    return figure


def loadings(model: Any, n_components: int | None = None) -> Figure:
    """Each column's loading on the first components: by default the model's, up to four."""
    used = _attribute(model, "n_components_", "a PCR, PLS or CSR model")
    found = _diagnostics(model, n_components or int(np.clip(np.max(used), 1, 4)))
    titles = [f"Component {k} ({share:.1%} of X)" for k, share in enumerate(found.x_explained, 1)]
    return _profiles(model, found.loadings.T, titles, "Loading")


def coefficients(model: Any) -> Figure:
    """Each column's coefficient, in the data's units, with a panel for each response."""
    coef = np.atleast_2d(_attribute(model, "coef_", "a linear model"))
    return _profiles(model, coef, _responses(model, len(coef)), "Coefficient")


def fitted_against_observed(model: Any, X: Any, y: Any) -> Figure:
    """The model's predictions for X against y, with the line of equality."""
    return against_observed(model, _attribute(model, "predict", "a regressor")(X), y, "Fitted")


def against_observed(model: Any, predictions: Any, y: Any, label: str) -> Figure:
    """Any predictions of the model's responses against y."""
    fitted, observed = np.asarray(predictions, float), np.asarray(y, float)
    if len(observed) != len(fitted) or observed.size != fitted.size:
        raise InputError(f"y has shape {observed.shape}, but the predictions have {fitted.shape}")
    fitted, observed = fitted.reshape(len(fitted), -1), observed.reshape(len(fitted), -1)
    figure, panels = _panels(_responses(model, fitted.shape[1]), 3, 2.2)
    for axes, seen, predicted in zip(panels, observed.T, fitted.T, strict=False):
        ends = [np.nanmin([seen, predicted]), np.nanmax([seen, predicted])]
        axes.plot(ends, ends, color=style.MUTED, linewidth=0.8)
        axes.plot(seen, predicted, "o", color=style.colour(0), markersize=3.5, alpha=0.8)
        axes.set(xlabel="Observed", aspect="equal")
    panels[0].set_ylabel(label)
    return figure
