import re
from contextlib import contextmanager

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simstudy.errors import InputError
from simstudy.files import workbook
from simstudy.files.columns import find_label, to_numbers
from simstudy.files.datafile import read_data, read_text_table
from simstudy.files.notes import with_hint
from simstudy.files.sheet import read_sheet

NAMES = ["x", "größe", "y"]
VALUES = [[1.5, 2, -3.25], [4, 1250.5, 6], [7, 8, 0.5]]
PLAIN = "x,größe,y\n1.5,2,-3.25\n4,1250.5,6\n7,8,0.5\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "data.csv").write_bytes(text.encode(encoding))
        return tmp_path / "data.csv"

    return save


@pytest.fixture
def book(tmp_path):
    def save(number_format=None, **sheets):
        made = openpyxl.Workbook()
        made.remove(made.active)
        for title, rows in sheets.items():
            page = made.create_sheet(title)
            for row in rows:
                page.append(row)
            if number_format:
                page["A2"].number_format = number_format
        made.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return save


def with_keys(path, decimal=None, **layout):
    """As `simstudy fit` reads."""
    sheet = read_sheet(path, **layout)
    label = find_label(sheet, list(sheet.columns))
    names = [name for name in sheet.columns if name != label]
    frame, notes = to_numbers(sheet, names, label=label, decimal=decimal)
    frame.attrs["notes"] = [with_hint(*note) for note in notes]
    return frame


@contextmanager
def refused(message):
    """The message is matched with its hint, and names no key without it."""
    with pytest.raises(InputError) as caught:
        yield
    assert re.search(message, with_hint(str(caught.value), caught.value.hint))
    assert "=" not in str(caught.value)


def check(frame, note):
    assert list(frame.columns) == NAMES
    assert frame.to_numpy().tolist() == VALUES
    notes = " ".join(frame.attrs["notes"])
    assert note in notes if note else not notes


def with_first_cells(cells, text=PLAIN):
    return "".join(f"{cell}{line}\n" for cell, line in zip(cells, text.splitlines(), strict=True))


SAME = {
    "plain": (PLAIN, ""),
    "semicolons": (PLAIN.replace(",", ";"), ""),
    "decimal commas": (GERMAN, "commas as decimal marks"),
    "tabs": (PLAIN.replace(",", "\t"), ""),
    "tabs and decimal commas": (GERMAN.replace(";", "\t"), "decimal"),
    "bars": (PLAIN.replace(",", " | "), ""),
    "spaces": (PLAIN.replace(",", "   "), ""),
    "spaces and decimal commas": (GERMAN.replace(";", " "), "decimal"),
    "sep line": ("sep=:\n" + PLAIN.replace(",", ":"), ""),
    "title": ("Wheat trial\n\n" + PLAIN, "row 1 ('Wheat trial') as a title"),
    "padded title": ("Wheat,,\nYear,1983,\n,,\n" + PLAIN, "names are in row 4"),
    "title with commas": ("Wheat, barley, oats, rye\n" + PLAIN, "as a title"),
    "title with commas over semicolons": ("Wheat, 1983, Kent\n" + GERMAN, "as a title"),
    "footer": (PLAIN + "\nSource: our lab,,\n", "row 6 ('Source: our lab')"),
    "comment": (PLAIN.replace("\n4", "\n# second day\n4"), "row 3"),
    "repeated header": (PLAIN.replace("\n4", "\nx,größe,y\n4"), "row 3"),
    "empty rows": ("\n" + PLAIN.replace("\n", "\n,,\n \n"), ""),
    "empty columns": (with_first_cells(",,,,", PLAIN.replace("\n", ",,\n")), ""),
    "stray spaces": (PLAIN.replace(",", "\xa0 , \u200b"), ""),
    "quotes": ('"' + PLAIN.replace(",", '", "').replace("\n", '"\n"')[:-1], ""),
    "minus signs": (PLAIN.replace("-", "−"), ""),
    "powers of ten": (PLAIN.replace("1250.5", "+1.2505E+03").replace("0.5", ".5"), ""),
    "thousands": (PLAIN.replace("1250", '"1,250').replace("250.5", '250.5"'), ""),
    "thousands with points": (GERMAN.replace("1250", "1.250"), "decimal"),
    "thousands with spaces": (GERMAN.replace("1250", "1\u202f250"), "decimal"),
    "labels": (with_first_cells(["name,", "a,", "b 2,", "c,"]), "'name' labels the rows"),
    "R's write.csv": (with_first_cells(['"",', '"4",', '"9",', '"2",']), "labels the rows"),
    "R's write.table": (with_first_cells(["", "a,", "b,", "c,"]), "labels the rows"),
}


@pytest.mark.parametrize(("text", "note"), SAME.values(), ids=SAME)
def test_the_same_table_saved_in_other_ways(saved, text, note):
    check(frame := read_data(saved(text)), note)
    assert "=" not in "".join(frame.attrs["notes"])


def test_code_pages(saved):
    check(read_data(saved(PLAIN, "cp1252")), "Windows-1252")
    pasted = saved(PLAIN)
    pasted.write_bytes(b"Temp. in \xb0C\n" + pasted.read_bytes())
    check(read_data(pasted), "Temp. in °C")
    check(with_keys(saved(PLAIN, "cp850"), encoding="cp850"), "")
    with refused(r"line 1.*encoding="):
        with_keys(saved("高さ、幅,y\n1,2\n", "cp932"))


@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), (" ", ".")]),
)
def test_every_digit_survives(tmp_path_factory, rows, marks):
    path = tmp_path_factory.getbasetemp() / "digits.csv"
    frame = pd.DataFrame(rows, columns=["a", "b"])
    frame.to_csv(path, sep=marks[0], decimal=marks[1], index=False)
    np.testing.assert_array_equal(read_data(path), frame)


REFUSED = {
    "one typo is no label": ("x,y\n1,2\n2O,3\n4,5\n", "row 3, column 'x': '2O' is not a number"),
    "nor are units": ("x,y\n1 kg,2\n2 kg,3\n", "row 2, column 'x': '1 kg'"),
    "nor percentages": ("x,y\n1%,2\n2%,3\n", "row 2, column 'x'"),
    "categories and a number": ("id,sex,y\na,F,2\nb,M,3\nc,1,4\n", "row 2, column 'sex'.*exclude="),
    "a row of units": ("x,y\nkg,cm\n1,2\n3,4\n", "row 2.*skip=2"),
    "missing": ("x,y\n1,2\n\n3,NA\n5,\n", r"row 4, column 'y'.*2 of 3.*missing=drop"),
    "infinite": ("x,y\n1,2\n3,-Inf\n", "row 3, column 'y'.*not finite"),
    "too large": ("x,y\n1,2\n3,1e999\n", "row 3, column 'y'.*not finite"),
    "Python's digits": ("x,y\n1,2\n3,1_000\n", "row 3, column 'y'"),
    "Excel's errors": ("x,y\n1,2\n#DIV/0!,3\n", "row 3, column 'x'"),
    "comma or thousand": ("x\ty\n1,234\t2\n", "row 2, column 'x'.*1234 with a decimal point"),
    "point or thousand": ("x;y\n1.234;2\n", "row 2, column 'x'.*1234 with a decimal comma"),
    "a slip": ("x\ty\n1.23\t2\n1,234\t3\n", "row 3, column 'x'.*decimal="),
    "both marks": ("x;y\n1,5;2,5\n3.5;4\n", "row 3, column 'x'.*decimal comma"),
    "an extra cell": ("x,y\n1,2\n3,4,5\n6,7\n", "row 3, column 3: '5' has no column name"),
    "unquoted decimal commas": ("x,y\n7,2,5\n3,4,5\n", "row 2, column 3"),
    "no header": ("1,2\n3,4\n", "header=1.*header=none"),
    "the same name twice": ("x,y,x\n1,2,3\n", "columns 1, 3 are all called 'x'"),
    "totals": ("id,y\na,1\nb,2\nTotal,3\n", "row 4.*skip=4"),
    "an open quote": ('x,y\n1,2\n1,2\n1,2\n"3,4\n5,6\n7,8\n', "row 5.*never closed"),
    "empty": ("\n ,\n", "is empty"),
    "only names": ("x,y\n", "no rows"),
    "too many cells": ("x,y\n" + "1," * 5_000_001, "limit of 5,000,000 cells"),
}


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_refusals_name_the_place_and_the_way_out(saved, text, message):
    with refused(message):
        with_keys(path := saved(text))
    with pytest.raises(InputError):
        read_data(path)


def test_options_settle_what_is_ambiguous(saved):
    path = saved("x\ty\n1,234\t2\n")
    assert with_keys(path, decimal="comma").iloc[0, 0] == 1.234
    assert with_keys(path, decimal=".").iloc[0, 0] == 1234
    path = saved("900~902\n1~2\n3~4\n")
    assert read_sheet(path, delimiter="~", header=1, skip=[2]).columns == {
        "900": ("3",),
        "902": ("4",),
    }
    assert read_sheet(path, delimiter="~", header=0).columns["x2"] == ("902", "2", "4")


def test_a_column_that_groups_thousands_plainly_settles_its_other_cells(saved):
    assert read_data(saved("x\ty\n1,234.5\t1\n15,000\t2\n"))["x"].tolist() == [1234.5, 15000]


def test_wavelengths_as_names(saved):
    frame = read_data(saved("Spectra\noctane,900,902\n85,0.1,0.2\n86,0.3,0.4\n"))
    assert list(frame.columns) == ["octane", "900", "902"]
    assert "some are numbers" in frame.attrs["notes"][1]


def test_rows_are_dropped_on_request_and_only_for_the_columns_in_use(saved):
    sheet = read_sheet(saved("x,y,z\n1,2,\n3,NA,1\n5,6,oops\n"))
    frame, (note,) = to_numbers(sheet, ["x", "y"], drop_missing=True)
    assert list(frame.x) == [1, 5]
    assert note.text == "Dropped 1 of 3 rows for missing values: 3."


def test_workbooks(book):
    typed = [[1.5, " 2 ", -3.25], [4, "1250,5", 6], [], VALUES[2]]
    check(read_data(book(data=[["Title"], [], NAMES, *typed])), "as a title")
    check(read_data(book(about=[["Read me"]], data=[NAMES, *VALUES])), "sheet 'data'")
    path = book(old=[NAMES, VALUES[0]], New=[NAMES, *VALUES])
    with refused(r"'old', 'New'.*choose one with sheet="):
        with_keys(path)
    check(with_keys(path, sheet="new"), "")
    check(with_keys(path, sheet="2"), "")


def test_a_workbook_shows_some_digits_and_stores_all(book):
    path = book("0.000", data=[["printed", "n"], [1.2304, 30]])
    assert read_data(path).iloc[0, 0] == 1.2304
    assert read_text_table(path).iloc[0].tolist() == ["1.230", "30"]


@pytest.mark.parametrize("limit", ["MAX_WORKBOOK_CELLS", "MAX_UNPACKED_BYTES"])
def test_workbook_limits(book, monkeypatch, limit):
    monkeypatch.setattr(workbook, limit, 5)
    with pytest.raises(InputError, match="limit of"):
        read_data(book(data=[NAMES, *VALUES]))


def test_a_damaged_workbook(book):
    path = book(data=[NAMES, *VALUES])
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        read_data(path)


@pytest.mark.parametrize(("delimiter", "decimal"), [(",", "."), (";", ","), ("\t", ",")])
@pytest.mark.parametrize("title", ["", "Table 4, as printed in 2012"])
def test_text_tables_with_mostly_empty_columns(saved, title, delimiter, decimal):
    lines = [title, "n|method|versus|printed|corrected|note", "30|pcr||1@50||", "", "30|pls||−0@20"]
    lines += ['60| mpcr ||2@0|2@5|"a, b; c"']
    text = "\n".join(lines).replace("|", delimiter).replace("@", decimal)
    frame = read_text_table(saved(text))
    assert list(frame.index) == [3, 5, 6]
    assert frame["printed"].tolist() == ["1.50", "-0.20", "2.0"]
    assert frame.loc[6].tolist() == ["60", "mpcr", "", "2.0", "2.5", "a, b; c"]


def test_figures_pasted_with_points_among_decimal_commas(saved):
    frame = read_text_table(saved("n;a;b;printed\n1.000;0,5;0,1;1.210\n2.000;0,7;0,2;-1.50\n"))
    assert frame.loc[2].tolist() == ["1000", "0.5", "0.1", "1.210"]
    assert frame.attrs["notes"] == ["In 'n', read 1.000 as 1000."]
