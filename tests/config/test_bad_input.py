"""Bad input gets one line that names the cause, exit 2, and no work."""

from pathlib import Path

import pytest

from tests.small import write


def assert_refused(called, cause):
    assert called.status == 2
    assert called.err.count("\n") == 1
    assert cause in called.err
    assert not called.out
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rn table4", "did you mean 'run'"),
        ("run", "name an experiment"),
        ("run tabel4", "did you mean 'table4'"),
        ("run missing.yaml", "there is no file missing.yaml"),
        ("run table4 --jobs 2", "jobs=VALUE"),
        ("run table4 nn=30", "did you mean 'n'"),
        ("run table4 +replicats=3", "did you mean 'replicates'"),
        ("run table4 methods=mpcrr", "did you mean 'mpcr'"),
        ("run table4 metrics=rsk", "did you mean 'risk'"),
        ("run table4 metrics=relative_pmse", "does not apply to the design linear"),
        ("run table4 design=lineer", "did you mean 'linear'"),
        ("run table4 engine=dsk", "did you mean 'dask'"),
        ("run table4 engine.adress=x", "did you mean 'engine.address'"),
        ("run table4 pattern=one", "did you mean 'ones'"),
        ("run table4 m=20", "m ≤ p, but m = 20 and p = 15"),
        ("run table4 n=30.5", "n must be a whole number"),
        ("run table4 rho=nan", "rho must be a number"),
        ("run table4 replicates=many", "replicates must be a whole number"),
        ("run table4 replicates=0", "at least 1"),
        ("run table4 seed=1,2", "seed takes one value"),
        ("run table4 seed=", "needs a value"),
        ("run table4 seed=1 seed=2", "given twice"),
        ("run table4 jobs=0", "jobs must be"),
        ("run table4 precision=-1", "precision must be"),
        ("run table4 strict=maybe", "true or false"),
        ("run table4 n=range(5,1)", "empty range"),
        ("run table4 share=0/4", "share must be i/n"),
        ("run table4 share=5/4", "share must be i/n"),
        ("run table4 grid.nn=1", "unknown key 'grid.nn'"),
        ("run table4 keep=-1", "keep must be"),
        ("run table4 n=[[3,4]]", "takes single values"),
        ("run table4 ~replicats", "key to remove"),
        ("run table4 --cfg hydra", "--cfg job"),
        ("run table4 hydra.run.dir=here", "set jobs, engine and out"),
        ("run table4 out=${oc.env:NO_SUCH_NAME}", "no variable NO_SUCH_NAME"),
        ("run table4 out=${sed}", "did you mean 'seed'"),
        ("run table4 out=a${m}", "differs between cells"),
        ("run table4 store=${seed", "not well formed"),
        ("run table4 'store=${\\a}'", "not resolved"),
        ("run table4 out=${eval:1}", "no resolver 'eval'"),
        ("run table4 m=${p} p=${m}", "circle"),
        ("run table4 n=(3", "cannot read n=(3"),
        ("run table4 add=none.py:f", "there is no file none.py"),
        ("run table4 add=none.py", "file.py:name"),
        ("run table4 add=no_such_module:f", "No module named"),
        ("run table4 add=sklearn.linear_model:LasoCV", "did you mean 'LassoCV'"),
        ("run table4 add=math:pi", "is no method"),
        ("run table4 add=ridge ridge.alhpa=1", "did you mean 'alpha'"),
        ("run table4 mpcrr.selection=cv", "did you mean 'mpcr'"),
        ("run sweep design=csv", "needs a value for data="),
        ("run linnerud seed=1", "worked example"),
        ("run table4 replicates=1000000000000", "past the limit"),
        ("run table4 n=range(1,100000000)", "past the limit"),
        ("run table4 n=range(30,1030) m=range(0,1000)", "too many cells"),
        ("run table4 n=1000000000", "past the limit"),
        ("run table4 n=range(30,1030) replicates=10000000", "too many fits"),
        ("replay table4 method=pcr", "one cell"),
        ("replay table4 m=3 method=gpc", "did you mean 'gpcr'"),
        ("report", "no results"),
        ("store", "no store"),
        ("list methds", "did you mean 'methods'"),
    ],
)
def test_command_lines(cli, line, cause):
    assert_refused(cli(line), cause)


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
DOUBLINGS = "out: ${a18}\na0: x\n" + "".join(f"a{i + 1}: ${{a{i}}}${{a{i}}}\n" for i in range(18))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "must hold one set of keys"),
        ("replicats: 3", "did you mean 'replicates'"),
        ("layout: {knd: means}", "did you mean 'layout.kind'"),
        ("methods: [{use: pcr, lable: x}]", "did you mean 'methods.label'"),
        ("seed: 1\nseed: 2", "line 2: the key 'seed' appears twice"),
        ("grid:\n\tn: 3", "not tabs"),
        ("grid: {'n,p': [[30, 5], [30]]}", "list of 2 values"),
        ("grid: {nn: 3}", "did you mean 'n'"),
        ("tests: [[pcr, gpcr]]", "method in tests"),
        ("extends: s.yaml", "circle"),
        ("grid: {m: ${p}}", "in quotes"),
        ("defaults: [s]", "circle"),
        ("defaults: [swep]", "did you mean 'sweep'"),
        ("defaults: [{override hydra/launcher: joblib}]", "set jobs, engine and out"),
        ("methods: [{_target_: numpy.mean, a: {_target_: os.getcwd}}]", "never run"),
        ("n: 40\nout: a${n}", "belongs in grid"),
        pytest.param(DOUBLINGS, "past the limit", id="interpolations"),
        ("published: none.csv", "none.csv"),
        ("title: !!python/object/apply:os.getcwd []", "constructor"),
        ("_target_: os.getcwd", "unknown key"),
        ("example: {use: os:getcwd}", "only a built-in"),
        ("grid: &a {n: *a}", "refers to itself"),
        pytest.param(ALIASES, "past the limit", id="aliases"),
        pytest.param("grid: " + "[" * 100_000, "nesting", id="nesting"),
        pytest.param("grid: " + "[" * 25 + "]" * 25, "levels of nesting", id="depth"),
        pytest.param("#" * 2_000_000, "too many bytes", id="size"),
    ],
)
def test_yaml_files(cli, text, cause):
    assert_refused(cli(f"run {write('s.yaml', text)}"), cause)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("n,method,metric,printd\n30,pcr,pmse,1.0", "did you mean 'printed'"),
        (
            "n,method,metric,printed\n30,pcr,pmse,1.0\n40,pcr,pmse,l.0",
            "row 3: 'l.0' is not a number",
        ),
        ("n,method,metric,printed\n30,pcr,pmse,1.0\n30,pcr,pmse,2.0", "another value"),
    ],
)
def test_published_files(cli, text, cause):
    write("p.csv", text)
    assert_refused(cli(f"run {write('s.yaml', 'published: p.csv')}"), cause)
