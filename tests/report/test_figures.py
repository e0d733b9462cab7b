import io

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text
from PIL import Image

from simstudy.drawing import style
from simstudy.drawing.files import figure_bytes
from simstudy.errors import InputError
from simstudy.report import figures
from simstudy.report.view import View
from tests.report import build

SINGLE = ["comparison", "differences", "sweep_curves", "winner_map", "nested_loop"]
pytestmark = pytest.mark.filterwarnings("error", "ignore:Glyph .* missing")


def texts(figure):
    return [each.get_text() for each in figure.findobj(Text)]


def legend(figure):
    labels = [text.get_text() for text in figure.legends[0].texts]
    return dict(zip(labels, figure.legends[0].legend_handles, strict=True))


def assert_within_the_page(figure):
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    drawn, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    assert min(drawn.x0, drawn.y0, width - drawn.x1, height - drawn.y1) > -0.02


@pytest.mark.parametrize("name", SINGLE)
@pytest.mark.parametrize(
    "case",
    [
        *(f"means, {case}" for case in ["one cell", "one method", "one replicate", "awkward"]),
        *(f"means, {case}" for case in ["all empty", "no rows"]),
        "example",
    ],
)
def test_every_figure_copes_with_overrides(name, case):
    assert_within_the_page(getattr(figures, name)(View(build.cases()[case])))


@pytest.mark.parametrize(
    "case",
    ["sweep", "grouped", "averaged", "failing", "huge values", "many axes", "means, odd values"],
)
def test_the_main_figure_fits(case):
    assert_within_the_page(figures.main_figure(View(build.cases()[case])))


def test_auto_is_the_comparison_for_a_table_and_curves_with_a_map_otherwise():
    assert "published" in legend(figures.main_figure(View(build.findings())))
    for options in ({"changed": True}, {"table": ""}):
        assert "Best by Loss" in texts(figures.main_figure(View(build.findings(**options))))
    assert "Best by Loss" not in texts(figures.main_figure(View(build.findings({}, changed=True))))


def test_the_comparison_draws_ours_and_the_published_figures():
    findings = build.findings(methods="A")
    ours, published, differing = figures.comparison(View(findings)).axes[0].lines
    assert list(ours.get_xdata()) == findings.summary["estimate"].tolist()
    assert list(published.get_xdata()) == findings.summary["published"].tolist()
    assert list(differing.get_xdata()) == [1.8]


def test_a_published_figure_agrees_exactly_if_it_lies_in_the_pale_bar():
    findings = build.findings(methods="A")
    bars = figures.comparison(View(findings)).axes[0].collections[0].get_segments()
    inside = [
        low <= figure <= high
        for ((low, _), (high, _)), figure in zip(bars, findings.summary["published"], strict=True)
    ]
    assert inside == (findings.summary["verdict"] == "agrees").tolist() == [False, True, True]


def test_the_pale_bar_is_the_band_of_the_findings_and_a_bound_gives_it_one_end():
    findings = build.findings(methods="A")
    findings.summary["band_low"] = [1.9, 2.0, -np.inf]
    findings.summary["band_high"] = [2.9, 2.3, 2.4]
    bars = figures.comparison(View(findings)).axes[0].collections[0].get_segments()
    *closed, (low, high) = (bar[:, 0].tolist() for bar in bars)
    assert (closed, high) == ([[1.9, 2.9], [2.0, 2.3]], 2.4)
    assert -np.inf < low < findings.summary.loc[2, ["estimate", "published"]].min()


def test_a_nested_loop_adds_z_for_a_table_and_the_shortfall_otherwise():
    assert "z against published" in texts(figures.nested_loop(View(build.findings())))
    panel = figures.nested_loop(View(build.findings(changed=True))).axes[1]
    assert panel.get_ylabel() == "Behind the best"
    assert np.nanmin(np.concatenate([line.get_ydata() for line in panel.lines])) == 0


def test_many_differences_are_all_drawn_in_a_panel_for_each_pair():
    findings = build.findings({"m": range(30)}, published=False)
    *panels, _ = figures.differences(View(findings)).axes
    assert [panel.get_title("left") for panel in panels] == ["A − B", "A − C", "B − C"]
    assert list(panels[1].lines[1].get_ydata()) == findings.tests["difference"].tolist()[1::3]


def test_panels_share_a_scale_unless_one_dwarfs_the_rest():
    findings = build.findings({"n": [1, 2, 3], "m": [10, 20, 40, 80]}, "A")
    first, second, _ = figures.sweep_curves(View(findings)).axes
    assert (first.get_ylim(), first.get_xscale()) == (second.get_ylim(), "log")
    findings.summary.loc[0, "estimate"] = 30
    assert figures.sweep_curves(View(findings)).axes[1].get_ylim()[1] < 3


def test_a_png_keeps_the_colours_of_its_areas():
    figure = figures.main_figure(View(build.cases()["sweep"]))
    image = Image.open(io.BytesIO(figure_bytes(figure, "png"))).convert("RGB")
    counts = {colour: count for count, colour in image.getcolors()}
    assert min(counts[255, 255, 255], counts[0xE2, 0xE2, 0xE2]) > 5000


def test_many_published_figures_are_drawn_as_z():
    findings = build.cases()["grouped"]
    lines = figures.comparison(View(findings)).axes[0].lines
    drawn = np.concatenate([line.get_ydata() for line in lines])
    assert set(findings.summary["z"]) <= set(drawn)


def test_curves_run_along_the_longest_axis_in_ascending_order():
    findings = build.findings({"m": [8, 1, 3], "n": [30, 60]}, "A")
    panel = figures.sweep_curves(View(findings)).axes[1]
    expected = findings.summary.query("n == 60").sort_values("m")
    assert panel.get_title() == "n = 60"
    assert panel.lines[0].get_xydata().tolist() == expected[["m", "estimate"]].to_numpy().tolist()


def test_a_tie_is_grey_and_shows_each_tied_method():
    findings = build.findings({"m": range(8)}, "AB", published=False)
    assert findings.winners["significant"].tolist() == [True] * 7 + [False]
    figure = figures.winner_map(View(findings))
    colours = [to_hex(pixel) for pixel in figure.axes[0].images[0].get_array()[0]]
    a, b, tie = (to_hex(each) for each in [style.colour(0), style.colour(1), "#E2E2E2"])
    assert colours == [a, b, b, b, a, a, a, tie]
    assert all(7 in np.round(line.get_xdata()) for line in figure.axes[0].lines)
    assert "tie at 5%" in legend(figure)


@pytest.mark.parametrize("name", ["comparison", "sweep_curves", "winner_map", "nested_loop"])
def test_a_method_keeps_its_look_wherever_it_stands(name):
    findings = build.findings()
    findings.study["methods"][2]["colour"] = 7
    handle = legend(getattr(figures, name)(View(findings)))["C"]
    assert (handle.get_color(), handle.get_marker()) == (style.colour(7), style.marker(7))


def test_labels_are_not_read_as_mathematics():
    labels = [*build.AWKWARD, r"$\nosuchcommand$", "_private"]
    figure = figures.comparison(View(build.findings(methods=labels)))
    assert [text.replace(r"\$", "$") for text in legend(figure)][: len(labels)] == labels
    assert figure_bytes(figure, "pdf").startswith(b"%PDF")


def test_a_wrong_metric_is_named():
    findings = build.findings(metrics=["Loss", "Risk"])
    with pytest.raises(InputError, match="did you mean 'risk'"):
        figures.sweep_curves(View(findings), "riks")
    with pytest.raises(InputError, match="metrics=risk"):
        figures.winner_map(View(findings), "risk")
