from pathlib import Path

import pytest

from simstudy.config.experiment import load_experiments
from tests.config.loading import cells, load
from tests.small import write

pytestmark = pytest.mark.usefixtures("workdir")


def test_a_decimal_range_stops_short_of_its_end():
    assert load("sweep", "rho=range(0,0.4,0.1)").grid["rho"] == [0, 0.1, 0.2, 0.3]


def test_impossible_cells_are_skipped_and_listed():
    study = load("sweep", "p=10,15", "m=[3,13]")
    assert cells(study) == [(30, 10, 3), (30, 15, 3), (30, 15, 13)]
    assert [cell for cell, _ in study.skipped] == [{"n": 30, "p": 10, "m": 13}]


def test_an_override_picks_tied_rows_or_unties_its_parameter():
    write("tied.yaml", "grid:\n  n,p: [[30, 5], [60, 9]]\n  m: range(1,3)")
    assert cells(load("tied.yaml")) == [(30, 5, 1), (30, 5, 2), (60, 9, 1), (60, 9, 2)]
    assert cells(load("tied.yaml", "n=60", "m=1")) == [(60, 9, 1)]
    assert cells(load("tied.yaml", "n=45", "m=1")) == [(45, 5, 1), (45, 9, 1)]


def test_only_a_changed_study_gets_a_folder_of_its_own():
    same = ["seed=0", "jobs=1", "m=3,8,13", "methods=pcr,mpcr,gpcr", "replicates=1e3"]
    assert load("table4", *same).settings.out == Path("results/table4")
    changed = {load("table4", word).settings.out for word in ("seed=1", "m=3", "add=pls")}
    assert len(changed) == 3
    assert {folder.parent for folder in changed} == {Path("results/runs")}


def test_a_users_file_does_not_pass_for_the_built_in_of_that_name():
    study = load(write("table4.yaml", "extends: table4\nreplicates: 7"))
    assert (study.replicates, study.table) == (7, "")
    assert study.settings.out.parent == Path("results/runs")


def test_options_from_yaml_and_the_command_line():
    text = "methods: [{use: 'sklearn.linear_model:RidgeCV', options: {alphas: [[1e-3, 1]]}}]"
    write("s.yaml", text)
    assert [method.options for method in load("s.yaml").methods] == [{"alphas": [0.001, 1]}]
    methods = load("s.yaml", "RidgeCV.alphas=[5,6]", "RidgeCV.cv=2,3").methods
    assert [method.name for method in methods] == ["RidgeCV(cv=2)", "RidgeCV(cv=3)"]
    assert methods[0].options == {"alphas": [5, 6], "cv": 2}


def test_methods_with_one_label_are_told_apart():
    methods = load("sweep", "methods=ols,simstudy.estimators:OLS").methods
    assert [method.label for method in methods] == ["OLS", "OLS (simstudy.estimators:OLS)"]


def test_published_figures_as_people_type_them():
    write("p.csv", "N;Method;Metric;Printed;Remarks\n20;PCR ;RISK;1,30;x\n20;prc;risk;1,2;\n")
    study = load(write("s.yaml", "grid: {n: 20}\npublished: p.csv"))
    figure = study.published_at(study.cells[0].shown).figure("estimate", ("risk", ""), "pcr")
    assert figure.printed == "1.30"
    assert "'Remarks' of p.csv is no parameter" in " ".join(study.remarks)
    assert "figures for 'prc', which this study does not name" in " ".join(study.remarks)


def test_yaml_as_people_save_it():
    text = "title: Größe\r\ngrid:\r\n  n: [20, 040]  \r\n"
    for encoding in ("utf-8-sig", "utf-16"):
        Path("s.yaml").write_bytes(text.encode(encoding))
        assert (load("s.yaml").title, load("s.yaml").grid) == ("Größe", {"n": [20, 40]})


def test_no_absolute_path_reaches_the_record(workdir):
    write("f.py", "def f(X, y):\n    return X[0]")
    study = load(str(workdir / write("s.yaml", "seed: 1")), f"add={workdir}/f.py:f")
    assert study.invocation.run() == "simstudy run s.yaml add=f.py:f"


def test_all_gives_each_experiment_a_folder_under_out():
    found = load_experiments(["all"], {"out": "here", "replicates": 3}, say=lambda _: None)
    assert len(found) == 17
    assert all(each.settings.out == Path("here", each.name) for each in found)


def test_a_study_is_credited_only_to_a_paper_that_it_names():
    assert load("table4", "m=3").paper == "Fujiwara et al. (2012)"
    assert load(write("a.yaml", "extends: table4")).paper == "Fujiwara et al. (2012)"
    assert load("sweep").paper == load(write("b.yaml", "table: 2")).paper == ""
    assert load("table4", "design=multivariate", "k=10").paper == ""
    assert load(write("c.yaml", "published: {paper: Mine}")).paper == "Mine"
