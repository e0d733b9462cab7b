"""A replicate has an address, and a run computes only what is missing."""

import pandas as pd
import pytest

import simstudy
from tests.small import computed, rows, run, write

pytestmark = pytest.mark.usefixtures("workdir")


@pytest.mark.parametrize(
    "study",
    [
        {"experiment": "table4", "m": [3, 13]},
        {"n": 20, "p": 7, "rho": 0.5, "df": 4},
        {"design": "multivariate", "n": [30, 50]},
    ],
)
def test_replicates_depend_on_neither_jobs_nor_the_length_of_the_run(study):
    serial = run(**study, replicates=100, store="one").replicates
    longer = run(**study, replicates=130, jobs=2, store="two").replicates
    first = longer[longer.replicate < 100].reset_index(drop=True)
    pd.testing.assert_frame_equal(first, serial, check_exact=True)
    assert not run(**study, replicates=100, seed=1, methods="ols").replicates.equals(serial)


def test_a_ridge_replicate_is_the_same_alone_and_in_a_batch_of_many_draws():
    ridge = {"design": "multivariate", "methods": "mgr_mcp"}
    stored = run(**ridge, replicates=750).replicates.relative_pmse
    for replicate in (0, 99, 100, 437, 749):
        alone = simstudy.replay("sweep", **ridge, replicate=replicate)
        assert alone.metrics["relative_pmse"] == stored[replicate]


def test_a_seed_changes_every_draw():
    assert not set(run().replicates.pmse) & set(run(seed=1).replicates.pmse)


def test_joined_runs_are_summarised_from_their_replicates():
    run(replicates=7)
    joined = run()
    assert (computed(joined), joined.manifest["fits_reused"]) == (66, 14)
    pd.testing.assert_frame_equal(joined.summary, run(store="fresh").summary, check_exact=True)


def test_order_and_repeats_change_no_figure():
    first = run(m=[1, 2])
    again = run(m=[2, 1, 2.0], methods=["mpcr", "pcr", "mpcr"], metrics=["pmse", "risk", "pc1"])
    assert computed(again) == 0
    both = first.summary.merge(again.summary, on=["m", "method", "metric"], validate="1:1")
    assert len(both) == 8
    assert both.estimate_x.equals(both.estimate_y)


def test_precision_stops_at_the_same_point_whatever_is_stored():
    study = {"n": [10, 40], "precision": 0.02}
    fresh = run(**study, store="one")
    run(n=10, replicates=9000, store="two")
    stored = run(**study, store="two", jobs=2)
    pd.testing.assert_frame_equal(fresh.summary, stored.summary, check_exact=True)
    main = rows(fresh.summary, metric="risk")
    assert (main.mcse <= 0.02).all()
    assert main.replicates[0] > main.replicates[2] >= 40


def test_precision_has_a_cap_and_adds_whole_draws():
    result = run(design="multivariate", replicates=150, precision=1e-6, max_replicates=2000)
    assert set(result.summary.replicates) == {2000}
    assert "max_replicates=2000" in " ".join(result.study["notes"])
    assert set(run(design="multivariate", replicates=150, precision=5).summary.replicates) == {1000}


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_a_fit_that_kills_or_hangs_its_worker_is_a_failure(jobs):
    write(
        "wild.py",
        """
        import os, time
        def wild(X, y):
            if y[0] > 3:
                os._exit(3)
            if y[0] < -3:
                time.sleep(1)
            return 0 * X[0]
        def first(fit, draw):
            return draw.data[1][0]
        """,
    )
    study = {"methods": ["pcr", "wild.py:wild"], "metrics": ["wild.py:first"], "jobs": jobs}
    found = run(**study, time_limit=0.4).replicates
    first, errors = rows(found, method="pcr")["first"], rows(found, method="wild").error
    died = errors.str.contains("WorkerDied", na=False)  # pandas 2 would leave a gap
    hung = errors.str.contains("time limit of 0.4 s", na=False)
    assert died.tolist() == (first > 3).tolist()
    assert hung.tolist() == (first < -3).tolist()
    assert (died.any(), hung.any(), first.notna().all()) == (True, True, True)
    assert computed(run(**study, time_limit=0.4)) == 0
    patient = run(**study)
    assert computed(patient) == hung.sum()
    assert patient.summary.failed.tolist() == [0, died.sum()]
