"""Small studies, quick enough to run many times."""

import sys
import textwrap
from pathlib import Path

import numpy as np

import simstudy

COMMAND = [sys.executable, "-m", "simstudy"]
SMALL = {"n": 14, "p": 4, "m": 2, "methods": ["pcr", "mpcr"], "replicates": 40, "jobs": 1}


def run(experiment="sweep", **overrides):
    base = SMALL if experiment == "sweep" and "design" not in overrides else {"jobs": 1}
    return simstudy.run(experiment, progress=False, **base | {"confirm": False} | overrides)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(textwrap.dedent(text), encoding="utf-8")
    return name


def rows(frame, **wanted):
    """The rows with these values, numbered from 0."""
    keep = np.all([frame[name] == value for name, value in wanted.items()], axis=0)
    return frame[keep].reset_index(drop=True)


def row(frame, **wanted):
    (found,) = rows(frame, **wanted).itertuples()
    return found


def computed(result):
    return result.manifest["fits_computed"]


def least_squares(X, y):
    return np.linalg.lstsq(X, y)[0]
