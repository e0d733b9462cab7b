import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import simstudy
from simstudy import plots
from simstudy.drawing import style
from simstudy.report.page import Section, page
from tests.report import build
from tests.report.test_figures import assert_within_the_page

SIZES = [(4, 4), (4, 8)]
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def result():
    """In a shuffled order, and with a gap."""
    rng = np.random.default_rng(1)
    index = pd.MultiIndex.from_product([[0, 1], ["a", "b"], range(60)])
    frame = index.to_frame(index=False, name=["sizes", "method", "replicate"])
    frame["sizes"] = [SIZES[each] for each in frame["sizes"]]
    estimate, se = rng.standard_t(3, len(frame)), rng.uniform(0.5, 1.5, len(frame))
    estimate[70] = np.nan
    frame = frame.assign(estimate=estimate, se=se, truth=0.0, loss=estimate**2)
    frame = frame.assign(ci_low=estimate - 1.96 * se, ci_high=estimate + 1.96 * se)
    findings = build.findings({"sizes": SIZES}, "AB", published=False, replicates=60)
    return simstudy.Result(findings, None, frame.sample(frac=1, random_state=0))


def own(result, method):
    frame = result.replicates.dropna()
    return frame[(frame["method"] == method) & frame["sizes"].isin(SIZES[:1])]


def test_the_zip_plot_stacks_intervals_by_z_with_the_misses_on_top(result):
    panel = plots.zip_plot(result, sizes=[4, 4]).axes[1]
    rows = own(result, "b").assign(z=lambda each: abs(each.estimate / each.se)).sort_values("z")
    lines, covered = panel.collections[0], (rows["z"] <= 1.96).tolist()
    assert np.allclose([each[:, 0] for each in lines.get_segments()], rows[["ci_low", "ci_high"]])
    assert [to_hex(each) != style.ALERT.lower() for each in lines.get_colors()] == covered
    assert panel.get_title().endswith(f"B\n{np.mean(covered):.1%} of 59")


def test_a_box_has_the_median_and_tukeys_whiskers(result):
    panel = plots.box_plots(result, "loss", sizes=(4, 4)).axes[0]
    values = own(result, "a")["loss"]
    first, median, third = values.quantile([0.25, 0.5, 0.75])
    inside = values <= third + 1.5 * (third - first)
    whiskers, *_, middle = panel.collections[:4]
    assert whiskers.get_segments()[0][:, 0].tolist() == [values.min(), values[inside].max()]
    assert middle.get_segments()[0][0, 0] == pytest.approx(median)
    assert list(panel.lines[0].get_xdata()) == sorted(values[~inside]) != []


def test_estimates_stand_against_their_own_errors(result):
    points = plots.estimate_against_se(result).axes
    (panel,) = (each for each in points if each.get_title() == "sizes = (4, 4)\nA")
    assert np.array_equal(panel.lines[0].get_xydata(), own(result, "a")[["se", "estimate"]])


def test_methods_are_paired_by_replicate(result):
    (panel,) = plots.method_against_method(result, reference="b", sizes=(4, 4)).axes
    wide = pd.concat(
        [own(result, each).set_index("replicate")["estimate"] for each in "ba"], axis=1
    )
    assert sorted(panel.lines[0].get_xydata().tolist()) == sorted(wide.dropna().to_numpy().tolist())


def test_a_lollipop_runs_from_the_target_to_the_estimate():
    findings = build.findings(methods="A")
    findings.study["metrics"][0]["best"] = 0.95
    sticks = plots.lollipop(simstudy.Result(findings, None)).axes[0].collections[0].get_segments()
    assert [each[:, 0].tolist() for each in sticks] == [
        [0.95, e] for e in findings.summary.estimate
    ]


@pytest.mark.parametrize("name", ["zip_plot", "box_plots", "method_against_method", "lollipop"])
def test_a_plot_fits_its_page(result, name):
    assert_within_the_page(getattr(plots, name)(result))


def test_what_is_wrong_or_lacking_is_named(result):
    with pytest.raises(simstudy.InputError, match="did you mean 'sizes'"):
        plots.zip_plot(result, size=3)
    with pytest.raises(simstudy.InputError, match="unknown value of sizes"):
        plots.lollipop(result, sizes=[9, 9])
    bare = simstudy.Result(result._findings, None, result.replicates.drop(columns="se"))
    with pytest.raises(simstudy.InputError, match="needs each replicate's estimate and se"):
        plots.estimate_against_se(bare)


def test_the_report_shows_the_plots_that_apply(result, monkeypatch):
    monkeypatch.setattr("simstudy.drawing.files.figure_bytes", lambda *_: b"")
    losses = result.replicates[["sizes", "method", "replicate", "loss"]]
    frames = [result.replicates, losses, losses.assign(loss=(losses.loss > 1) * 1.0), None]
    report = page([Section(result._findings, lambda each=each: each) for each in frames])
    assert [part.count("<img") for part in report.split("<section")[1:]] == [5, 3, 1, 1]
