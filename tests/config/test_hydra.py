"""What Hydra's users type, and what their applications may count on."""

import shlex
import subprocess
import sys
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import hydra
import pytest
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf
from omegaconf.basecontainer import BaseContainer

from simstudy import InputError
from simstudy.config.compose import compose
from simstudy.config.experiment import load_experiment
from simstudy.library import catalog
from tests.config.loading import cells, load, own_study
from tests.small import COMMAND, write

pytestmark = pytest.mark.usefixtures("workdir")


@pytest.mark.parametrize("design", catalog.designs())
def test_our_merge_of_conf_is_hydras(design):
    with hydra.initialize_config_dir(str(catalog.CONF), version_base="1.3"):
        theirs = OmegaConf.to_container(
            hydra.compose("config", [f"design={design}", "engine=dask"])
        )
    ours = compose([], {"design": design, "engine": "dask"}).keys
    assert ours == {k: v for k, v in theirs.items() if v is not None} | {"design": design}


def test_a_defaults_list_applies_in_order():
    write("in/base.yaml", "seed: 1\nreplicates: 5\ntime_limit: 3\nlayout: {errors: true}")
    write("in/grid/wide.yaml", "p: [20, 40]")
    listed = "defaults: [sweep, base, {grid: wide}, {override /engine: dask}, _self_]"
    study = load(write("in/last.yaml", f"{listed}\nseed: 2\ntime_limit: null\nlayout: tests"))
    assert (study.seed, study.replicates, study.time_limit) == (2, 5, None)
    assert (study.grid, study.settings.engine) == ({"p": [20, 40]}, "dask")
    assert (study.layout["kind"], study.layout["errors"]) == ("tests", True)
    assert load(write("in/first.yaml", "defaults: [_self_, base]\nseed: 2")).seed == 1


def test_defaults_prefers_the_users_file_unless_that_builds_on_the_built_in():
    write("s.yaml", "defaults: [table4]")
    write("table4.yaml", "seed: 7")
    assert load("s.yaml").seed == 7
    assert load(write("table4.yaml", "defaults: [table4]")).grid["m"] == [3, 8, 13]


def test_a_grid_that_hydra_would_have_merged_is_remarked_on():
    write("base.yaml", "grid: {n: 60, p: 15}")
    study = load(write("s.yaml", "defaults: [base, _self_]\ngrid: {m: 3}"))
    assert study.remarks == ["n is at its default: the grid of base.yaml is replaced, not merged."]


def test_target_is_use_and_options():
    write("in/mine.py", "def design(rng, n=1, k=1):\n    return 0\ndef f(x, a):\n    return a")
    text = """
        design: {_target_: mine.design, n: [2, 3], k: "${n}"}
        methods:
          - {_target_: sklearn.linear_model.Ridge, alpha: 2.0, fit_intercept: no, label: R}
          - {_target_: sklearn.linear_model.RidgeCV, alphas: [1, 2]}
          - {_target_: mine.f, _partial_: true, a: [1, 2]}
        metrics: [bias]
    """
    study = load(write("in/s.yaml", text))
    assert cells(study) == [(2, 2), (3, 3)]
    assert study.methods[0].label == "R"
    assert [method.options for method in study.methods] == [
        {"alpha": 2.0, "fit_intercept": False},
        {"alphas": [1, 2]},
        {"a": 1},
        {"a": 2},
    ]
    typed = load("sweep", "methods=[{_target_:sklearn.linear_model.Ridge,alpha:2.0}]")
    named = load("sweep", "methods=sklearn.linear_model:Ridge", "Ridge.alpha=2.0")
    assert typed.methods[0].key == named.methods[0].key


def test_marks_and_flags():
    write("s.yaml", "grid: {'n,p': [[40, 5], [40, 9]]}\nprecision: 0.1\nout: here\nstore: there")
    study = load("-m", "s.yaml", "+m=1,2", "++seed=3", "~p", "~precision", "out=null", "~store")
    assert (cells(study), study.seed, study.precision) == ([(40, 1), (40, 2)], 3, None)
    assert study.settings.out.parent == Path("results/runs")
    assert study.settings.store == Path("results/store")
    assert cells(load(*shlex.split(study.invocation.run())[2:])) == cells(study)
    study = load("--config-name", "s", "--multirun", "grid.n=20,30", "layout.errors=true")
    assert (study.grid["n"], study.layout["errors"]) == ([20, 30], True)


def test_cfg_job_shows_and_runs_nothing(cli):
    assert cli("run table4 m=3 --cfg job").out == cli("show table4 m=3").out
    assert not Path("results").exists()


def test_a_parameter_may_follow_another():
    study = load(write("s.yaml", "grid:\n  m: [5, '${p}']\n  p: [5, 10]\n  n: ${grid.p}"))
    assert cells(study) == [(5, 5, 5), (5, 10, 10), (10, 10, 10)]
    assert cells(load("sweep", "p=4,6", "m=${p}")) == [(30, 4, 4), (30, 6, 6)]
    assert cells(load("s.yaml", "m=${factors}", "p=7")) == [(3, 7, 7)]
    lists = load(own_study("n, sizes", "grid: {n: [2, 3], sizes: [['${n}', 1]]}"))
    assert cells(lists) == [(2, (2, 1)), (3, (3, 1))]


def test_keys_the_environment_and_the_clock(monkeypatch):
    monkeypatch.setenv("SIZES", "[20, 40]")
    monkeypatch.setenv("TASK", "03")
    text = r"""
        p: 6
        title: ${\hat\beta}$ at ${p}$
        grid: {n: "${oc.decode:${oc.env:SIZES}}", p: "${p}"}
        methods: [{use: ridge, label: "${x}$", options: {alpha: "${p}"}}]
        seed: ${oc.env:TASK}
        replicates: ${oc.env:NOT_SET,12}
        out: ${now:%Y}/${design}_${p}_${oc.env:TASK}
        store: ${oc.env:NOT_SET}
    """
    study = load(write("s.yaml", text), "store=${out}/store", "share=${oc.env:TASK}/8")
    assert (study.title, study.methods[0].label) == (r"${\hat\beta}$ at ${p}$", "${x}$")
    assert (cells(study), study.methods[0].options) == ([(20, 6), (40, 6)], {"alpha": 6})
    assert (study.seed, study.replicates, study.settings.share) == (3, 12, (3, 8))
    assert study.settings.store == Path(f"{date.today().year}/linear_6_03/store")


def test_a_key_of_ones_own_can_be_overridden_and_a_path_is_resolved_first(monkeypatch, workdir):
    own_study("n=1")
    monkeypatch.setenv("CODE", str(workdir))
    text = "size: ???\ndesign: ${oc.env:CODE}/own.py:design\ngrid: {n: '${size}'}"
    file = write("far/s.yaml", f"{text}\nmethods: [numpy:mean]\nmetrics: [bias]")
    assert cells(load(file, "size=4,5")) == [(4,), (5,)]
    with pytest.raises(InputError, match="mandatory"):
        load(file)


def test_an_applications_config_is_taken_and_its_state_left_alone(monkeypatch):
    @dataclass
    class Schema:
        m: int = 3

    monkeypatch.setattr(ConfigStore.instance(), "repo", {})
    ConfigStore.instance().store(name="config", node=Schema)
    with hydra.initialize_config_dir(str(Path.cwd()), version_base=None):
        monkeypatch.setitem(BaseContainer._resolvers, "twice", lambda *given: 2 * given[3][0])
        method = {"_target_": "sklearn.linear_model.Ridge", "alpha": "${twice:4}"}
        cfg = OmegaConf.create({"grid": {"m": [1, 2]}, "methods": [method], "out": "${now:%Y}"})
        cfg.merge_with({"engine": {"name": "local"}, "n": [20, 30]})

        def state():
            stored = dict(ConfigStore.instance().repo)
            return (
                GlobalHydra.instance().hydra,
                hydra.version.getbase(),
                stored,
                {**BaseContainer._resolvers},
            )

        before = state()
        study = load_experiment("sweep", {**cfg, "store": "${now:%Y}", "p": "${oc.decode:'9'}"})
        assert state() == before
    assert (study.grid, study.methods[0].options) == (
        {"m": [1, 2], "n": [20, 30], "p": [9]},
        {"alpha": 8},
    )


@pytest.mark.slow
def test_a_plain_study_starts_beside_a_random_py_and_without_hydra():
    for name in ("random", "numbers", "signal"):
        write(f"{name}.py", "def mean(x):\n    return x.mean()")
    words = ["show", own_study("n=1"), "n=1,2", "methods=random.py:mean", "share=1/2"]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *words], capture_output=True, text=True
    )
    assert "cells: 2" in done.stdout
    assert "omegaconf" not in done.stderr
