"""Whatever tool wrote a table, it is read as the same numbers under the same names, or refused."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simstudy.errors import InputError
from simstudy.files.datafile import read_data, read_frame
from simstudy.files.sheet import ROW_NAMES
from tests.files.styles import STYLES

NAMES = {
    "words": ["y", "a", "weight", "größe", "x_2"],
    "wavelengths": ["fat", "1100", "1102", "1104.5", "1106"],
    "only wavelengths": ["1100", "1102", "1104.5", "1106", "1108"],
    "two words": ["Yield t", "N", "rain in May", "pH", "soil depth"],
}
CAUSES = (
    "expected column names|the spaces do not show|no column name above|decimal (point|comma)"
    "|are all called|may be row names"
)


def table(seed, names, gaps=False, plain=False):
    """Columns of fractions, counts and truths, and row numbers with gaps."""
    rng = np.random.default_rng(seed)
    n, p = (12, 4) if plain else (rng.integers(4, 15), rng.integers(2, 6))
    columns = {}
    for position, name in enumerate(NAMES[names][:p]):
        kind = 0 if plain else rng.integers(5)
        if kind == 4 and position:
            columns[name] = rng.random(n) < 0.5
            continue
        values = rng.integers(0, 30, n) * 1.0 if kind == 3 else rng.normal(size=n) * 10**kind
        columns[name] = values.round(rng.integers(1, 4))
    frame = pd.DataFrame(columns, index=np.sort(rng.choice(2 * n, n, replace=False)) + 1)
    for row in rng.choice(n, 3 * gaps, replace=False):
        if frame.dtypes.iloc[column := rng.integers(p)].kind == "f":
            frame.iloc[row, column] = np.nan
    return frame.sample(frac=1, random_state=seed) if seed % 4 == 0 else frame


def check(path, frame):
    read = read_frame(path, frame.columns).drop(columns=ROW_NAMES, errors="ignore")
    assert list(read) == list(frame), path.read_text(errors="replace")
    np.testing.assert_array_equal(read, frame.astype(float), path.read_text(errors="replace"))


@pytest.mark.parametrize("style", STYLES)
@settings(max_examples=15)
@given(seed=st.integers(0, 2**31), names=st.sampled_from(list(NAMES)), gaps=st.booleans())
def test_never_other_numbers(tmp_path_factory, style, seed, names, gaps):
    frame, path = table(seed, names, gaps), tmp_path_factory.getbasetemp() / "styled"
    STYLES[style](frame, path)
    try:
        is_ambiguous = (style, names) == ("R write.table without quotes", "two words")
        if not (is_ambiguous and "two words one name" in str(read_data(path).attrs["notes"])):
            check(path, frame)
    except InputError as error:
        assert re.search(CAUSES, str(error)), path.read_text(errors="replace")


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("names", ["words", "wavelengths", "only wavelengths"])
def test_an_ordinary_table_is_not_refused(tmp_path, style, names):
    frame = table(1, names, plain=True)
    STYLES[style](frame, tmp_path / "styled")
    read = read_data(tmp_path / "styled")
    assert list(read) == list(frame)
    np.testing.assert_array_equal(read, frame)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_files_that_r_itself_writes(tmp_path):
    frame = table(1, "wavelengths", gaps=True, plain=True).assign(treated=[True, False] * 6)
    frame.to_csv(tmp_path / "source")
    script = """
        d <- read.csv("source", row.names = 1, check.names = FALSE)
        d$treated <- as.logical(d$treated)
        write.table(d, "1.txt"); write.table(d, "2.txt", quote = FALSE, sep = "\\t")
        write.table(d, "3.txt", sep = ",", na = ""); write.table(d, "4.txt", row.names = FALSE)
        write.csv(d, "5.txt"); write.csv2(d, "6.txt"); capture.output(d, file = "7.txt")
    """
    subprocess.run(["Rscript", "--vanilla", "-e", script], cwd=tmp_path, check=True)
    for number in range(1, 8):
        check(tmp_path / f"{number}.txt", frame)
