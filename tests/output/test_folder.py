import json
import math
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import simstudy
from simstudy.output import digits
from simstudy.output.claiming import claim
from simstudy.output.rendering import render
from simstudy.output.writing import write
from simstudy.report import painter
from tests.report import build

COMMITTED = ["summary.csv", "tests.csv", "winners.csv", "table.tex", "table.md", "study.json"]
pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr(painter, "paint", lambda _: dict.fromkeys(painter.FIGURES, b""))


def save(findings, out, fingerprints=None, replicates=None):
    with claim(out) as folder:
        rendered = render(findings, folder.earlier, fingerprints)
        write(folder, rendered, {"fingerprints": fingerprints}, replicates)
    return rendered


def contents(out):
    return {name: (out / name).read_bytes() for name in COMMITTED}


def moved(findings, factor, metric=None):
    """The computed figures, of one metric or all, times a factor."""
    frames = {name: frame.copy() for name, frame in findings.frames().items()}
    for frame in filter(len, frames.values()):
        columns = frame.columns.intersection(["estimate", "mcse", "difference", "p_value", "z"])
        frame.loc[frame["metric"] == (metric or frame["metric"]), columns] *= factor
    return replace(findings, **frames)


def timed():
    findings = build.findings(metrics=["Seconds", "Loss"], published=False)
    findings.study["metrics"][0]["timed"] = True
    return findings


def test_a_folder_of_format_1_loads_whole():
    out = build.ROOT / "tests/data/format1/out"
    result = simstudy.load(out)
    for name in ("summary", "tests", "winners"):
        written = pd.read_csv(out / f"{name}.csv")
        assert list(getattr(result, name)) == list(written)
        numbers = written.drop(columns=written.filter(regex="printed|source")).select_dtypes(
            "number"
        )
        numbers = numbers.dropna(axis=1, how="all")
        assert np.allclose(getattr(result, name)[list(numbers)].astype(float), numbers, 0, 0, True)
    assert result.replicates.shape == (10, 8)
    assert "2.2076 (0.4374)" in repr(result)


def test_loaded_figures_are_good_to_1e_8_and_the_runs_own_are_exact(tmp_path):
    findings = build.findings({"m": range(40)})
    assert save(findings, tmp_path).findings.summary.equals(findings.summary)
    loaded = simstudy.load(tmp_path)
    assert np.allclose(loaded.summary["estimate"], findings.summary["estimate"], 1e-10, 0)
    for name in ("difference", "ci_low", "ci_high"):
        assert np.allclose(loaded.tests[name], findings.tests[name], 0, 1e-10)
    large = findings.tests["p_value"] > 1e-3
    assert np.allclose(loaded.tests["p_value"][large], findings.tests["p_value"][large], 1e-8, 0)
    assert np.allclose(loaded.tests["p_value"], findings.tests["p_value"], 1e-6, 0)


def test_a_number_that_lost_digits_is_written_with_fewer():
    frame = pd.DataFrame({"difference": [1.23456789e-7], "ci_low": [-0.5], "ci_high": [0.5]})
    assert digits.rounded(frame, [])["difference"][0] == 1.235e-7
    odd = pd.DataFrame({"estimate": [0.0, math.inf, math.nan, 1.5e300, 2e-300], "k": [1 / 3] * 5})
    assert np.allclose(digits.rounded(odd, ["k"]), odd, 1e-15, 0, True)


def test_another_machines_last_digits_leave_the_files_alone(tmp_path):
    findings = build.findings()
    findings.summary.loc[0, "estimate"] = 2.00000000005  # on the edge of rounding
    save(moved(findings, 1 - 1e-14), tmp_path / "here")
    save(moved(findings, 1 + 1e-14), tmp_path / "there")
    before = contents(tmp_path / "here")
    assert before != contents(tmp_path / "there")
    assert save(moved(findings, 1 + 1e-14), tmp_path / "here").remarks == []
    assert contents(tmp_path / "here") == before
    save(moved(findings, 1 + 1e-8), tmp_path / "here")
    assert contents(tmp_path / "here") != before


def test_other_times_leave_a_fresh_clone_alone(tmp_path):
    save(timed(), tmp_path, "code")
    before = contents(tmp_path)
    (tmp_path / "manifest.json").unlink()
    (tmp_path / "table.tex").unlink()
    (tmp_path / "study.json").write_bytes(before["study.json"].replace(b"\n", b"\r\n"))
    slower = moved(timed(), 3.0, "seconds")
    slower.winners["winner"], slower.tests.loc[0, "p_value"] = "b", 1.0
    rendered = save(slower, tmp_path, "code")
    assert contents(tmp_path) == before
    assert rendered.findings.summary["estimate"][0] == 6.0
    assert "keep the earlier" in rendered.remarks[0]


@pytest.mark.parametrize(("code", "factor"), [("edited", 1.0), ("code", 1.001)])
def test_times_are_replaced_with_the_code_or_another_figure(tmp_path, code, factor):
    save(timed(), tmp_path, "code")
    save(moved(moved(timed(), 3.0, "seconds"), factor, "loss"), tmp_path, code)
    assert simstudy.load(tmp_path).summary["estimate"][0] == 6.0


@pytest.mark.parametrize(
    "values",
    [
        [(4, 4, 4), (4, 8, 12), ((1.5, "a"), ())],
        [0.3, 0.1 + 0.2, 1 / 3],
        [1, "1", "none", None, ""],
        ["007", "7", "=x", "NA"],
        [2.0, math.inf],
        [True, False],
    ],
    ids=str,
)
def test_parameters_come_back_as_they_were_and_print_apart(tmp_path, values):
    findings = build.findings({"k": values}, "A", published=False)
    findings.study["grid"]["k"] = ["inf" if each == math.inf else each for each in values]
    replicates = findings.summary[["k", "method"]].assign(replicate=0)
    save(findings, tmp_path, replicates=replicates)
    loaded = simstudy.load(tmp_path)
    assert loaded.summary["k"].tolist() == loaded.replicates["k"].tolist() == values
    lines = loaded.to_markdown().splitlines()[4 : 4 + len(values)]
    assert len({line.split("|")[1] for line in lines}) == len(values)


@pytest.mark.parametrize("name", ["cause", "estimand", "scale", "attempted", "band_low"])
def test_a_parameter_may_have_the_name_of_a_column(tmp_path, name):
    plain, clashing = (build.findings({each: [2, 3]}) for each in ("zz", name))
    save(plain, tmp_path / "plain")
    save(clashing, tmp_path / "clashing")
    plain, clashing = (repr(simstudy.load(tmp_path / each)) for each in ("plain", "clashing"))
    assert [word for word in plain.replace("zz", name).split() if word.strip("-")] == [
        word for word in clashing.split() if word.strip("-")
    ]


def test_a_damaged_or_newer_folder_is_named(tmp_path):
    out = shutil.copytree(build.ROOT / "tests/data/format1/out", tmp_path / "out")
    (out / "summary.csv").write_text("n,p,m,method\n30,15,3,pcr\n")
    with pytest.raises(simstudy.InputError, match=r"damaged .*regenerate them with: simstudy run"):
        simstudy.load(out)
    (out / "study.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(simstudy.InputError, match="format 99"):
        simstudy.load(out)


def test_a_claim_leaves_nothing_and_spares_the_files_of_others(tmp_path):
    with claim(tmp_path / "new"):
        pass
    assert not list(tmp_path.iterdir())
    (tmp_path / "table.tex").write_text("mine")
    with pytest.raises(simstudy.InputError, match=r"table\.tex is not listed"):
        save(build.findings(), tmp_path)


def test_a_result_needs_no_folder():
    findings, replicates = build.findings(), pd.DataFrame({"replicate": [0]})
    result = simstudy.Result(findings, None, replicates)
    assert (result.folder, result.manifest) == (None, {})
    assert result.replicates is replicates
    assert "2.2728" in result.to_latex()
