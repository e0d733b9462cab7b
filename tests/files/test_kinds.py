"""Names line up with their columns, a column is what it looks like, and a summary is no sample."""

import numpy as np
import pandas as pd
import pytest

from simstudy.errors import InputError
from simstudy.files.datafile import read_data, read_frame
from simstudy.files.kinds import is_dates

TABLE = {"y": [0.5, -1.25, 2.0], "a": [1.5, 0.25, -3.5]}
ROWS = "0.5 1.5\n-1.25 0.25\n2.0 -3.5\n"
COMMAS = ROWS.replace(" ", ",")


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "data.txt").write_text(text)
        return tmp_path / "data.txt"

    return save


def named(header, names, rows=ROWS):
    return header + "\n" + "".join(map("{}{}\n".format, names, rows.splitlines()))


SAME = {
    "behind a mark": "# y a\n" + ROWS,
    "behind a mark with no space": "#y a\n" + ROWS,
    "behind a mark, below a title of as many words": "# Wheat trial\n# y a\n" + ROWS,
    "behind a mark, above a remark": "# y a\n# measured in 2019\n" + ROWS,
    "below a comment of as many words": "# Wheat trial\ny a\n" + ROWS,
    "behind a mark, with names for the rows": named("# id,y,a", ["p,", "q,", "r,"], COMMAS),
    "a comment with a number": "y a\n" + ROWS.replace("\n2", "\n# day 2\n2"),
    "a rule": "y a\n---- ----\n" + ROWS,
    "prose below": "y a\n" + ROWS + "Source: our own laboratory\n",
    "row numbers with gaps": named("y a", ["2 ", "5 ", "11 "]),
    "rows drawn twice": named('"y" "a"', ['"70" ', '"4" ', '"70.1" ']),
    "rows called #1": named("id,y,a", ["#1,", "#2,", "#3,"], COMMAS),
    "a frame": "     +--------------+\n     |     y      a |\n     |--------------|\n"
    "  1. |    .5    1.5 |\n  2. | -1.25    .25 |\n  3. |     2   -3.5 |\n     +--------------+\n",
    "row names with spaces": "               y     a\nFiat 128    0.50  1.50\n"
    "Volvo 142E -1.25  0.25\nA B C D E   2.00 -3.50\n",
    "dates with times": "               when     y     a\n2024-01-05 10:00:00  0.50  1.50\n"
    "2024-01-06 10:00:00 -1.25  0.25\n2024-01-07 10:00:00  2.00 -3.50\n",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_names_line_up(saved, text):
    assert read_data(saved(text)).rename(columns={"#y": "y"}).to_dict("list") == TABLE


REFUSED = {
    "too few names behind a mark": ("# y\n" + ROWS, "row 1 names 1 of 2 columns"),
    "too many names": ("y a b\n" + ROWS, "row 2: 2 cells stand below 3 names"),
    "a name is missing": (named("y a", ["0.7 ", "0.1 ", "0.9 "]), "no column name"),
    "counts are no row numbers": (named("y a", ["310 ", "95 ", "207 "]), "no column name"),
    "two words make up for row names": (named(" y leaf area", ["p ", "q ", "r "]), "one name"),
    "a subtotal": (named("site,y,a", ["N,", "N,", "N Average,"], COMMAS), "a summary"),
    "a gap that has closed": ("y a b\n1 2 3\n4 6\n7 8 9\n", "row 3: 2 cells"),
    "text of two words": ("id a town y\np 1 Los Altos 2\nq 3 San Jose 4\n", "quotes round"),
    "two levels of row names": (named(",,y,a", ["p,1,", "p,2,", "q,1,"], COMMAS), "no column name"),
    "data without a name": (named(",y,a", ["0.7,", "0.1,", "0.9,"], COMMAS), "could be data"),
    "a dummy without a name": (named(",y,a", ["0,", "1,", "0,"], COMMAS), "could be data"),
    "no names, but labels": ("p,0.5,1.5\nq,-1.25,0.25\nr,2,-3.5\n", "a row like those below"),
    "no names, but truths": ("0.5,True\n-1.25,False\n2,True\n", "a row like those below"),
}


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_or_it_stops(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_data(saved(text))


@pytest.mark.parametrize(("name", "first"), [("id", 1), ("day", 1), ("dose", 10)])
def test_a_first_column_may_count(saved, name, first):
    text = named(f"{name} y a", [f"{first * step} " for step in (1, 2, 3)])
    found = read_data(saved(text))
    assert list(found) == [name, "y", "a"]
    assert not any("one name" in note for note in found.attrs["notes"])


@pytest.mark.parametrize("firsts", [["1 ", "2 ", "3 "], ["4 ", "31 ", "77 "]])
def test_a_first_column_that_could_be_row_numbers_is_read_with_a_note(saved, firsts):
    found = read_data(saved(named("plot leaf area", firsts)))
    assert list(found) == ["plot", "leaf", "area"]
    assert any("two words one name" in note for note in found.attrs["notes"])


def test_a_word_between_names_that_are_flush_right_belongs_to_the_later(saved):
    text = "      y leaf area\n1  0.50      1.50\n2 -1.25      0.25\n3  2.00     -3.50\n"
    assert read_data(saved(text)).to_dict("list") == {"y": TABLE["y"], "leaf area": TABLE["a"]}


@pytest.mark.parametrize("gap", range(3))
def test_a_gap_in_aligned_text_stays_in_its_column(saved, gap):
    frame = pd.DataFrame(np.arange(9.0).reshape(3, 3), columns=["y", "leaf area", "b"])
    frame.iloc[1, gap] = np.nan
    read = read_frame(saved(frame.to_string(na_rep="", index=False, col_space=12)))
    assert list(read) == list(frame)
    np.testing.assert_array_equal(read, frame)


@pytest.mark.parametrize(
    ("names", "labels"), [("0.5,2", ["s1,", "s2,", "s3,"]), ("630.5,450", ["p,", "q,", "r,"])]
)
def test_uneven_numbers_are_names_if_the_row_is_unlike_the_others(saved, names, labels):
    assert list(read_data(saved(named(f"id,{names}", labels, COMMAS)))) == names.split(",")


def test_columns_that_pandas_counted_keep_their_numbers(saved):
    frame = pd.DataFrame(TABLE).assign(b=0.5).set_axis([0, 1, 2], axis=1)
    for index in (True, False):
        assert read_data(saved(frame.to_csv(index=index)))["1"].tolist() == TABLE["a"]


@pytest.mark.parametrize("words", ["True False", "TRUE FALSE", "T F", "WAHR FALSCH"])
def test_true_is_1_and_false_is_0(saved, words):
    true, false = words.split()
    frame = read_data(saved(named("treated y a", [f"{true} ", f"{false} ", f"{true} "])))
    assert frame.to_dict("list") == {"treated": [1, 0, 1], **TABLE}


DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d%b%Y", "%d-%b-%Y", "%d %B", "%B %d %Y", "%Y%m%d"]
DATES += ["%Y/%m/%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%y %H:%M", "%a %d %b %Y", "%Y年%m月%d日"]


@pytest.mark.parametrize("spelling", DATES)
def test_dates_are_treated_alike(saved, spelling):
    days = pd.date_range("2024-01-11", periods=3).strftime(spelling)
    alone = read_data(saved(pd.DataFrame({**TABLE, "day": days}).to_csv(index=False)))
    assert list(alone.index) == list(days)
    beside = pd.DataFrame({"id": list("pqr"), "day": days, **TABLE})
    beside = read_data(saved(beside.to_csv(index=False)))
    assert alone.to_dict("list") == beside.to_dict("list") == TABLE
    assert "Left out as dates: day." in beside.attrs["notes"]


def test_a_count_of_days_is_a_date_only_if_it_is_called_one(saved):
    days = ["45361,", "45362,", "45370,"]
    assert list(read_data(saved(named("Harvest date,y,a", days, COMMAS)))) == ["y", "a"]
    assert list(read_data(saved(named("income,y,a", days, COMMAS)))) == ["income", "y", "a"]


@pytest.mark.parametrize("cells", [["2024"], ["12.5"], ["20241301"], ["1.234.567"], ["3 mg"]])
def test_numbers_are_no_dates(cells):
    assert not is_dates(cells)


def test_a_category_is_not_taken_for_the_label(saved):
    frame = read_data(saved(named("sex,y,a", ["f,", "m,", "f,"], COMMAS)))
    assert list(frame.index) == [2, 3, 4]
    assert frame.attrs["notes"][0].startswith("Left out as text: sex")


SAMPLES = pd.DataFrame(np.random.default_rng(0).normal(size=(15, 3)).round(3), columns=list("yab"))
SAMPLES.index = pd.Index([f"s{row}" for row in range(15)], name="id")


def ending(**rows):
    return pd.concat([SAMPLES, SAMPLES.agg(list(rows.values())).set_axis(list(rows)).round(3)])


SUMMARIES = {
    "mean and SD": (ending(Mean="mean", SD="std").to_csv(), "17,18"),
    "describe": (pd.concat([SAMPLES, SAMPLES.describe()]).to_csv(), "17,18,19,20,21,22,23,24"),
    "describe, without names": (
        pd.concat([SAMPLES, SAMPLES.describe()]).to_csv(index=False),
        "17,18,19,20,21,22,23,24",
    ),
    "an unknown statistic among them": (
        ending(a="skew", b="mean", c="kurt", d="std").to_csv(index=False),
        "17,18,19,20",
    ),
    "SD alone": (ending(SD="std").to_csv(), "17"),
    "least and most": (ending(Min="min", Max="max").to_csv(), "17,18"),
    "another language": (ending(Keskiarvo="mean", Hajonta="std").to_csv(), "17,18"),
    "known and unknown names": (ending(Mean="mean", Spread="std").to_csv(), "17,18"),
    "no names": (ending(a="sum", b="mean").to_csv(index=False), "17,18"),
    "named on the right": (
        ending(Average="mean").assign(id=lambda rows: rows.index).to_csv(index=False),
        "17",
    ),
}


@pytest.mark.parametrize(("text", "rows"), SUMMARIES.values(), ids=SUMMARIES)
def test_summary_rows_are_all_named_at_once(saved, text, rows):
    with pytest.raises(InputError, match="summary of the other rows") as caught:
        read_data(saved(text))
    assert caught.value.hint.endswith(f"skip={rows}")


@pytest.mark.parametrize("last", [{"s14": "SD"}, {"s14": "Max"}, {"s13": "5%", "s14": "10%"}])
def test_a_sample_with_the_name_of_a_statistic(saved, last):
    assert len(read_data(saved(SAMPLES.rename(last).to_csv()))) == 15


def test_a_centre_point_and_a_method_called_mean_are_data(saved):
    design = [[a, b, c] for a in (100.5, 200.5) for b in (0.125, 0.875) for c in (10, 90)]
    text = pd.DataFrame([*design, [150.5, 0.5, 50]], columns=list("abc")).to_csv(index=False)
    assert len(read_data(saved(text))) == 9
    assert len(read_frame(saved("method,b\n" + "mean,1\nmedian,2\n" * 3))) == 6


def test_a_mixed_table_keeps_its_text_and_gaps(saved):
    path = saved("run;method;b;se\n1;none;0,5;NA\n2;;Inf;0,25\n")
    frame = read_frame(path, ["B"])
    assert frame.dtypes.astype(str).tolist() == ["int64", "object", "float64", "float64"]
    assert frame.fillna({"se": -1}).loc[2].tolist() == [1, "none", 0.5, -1]
    assert frame.loc[3].tolist() == [2, None, np.inf, 0.25]
    with pytest.raises(InputError, match="row 2, column 'b': '1O' is not a number"):
        read_frame(saved("run,b\n1,1O\n2,3\n"), ["b"])


def test_a_rare_spelling_is_a_slip_and_an_even_one_is_not(saved):
    frame = read_frame(saved("method,b\n" + "CC,1\nt,2\nT,3\n" * 2 + "cc,4\nＣＣ.,5\n"))
    assert frame.method.value_counts().to_dict() == {"CC": 4, "t": 2, "T": 2}
    assert frame.attrs["notes"] == ["In 'method', read 'cc' as 'CC', 'ＣＣ.' as 'CC'."]
