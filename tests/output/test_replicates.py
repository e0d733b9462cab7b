import numpy as np
import pytest

import simstudy
from simstudy.output import replicates
from tests import small


def sample(rng, sizes=(2, 2)):
    return simstudy.Draw(rng.normal(size=sum(sizes)), truth=0.0)


def fussy(x):
    if x[0] > 1:
        raise ValueError("too large")
    return x.mean()


def total(fit, draw):
    """Only the last cell has estimands."""
    return {"twice": 2 * fit.estimate} if len(draw.data[0]) > 8 else fit.estimate


@pytest.mark.usefixtures("workdir")
def test_the_file_holds_each_fit_however_it_is_cut(monkeypatch):
    monkeypatch.setattr(replicates, "_ROWS_PER_GROUP", 7)
    sizes = [[2, 2], [4, 4], [4, 8]]
    result = small.run(design=sample, methods=[fussy], metrics=[total], sizes=sizes, replicates=20)
    frame = result.replicates
    assert frame["sizes"].tolist() == [tuple(each) for each in sizes for _ in range(20)]
    assert frame["replicate"].tolist() == [*range(20)] * 3
    assert frame["estimand"].tolist() == [""] * 40 + ["twice"] * 20
    assert frame["error"].notna().tolist() == frame["total"].isna().tolist()
    assert frame["error"].notna().sum() == result.summary["failed"].sum() > 0
    assert np.allclose(frame.groupby("sizes")["total"].mean(), result.summary["estimate"])


@pytest.mark.usefixtures("workdir")
def test_a_rerun_from_an_empty_store_has_its_own_times_but_leaves_the_tables():
    keys = {"design": sample, "methods": [fussy], "metrics": ["seconds", "bias"], "out": "out"}
    first = small.run(**keys, replicates=9, store="first")
    names = ["summary.csv", "table.tex", "study.json"]
    before = [(first.folder / name).read_bytes() for name in names]
    second = small.run(**keys, replicates=9, store="second")
    assert [(first.folder / name).read_bytes() for name in names] == before
    assert first.summary["estimate"][0] != second.summary["estimate"][0]
    assert second.replicates["seconds"].mean() == pytest.approx(second.summary["estimate"][0])
