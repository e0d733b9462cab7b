"""Replicates with the same data are reported, unless chance explains them."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from simstudy.engine import repeats
from simstudy.engine.fitting.digests import of_value
from simstudy.study.draws import Draw


def few_seeds(rng):
    return np.random.default_rng(rng.integers(30)).normal(size=9)


class Sample:
    def __init__(self, values):
        self.values = values


@pytest.mark.parametrize(
    ("design", "is_reported"),
    [
        (lambda rng: pd.Series(5 * rng.integers(2, size=4)), False),
        (lambda rng: [[rng.integers(2, size=2), [1]], [rng.integers(2, size=1)]], False),
        (lambda rng: (np.linspace(0, 1, 7), rng.integers(2, size=5)), False),
        (lambda rng: rng.choice(np.sqrt([2, 3, 5]), 3), False),
        (lambda rng: rng.normal, False),
        (lambda rng: {"groups": np.split(few_seeds(rng), [4])}, True),
        (lambda rng: Sample(few_seeds(rng)), True),
        (lambda rng: sparse.csr_matrix(few_seeds(rng)), True),
    ],
)
def test_repeats_in_any_kind_of_data(design, is_reported, monkeypatch):
    drawn = [design(np.random.default_rng(seed)) for seed in range(60)]
    monkeypatch.setattr(repeats, "one_draw", lambda _, __, row: Draw(drawn[row]))
    held = Sample(None)
    held.cell, held.count = "n=1", 60
    held.data = lambda: np.array([of_value(each) for each in drawn], np.uint64)
    assert len(set(held.data())) < 60
    assert bool(repeats.repeated_replicates(None, held, False)) == is_reported
