"""A frame of the findings as a CSV file, and back."""

import io
from pathlib import Path

import pandas as pd

from simstudy.analysis.findings import COLUMNS, EXAMPLE_COLUMNS, TEXT_COLUMNS, Study
from simstudy.files.csv_text import read_csv, to_csv
from simstudy.output import parameters

# A file that lacks one of these is damaged. Other columns are taken as they come.
_JUDGED = ["published", "z", "verdict", "note"]
_NEEDED = {
    "summary": ["method", "estimate", "mcse", "replicates", "failed", "rank", "printed", "source"],
    "tests": ["method_a", "method_b", "pairs", "difference", "ci_low", "ci_high", "p_value"],
    "winners": ["winner", "runner_up", "difference", "significant", "tied"],
    "averages": ["method", "estimate", "mcse", "printed", "source"],
}


def frame_bytes(frame: pd.DataFrame, study: Study) -> bytes:
    names = [name for name in study["grid"] if name in frame]
    spelt = frame.copy(deep=False)
    for name in names:
        spelt[name] = parameters.spell(frame[name].tolist(), study["grid"][name])
    return to_csv(spelt).encode()


def read_frame(name: str, file: Path | bytes | None, study: Study) -> pd.DataFrame:
    """The frame `name`, which has no rows if it has no file."""
    is_example = study["layout"]["kind"] == "example"
    grid = [p for p in study["grid"] if name != "averages" or p not in study["average_over"]]
    if file is None:
        own = [each + "_" * (each in study["grid"]) for each in COLUMNS[name]]
        return pd.DataFrame(columns=[] if is_example else [*grid, *own])
    texts = [
        *TEXT_COLUMNS,
        *grid,
        *(f"{each}_" for each in grid if each in TEXT_COLUMNS),
        *["published"] * (name == "winners"),
    ]
    frame = read_csv(io.BytesIO(file) if isinstance(file, bytes) else file, texts)
    for column in EXAMPLE_COLUMNS if is_example else [*grid, "metric", *_NEEDED[name], *_JUDGED]:
        if column not in frame:
            raise ValueError(f"{name}.csv has no column {column}")
    for parameter in grid:
        frame[parameter] = parameters.restore(frame[parameter], study["grid"][parameter])
    return frame
