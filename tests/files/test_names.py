import pytest

from simstudy.errors import InputError
from simstudy.files.names import find_name, find_names

NAMES = ["Größe (cm)", "weight, kg", "a", "b", "a:b", "c", "T", "t"]


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("GRÖSSE (CM)", ["Größe (cm)"]),
        ("Gro\u0308ße  (cm)", ["Größe (cm)"]),
        ("Größe（cm）", ["Größe (cm)"]),
        ("weight, kg,a", ["weight, kg", "a"]),
        ("c, a,c,", ["c", "a"]),
        ("a:b", ["a:b"]),
        ("b:T", ["b", "a:b", "c", "T"]),
        ("t", ["t"]),
    ],
)
def test_lists_and_ranges(typed, found):
    assert find_names(NAMES, typed) == found


def test_mistakes():
    with pytest.raises(InputError, match="did you mean 'weight, kg'"):
        find_names(NAMES, "wieght kg")
    with pytest.raises(InputError, match="range 'c:a' is empty"):
        find_names(NAMES, "c:a")
    with pytest.raises(InputError, match="could be 'pH' or 'PH'"):
        find_name(["pH", "PH"], "ph")
