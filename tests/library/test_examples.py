import csv
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from simstudy.errors import InputError
from simstudy.library.examples import linnerud, wheat

PUBLISHED = Path(__file__).parents[2] / "experiments" / "published"


def differing(name, figures):
    """The printed figures that ours miss by more than half a unit of the last digit."""
    with (PUBLISHED / f"{name}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 80
    missed = {}
    for row in rows:
        key, printed = (
            (row["section"], row["row"], row["column"]),
            row["corrected"] or row["printed"],
        )
        unit = 10.0 ** Decimal(printed).as_tuple().exponent
        if not abs(figures[key] - float(printed)) <= unit / 2:
            missed[key] = (printed, figures[key])
    return missed


def like_wheat(rows=24, columns=("a", "b", "c", "d", "e", "f", "protein")):
    return pd.DataFrame(np.random.default_rng(0).normal(size=(rows, len(columns))), columns=columns)


def test_every_figure_of_the_slides():
    assert differing("linnerud", linnerud.figures(None)) == {}


def test_every_figure_of_kims_example(outside_data):
    assert differing("wheat", wheat.figures(pd.read_csv(outside_data("fearn_wheat.csv")))) == {}


def test_other_data_give_other_figures():
    assert len(differing("wheat", wheat.figures(like_wheat()))) > 50


def test_wheat_takes_the_first_24_of_50_rows_and_protein_anywhere():
    data = like_wheat(50)
    moved = data[["protein", *"abcdef"]].rename(columns={"protein": "PROTEIN"})
    assert wheat.figures(moved) == pytest.approx(wheat.figures(data[:24]))


def test_numbered_reflectances_may_stand_in_any_order():
    data = like_wheat(columns=["L1", "L2", "L3", "L4", "L5", "L6", "protein"])
    moved = data[["L3", "protein", "L1", "L2", "L6", "L4", "L5"]]
    assert wheat.figures(moved) == pytest.approx(wheat.figures(data))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "data=FILE.*Renvlp"),
        (like_wheat(30), "24 or 50 rows, not 30"),
        (like_wheat(columns=list("abcdefg")), "column named protein"),
        (like_wheat(columns=["a", "protein"]), "six reflectances"),
        (like_wheat().assign(c=1.0), "'c' is constant"),
        (like_wheat().assign(c=[1, 2, np.nan] * 8), "row 3, column 'c'"),
    ],
)
def test_a_file_that_is_not_the_wheat_data(data, message):
    with pytest.raises(InputError, match=message):
        wheat.figures(data)


def test_linnerud_takes_no_file():
    with pytest.raises(InputError, match="takes no file"):
        linnerud.figures(like_wheat())
