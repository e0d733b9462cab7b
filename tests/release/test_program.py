"""A program keeps working: outcome.json is what version 0.1.0 printed for program.py."""

import json
from pathlib import Path

import numpy as np

from tests.release import program


def test_a_released_program_gives_the_same_figures_under_the_same_names(workdir):
    released = json.loads(Path(__file__).with_name("outcome.json").read_text())
    for then, now in zip(released, program.outcome(), strict=True):
        np.testing.assert_allclose(now["numbers"], then["numbers"], rtol=1e-8, atol=1e-12)
        for name, columns in then["columns"].items():
            assert now["columns"][name][: len(columns)] == columns
        for name, keys in then["keys"].items():
            assert set(keys) <= set(now["keys"][name])
