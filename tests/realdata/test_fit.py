"""What `simstudy fit` computes and prints."""

import itertools
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.cross_decomposition import PLSRegression
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import KFold, LeaveOneOut, PredefinedSplit, cross_val_predict

from simstudy.api import fit as api
from simstudy.cli.fit import main
from simstudy.cli.help import VERBS
from simstudy.core import gpca
from simstudy.errors import InputError
from simstudy.estimators import MPCR, PLS
from simstudy.files.keys import READER_KEYS
from simstudy.library import catalog
from simstudy.realdata import fitting, output
from simstudy.realdata.methods import prototypes

METHODS = prototypes()
PREDICTORS = ["Größe (cm)", "weight, kg", "c", "d"]


def sample(rows, seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(rows, 4)) * [1, 10, 1, 1], columns=PREDICTORS)
    frame["y"] = 5 + frame @ np.array([2, 0.1, 0, 0]) + rng.normal(size=rows) / 2
    frame["z"] = frame["c"] - frame["d"] + rng.normal(size=rows)
    return frame.set_axis(pd.Index([f"s{row}" for row in range(rows)], name="sample"))


DATA, NEW = sample(24, 1), sample(5, 2)
X = DATA[PREDICTORS]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(output, "_figures", lambda outcome, progress: {})  # slow to draw
    DATA.to_csv("data.csv")


def fit(*arguments):
    assert main(["data.csv", "out=out", *arguments]) == 0


def written(name, **where):
    frame = pd.read_csv(f"out/{name}.csv")
    for column, value in where.items():
        frame = frame[frame[column] == value]
    return frame


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def test_least_squares_agrees_with_scikit_learn(capsys):
    fit("response=Y,z", "method=ols", "folds=loo")
    shown = capsys.readouterr().out
    for name in "yz":
        model = LinearRegression().fit(X, DATA[name])
        rows = written("coefficients", response=name)
        assert list(rows.predictor) == ["(intercept)", *PREDICTORS]
        np.testing.assert_allclose(rows.coefficient, [model.intercept_, *model.coef_])
        error = rms(DATA[name] - cross_val_predict(model, X, DATA[name], cv=LeaveOneOut()))
        row = written("errors", response=name, method="ols").iloc[0]
        assert row.rmsep == pytest.approx(error) == row.rmsep_optimistic
        assert row.r2_validated == pytest.approx(1 - error**2 / DATA[name].var(ddof=0))
        assert re.search(rf"\n{name} +OLS +{error:.4f} ", shown)
    assert "'sample' labels the rows" in shown


def test_the_search_is_redone_in_the_folds_that_all_methods_share():
    fit("response=y", "exclude=z", "method=mpcr,ols", "folds=4")
    for method, model in [("mpcr", MPCR()), ("ols", LinearRegression())]:
        rows = written("fitted", method=method)
        assert rows.fold.value_counts().tolist() == [6] * 4
        expected = cross_val_predict(model, X, DATA.y, cv=PredefinedSplit(rows.fold))
        np.testing.assert_allclose(rows.validated, expected)
    chosen = written("choices", method="mpcr", choice="column").value
    assert list(chosen) == [PREDICTORS[column] for column in MPCR().fit(X, DATA.y).groups_[0]]


def test_the_folds_depend_on_the_seed_and_not_on_the_order_of_the_rows():
    def folds(*arguments):
        fit("response=y", "method=ols", *arguments)
        return written("fitted").set_index("row").fold.to_dict()

    first = folds()
    DATA[::-1].to_csv("data.csv")
    assert folds() == first != folds("seed=1")


def test_a_search_of_pure_noise_is_shown_up(capsys):
    pd.DataFrame(np.random.default_rng(0).normal(size=(20, 40))).add_prefix("v").to_csv("data.csv")
    fit("response=v0", "method=mpcr")
    search, mean = written("errors").itertuples()
    assert search.rmsep_optimistic < mean.rmsep / 3 < mean.rmsep < search.rmsep
    shown = " ".join(capsys.readouterr().out.split())
    assert "has fitted noise" in shown
    assert "Shown are 20 of 39 predictors" in shown


def test_options_reach_every_method_or_one():
    options = ["pls.n_components=2", "n_components=3", "split=blocks", "folds=3"]
    fit("response=y", "predictors=größe (cm):D", "method=pls,pcr,ols", *options)
    assert written("choices").value.tolist() == [2, 3]
    expected = cross_val_predict(PLSRegression(2, scale=False), X, DATA.y, cv=KFold(3))
    np.testing.assert_allclose(written("fitted", method="pls").validated, expected)


def test_groups_are_given_by_name():
    fit("response=y", "method=mgpcr", "groups=weight, kg,c", "groups=C:d", "ranks=2,1")
    assert written("choices").value.tolist() == ["2", "weight, kg", "c", "1", "c", "d"]


def test_every_method_runs_on_two_responses_within_80_columns(capsys):
    fit("response=y,z", f"method={','.join(METHODS)}", "folds=2")
    errors = written("errors")
    assert len(errors) == 2 * (len(METHODS) + 1)
    assert errors.rmsep.between(0.3, 5).all()
    assert max(map(len, capsys.readouterr().out.splitlines())) <= 80


def test_new_rows_are_matched_by_name_and_scored_where_the_response_is_known(capsys):
    new = NEW[["y", *PREDICTORS[::-1]]].assign(remark="fine").rename(columns=str.title)
    new.loc["s3", "Y"] = np.nan
    new.to_csv("new.csv", sep=";", decimal=",", encoding="utf-16")
    fit("response=y,z", "method=ols", "predict=new.csv")
    expected = LinearRegression().fit(X, DATA.y).predict(NEW[PREDICTORS])
    rows = written("predictions", response="y")
    assert list(rows.row) == list(NEW.index)
    np.testing.assert_allclose(rows.predicted, expected)
    y, z = written("errors", method="ols").rmsep_new
    assert y == pytest.approx(rms((NEW.y - expected).drop("s3")))
    assert np.isnan(z)
    assert "the 4 whose response is known" in " ".join(capsys.readouterr().out.split())


def test_mistakes_in_the_second_file_name_its_own_keys():
    NEW.drop(columns="d").to_csv("new.csv")
    with pytest.raises(InputError, match="lacks the predictors 'd'"):
        fit("response=y,z", "method=ols", "predict=new.csv")
    NEW.astype(object).assign(d=[1, "2x", 3, 4, 5]).to_csv("new.csv")
    with pytest.raises(InputError, match=r"row 3, column 'd'.* predict\.skip=3"):
        fit("response=y,z", "method=ols", "predict=new.csv")
    fit("response=y,z", "method=ols", "predict=new.csv", "predict.skip=3")
    assert len(written("predictions", response="y")) == 4


def test_whatever_is_left_out_or_doubtful_is_said(capsys):
    frame = DATA.assign(sex=["F", "M"] * 12, blank=np.nan, run=range(24), one=1)
    frame.loc["s2", "c"] = np.nan
    frame.to_csv("data.csv")
    with pytest.raises(InputError, match=r"row 4, column 'c'.*missing=drop"):
        fit("response=y", "method=ridge")
    fit("response=y", "method=ridge", "missing=drop")
    fit("response=y", "method=ridge", "exclude=c")
    shown = capsys.readouterr().out
    for note in ["Dropped 1 of 24", "text: sex", "empty: blank", "'run' counts", "predictor: one"]:
        assert note in shown


def test_a_warning_of_an_estimator_is_part_of_the_result(capsys):
    fit("response=y", "exclude=z", "method=pls", "n_components=9", "folds=none")
    shown = capsys.readouterr().out
    assert "warning: n_components=9, but X has rank 4" in shown
    assert "Validated" not in shown


def test_a_long_search_says_so_first(capsys, monkeypatch):
    monkeypatch.setattr(gpca, "search_cost", lambda method, n, p, most: (most or 1200) / 2)
    fit("response=y", "method=gpcr_h_optional,pls", "folds=2")
    shown = capsys.readouterr()
    notice = shown.err.splitlines()[0]
    assert "may take" not in shown.out
    assert re.match(r"gpcr_h_optional may take about 30 minutes for 3 fits.*columns=30", notice)
    fit("response=y", "method=gpcr_h_optional", "folds=2", "max_columns=30")
    assert "may take" not in capsys.readouterr().err


def test_a_slow_first_fit_announces_the_validation(capsys, monkeypatch):
    clock = SimpleNamespace(monotonic=itertools.count(step=60).__next__)
    monkeypatch.setattr(fitting, "time", clock)
    fit("response=y", "method=mpcr,ols", "folds=3")
    search, least_squares = capsys.readouterr().err.splitlines()[:2]
    assert re.search("validating mpcr may take about 3 minutes.*max_columns=", search)
    assert least_squares.endswith("give fewer folds=.")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("method=pls", "response=, from sample, Größe"),
        ("response=y", "choose a method"),
        ("response=weigth method=pls", "did you mean 'weight, kg'"),
        ("response=sample method=pls", "row 2, column 'sample'"),
        ("response=y method=plss", "did you mean 'pls'"),
        ("respons=y method=pls", "did you mean 'response'"),
        ("response=y method=pls ncomponents=2", "did you mean 'n_components'"),
        ("response=y method=pls pls.ncomp=2", "option of pls.*did you mean 'n_components'"),
        ("response=y method=pls max_columns=2", "an option of .*mpcr"),
        ("response=y method=pls pcr.scale=true", "an option of pcr"),
        ("response=y method=pls n_components=two", "pls: n_components must be a whole number"),
        ("response=y method=mpcr max_columns=few", "mpcr: max_columns must be a whole number"),
        ("response=y method=pls folds=30", "folds=30 asks for more folds than the 24 rows"),
        ("response=y method=pls folds=1", "from 2 or loo or none"),
        ("response=y method=pls folds=2 folds=3", "given twice"),
        ("response=y method=pls missing=dorp", "did you mean 'drop'"),
        ("response=y method=pls predictors=y", "no column is left"),
        ("response=y method=pls predict.sheet=2", "predict=FILE"),
        ("response=Größe (cm) method=pls", "put quotes round"),
        ("response= y", "no space after"),
        ("response=y method=pls cv=20 folds=2", r"pls, without the rows of a fold.*20 folds"),
    ],
)
def test_mistakes(arguments, message, tmp_path):
    with pytest.raises(InputError, match=message):
        fit(*arguments.split())
    assert not (tmp_path / "out").exists()


def test_the_help_is_complete_and_narrow():
    assert max(map(len, VERBS["fit"].splitlines())) <= 80
    assert set(METHODS) <= set(VERBS["fit"].split())
    assert all(f"{key}=" in VERBS["fit"] for key in READER_KEYS)


def test_it_offers_every_method_that_needs_no_design():
    assert set(catalog.methods()) - set(METHODS) == {"mpcr_fixed"}


def test_spectra(outside_data, capsys):
    reference = pd.read_csv(outside_data("gasoline.csv"))
    arguments = ["response=octane", "method=pls", "n_components=3", "folds=loo", "out=out"]
    main([str(outside_data("gasoline.csv")), *arguments])
    y = reference.pop("octane")
    expected = cross_val_predict(PLSRegression(3, scale=False), reference.values, y, cv=60)
    assert written("errors").rmsep[0] == pytest.approx(rms(y - expected))
    assert len(capsys.readouterr().out.splitlines()) < 60


@pytest.mark.parametrize(
    ("options", "count"), [([], 8), (["folds=3"], 3), (["folds=4", "split=blocks"], 4)]
)
def test_a_group_stays_in_one_fold_and_in_the_tuning(capsys, options, count):
    batch = np.arange(24) % 8
    DATA.assign(batch=batch).to_csv("data.csv")
    fit("response=y", "exclude=z", "method=pls", "group=Batch", *options)
    assert "24 rows in 8 groups, 4 predictors" in capsys.readouterr().out
    rows = written("fitted")
    assert rows.fold.nunique() == count and rows.groupby(batch).fold.nunique().max() == 1
    test = rows.fold.to_numpy() == 1
    inner = PLS().fit(X[~test], DATA.y[~test], groups=batch[~test])
    np.testing.assert_allclose(rows.validated[test], inner.predict(X[test]))
    own = PLS().fit(X, DATA.y, groups=batch).press_
    assert written("errors").rmsep_optimistic[0] == pytest.approx((own / 24) ** 0.5)


@pytest.mark.parametrize(
    "text",
    [
        "1100,1102,1104.5\n1,2,3\n",
        "1104.50,1100.0,1102.0\n3,1,2\n",
        "# 1100 1102 1104.5\n1 2 3\n",
        "New spectra\n1100;1102;1104,5\n1;2;3\n",
        '"1100" "1102" "1104.5"\n"7" 1 2 3\n',
    ],
)
def test_a_second_file_headed_by_wavelengths_alone(tmp_path, text):
    spectra = X.iloc[:, :3].set_axis([1100, 1102, 1104.5], axis=1)
    spectra.assign(y=DATA.y).to_csv("data.csv")
    (tmp_path / "new.csv").write_text(text)
    fit("response=y", "method=ols", "folds=none", "predict=new.csv")
    expected = LinearRegression().fit(spectra.to_numpy(), DATA.y).predict([[1, 2, 3]])
    np.testing.assert_allclose(written("predictions").predicted, expected)


def test_what_the_data_do_not_determine_is_said(capsys):
    DATA.assign(twice=DATA.c * 2e-9).to_csv("data.csv")
    fit("response=y", "exclude=z", "method=ols", "folds=none")
    rows = written("coefficients")
    assert list(rows.predictor[rows.standard_error.isna()]) == ["c", "twice"]
    assert "without a standard error: c, twice." in " ".join(capsys.readouterr().out.split())


def test_more_names_than_cells(tmp_path):
    (tmp_path / "data.csv").write_text("id,y,a,b\n1,2,3\n4,6,5\n7,9,9\n2,2,1\n")
    with pytest.raises(InputError, match=r"1 cell shorter than the names.*exclude=b"):
        fit("response=y", "method=ols")
    fit("response=y", "method=ols", "exclude=b", "folds=none")


def test_python_gives_what_the_command_does(capsys):
    NEW.to_csv("new.csv")
    fit("response=y,z", "method=pls,mpcr", "pls.n_components=2", "folds=3", "predict=new.csv")
    shown = capsys.readouterr().out
    keys = {"response": ["y", "z"], "method": ["pls", "mpcr"], "folds": 3, "pls.n_components": 2}
    from_file = api.fit(Path("data.csv"), predict="new.csv", out="again", **keys)
    assert repr(from_file) == shown.rstrip()
    assert from_file.to_latex() == Path("out/tables.tex").read_text()
    from_frame = api.fit(DATA, predict=NEW, progress=False, **keys)
    from_frame.save("saved")
    for name in ("errors", "choices", "coefficients", "fitted", "predictions"):
        assert getattr(from_frame, name).equals(getattr(from_file, name))
        assert len({Path(f"{to}/{name}.csv").read_text() for to in ("out", "again", "saved")}) == 1
    assert list(from_frame.models) == ["pls", "mpcr-1", "mpcr-2"]
    np.testing.assert_allclose(
        from_frame.models["pls"].coef_, PLS(2).fit(X, DATA[["y", "z"]]).coef_
    )
    assert "mpcr-2-fitted" in from_frame.plots and from_frame.plots["pls-scree"].axes
    assert "Größe (cm)" in from_frame._repr_html_()


def test_a_data_frame_is_read_by_the_rules_of_a_file():
    frame = X.set_axis([900, 902, 904, 906], axis=1).set_axis(range(100, 124))
    frame = frame.assign(y=DATA.y.to_numpy(), treated=np.arange(24) % 3 == 0)
    frame["day"] = pd.date_range("2024-01-01", periods=12).repeat(2)
    frame.loc[103, 902] = np.nan
    with pytest.raises(InputError, match="row 103, column '902': the value is missing"):
        api.fit(frame, "y", "ols")
    found = api.fit(frame, "y", "pls", exclude=[906], missing="drop", folds=None, cv=KFold(3))
    assert list(found.coefficients.predictor[1:]) == ["900", "902", "904", "treated"]
    assert list(found.fitted.row) == list(frame.index.drop(103))
    assert "Left out as dates: day." in found.notes and found.predictions is None
    read_back = DATA.reset_index(drop=True).reset_index(names="Unnamed: 0")
    assert "Unnamed: 0" not in set(api.fit(read_back, "y", "ols").coefficients.predictor)
    with pytest.raises(InputError, match="'mean' looks like a summary"):
        api.fit(pd.concat([DATA, DATA.agg(["mean"])]), "y", "ols")


@pytest.mark.parametrize(
    ("data", "keys", "message"),
    [
        (DATA.to_numpy(), {}, "a path or a DataFrame, not ndarray"),
        (DATA, {"sheet": 2}, "describes a file"),
        (DATA, {"method": PLS()}, "takes ids"),
        (DATA, {"groups": "c"}, "give group="),
        (DATA.assign(g=[None, *"ab" * 11, "a"]), {"group": "g"}, "row 's0'.*group is missing"),
        (DATA[["y", "c", "c"]], {}, "2 columns called 'c'"),
    ],
)
def test_mistakes_in_python(data, keys, message):
    with pytest.raises(InputError, match=message):
        api.fit(data, **{"response": "y", "method": "pls"} | keys)
