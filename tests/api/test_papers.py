"""The papers' tables, at small replicate counts."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simstudy
from simstudy.config.experiment import load_experiment
from simstudy.library import catalog
from simstudy.library.nagai2012.design import Multivariate
from simstudy.study.published import sharing_units
from tests.small import computed, least_squares, row, rows, run

pytestmark = pytest.mark.usefixtures("workdir")
RESULTS = Path(__file__).parents[2] / "results"
TABLES = [name for name, keys in catalog.experiments().items() if type(keys.get("table")) is int]


def test_table5_reuses_table4_and_matches_scipy():
    table4, table5 = run("table4", replicates=30), run("table5", replicates=30)
    assert (computed(table4), computed(table5), table5.manifest["fits_reused"]) == (270, 0, 270)
    assert len(rows(table5.tests, metric="pmse")) == 9
    for test in table5.tests.itertuples():
        a, b = (
            rows(table5.replicates, m=test.m, method=name)[test.metric]
            for name in (test.method_a, test.method_b)
        )
        expected = stats.ttest_rel(a, b)
        assert (test.p_value, test.ci_low, test.ci_high) == pytest.approx(
            (expected.pvalue, *expected.confidence_interval()), rel=1e-10
        )


def test_a_wrong_method_differs():
    def halved(X, y):
        return least_squares(X, y) / 2

    result = run("table4", m=13, replicates=300, methods=["pcr", {"mpcr": halved}])
    verdicts = rows(result.summary, metric="pmse").set_index("method").verdict
    assert verdicts.to_dict() == {"pcr": "agrees", "mpcr": "differs"}


def test_a_better_method_of_your_own_does_not_unseat_the_papers_winner():
    def oracle(X, y):
        return np.eye(X.shape[1])[0]

    (found,) = run("table12", n=60, m=1, replicates=60, add=oracle).winners.itertuples()
    assert (found.winner, found.published, found.verdict) == ("oracle", "mpcr", "agrees")
    assert "Judged against mpcr" in found.note


def test_z_has_our_error_and_the_papers():
    ours = row(run("table4", m=3, methods="pcr", replicates=250).summary, metric="pmse")
    variance = ours.mcse**2 * (1 + 250 / 1000) + 0.0001**2 / 12
    assert ours.z == pytest.approx((ours.estimate - 2.2540) / np.sqrt(variance))


def test_the_printed_rule_does_not_give_the_ridge_table(cli):
    line = "run mgr_table1 delta=0 n=30 jobs=1 confirm=false strict=true out=out"
    line += " methods=mgr_double,"
    assert cli(line + "mgr_cp_printed").status == 1
    summary = simstudy.load("out").summary
    assert rows(summary, method="mgr_cp_printed").verdict.tolist() == ["differs"] * 4
    assert rows(summary, method="mgr_double").verdict.tolist() == ["agrees"] * 4
    assert cli(line + "mgr_cp").status == 0


def test_twins_of_the_ridge_cells_share_their_x_and_nothing_else():
    cells = load_experiment("mgr_table1", {"kappa": 5, "rho_x": 0.2, "n": 30}).cells[:2]

    def data(cell):
        return [part[0] for part in Multivariate(**cell.values).draw(cell.address, range(1)).data]

    (x, y), (other_x, other_y) = map(data, sharing_units(cells))
    assert np.array_equal(x, other_x)
    assert not np.allclose(y, other_y)
    assert not any(np.allclose(x, data(cell)[0]) for cell in cells)


@pytest.mark.slow
def test_a_ridge_average_has_the_error_of_cells_that_share_their_x():
    result = run("mgr_table2", methods="mgr_double", replicates=2000, confirm=True)
    average, cells = row(result.averages, n=30), rows(result.summary, n=30)
    widths = cells.band_high - cells.band_low
    independent = np.linalg.norm(widths) / len(widths)
    assert 1.5 * independent < average.band_high - average.band_low < 1.3 * widths.mean()
    assert average.verdict == "agrees"
    assert average.estimate == pytest.approx(cells.estimate.mean())


def test_a_known_cause_is_given_only_for_the_papers_own_reading():
    found = run("table13", m=23, methods=["gpcr_h"], metrics=["pc2"], replicates=60).summary
    assert (found.verdict[0], "gpcr_h_optional" in found.cause[0]) == ("differs", True)
    other = run("table13", m=23, methods=[{"gpcr_h": least_squares}], replicates=60).summary
    assert set(other.cause) == {""}


def test_a_misprint_is_shown_as_printed_and_judged_as_corrected():
    test = row(run("table3", m=13, replicates=5).tests, metric="pmse")
    assert (test.printed, test.published) == ("0.1759", -0.1376)
    assert "p-value" in test.note


def test_table7_takes_its_differences_from_table6():
    tests = run("table7", m=3, replicates=5).tests
    test = row(tests, metric="pmse", method_a="gpcr_h", method_b="pcr")
    assert (test.published, test.printed_p_value) == (pytest.approx(1.7381 - 2.1580), "4.00e-9")


def test_a_published_test_is_found_the_other_way_round():
    test = row(run(n=30, p=15, m=3, methods=["mpcr", "pcr"]).tests, metric="pmse")
    assert (test.published, test.printed_ci_low) == (-0.6821, "-0.8291")


def test_a_sweep_is_judged_only_in_published_cells_and_shares_their_draws():
    table4 = run("table4", m=3, replicates=20)
    sweep = run(n=30, p=15, m=[3, 4], rho=[0, 0.5], methods="pcr", replicates=20, store="other")
    judged = sweep.summary[sweep.summary.verdict != ""]
    assert judged[["m", "rho", "metric"]].to_numpy().tolist() == [[3, 0, "pmse"]]
    same = rows(sweep.replicates, m=3, rho=0).pmse
    assert same.tolist() == rows(table4.replicates, method="pcr").pmse.tolist()


def test_every_published_figure_is_in_the_committed_results():
    def printed(folder):
        result = simstudy.load(folder)
        frames = (result.summary, result.tests, result.averages)
        texts = [frame[c] for frame in frames for c in frame.columns if c.startswith("printed")]
        return [text for column in [*texts, result.winners.published] for text in column if text]

    files = (catalog.EXPERIMENTS / "published").glob("*2012*.csv")
    published = pd.concat([pd.read_csv(file, dtype=str) for file in files])
    expected = published.printed.where(published.figure != "winner", published.method)
    assert len(TABLES) == 15
    assert sorted(text for name in TABLES for text in printed(RESULTS / name)) == sorted(expected)


def test_a_run_as_it_stands_writes_the_same_files_again():
    def contents():
        paths = [path for path in Path("results/table1").iterdir() if path.name != "manifest.json"]
        return {path.name: path.read_bytes() for path in paths}

    run("table1")
    first = contents()
    assert computed(run("table1", seed=0, jobs=2)) == 0
    changed = run("table1", replicates=10)
    assert contents() == first
    assert changed.folder.parent == Path("results/runs").absolute()
    assert json.loads(first["study.json"])["command"] == "simstudy run table1"
    assert "14 of 14" in Path("results/scoreboard.md").read_text()


def test_worked_examples(cli):
    assert cli("run linnerud").status == 0
    assert (simstudy.load("results/linnerud").summary.verdict == "agrees").sum() > 100
    without_data = cli("run wheat")
    assert without_data.status == 2
    assert "Renvlp" in without_data.err
    assert cli("show all").err.count("Skipping wheat") == 1
