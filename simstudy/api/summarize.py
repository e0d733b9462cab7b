"""`simstudy.summarize`: the performance measures of replicates that were computed elsewhere."""

import os
import shlex
from collections.abc import Mapping, Sequence
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd

from simstudy.analysis.findings import Findings
from simstudy.analysis.record import describe_run
from simstudy.analysis.tally import Tally
from simstudy.api.imported.cells import ReplicatesTable, measured
from simstudy.api.imported.rows import ImportedRows
from simstudy.api.imported.study import ImportedStudy, columns_measured
from simstudy.api.result import Result
from simstudy.errors import InputError, unknown
from simstudy.files.datafile import read_frame
from simstudy.files.keys import READER_KEYS, reader_options, showing_hints
from simstudy.output.claiming import claim
from simstudy.output.rendering import render
from simstudy.output.writing import write
from simstudy.progress import Progress
from simstudy.study.invocation import python_text, relative, user_path

_NUMBERS = ("estimate", "se", "truth", "df", "ci_low", "ci_high", "p_value", "null")


def summarize(
    frame: pd.DataFrame | str | os.PathLike[str],
    estimate: str | None = None,
    se: str | None = None,
    method: str | None = None,
    replicate: str | None = None,
    truth: float | str | Mapping[str, float] | None = None,
    by: str | Sequence[str] | None = None,
    reference: str | None = None,
    *,
    estimand: str | None = None,
    df: float | str | None = None,
    ci_low: str | None = None,
    ci_high: str | None = None,
    p_value: str | None = None,
    null: bool | str | None = None,
    level: float | None = None,
    metrics: Any = None,
    layout: Mapping[str, Any] | None = None,
    title: str | None = None,
    out: str | os.PathLike[str] | None = None,
    **reading: Any,
) -> Result:
    """Measure a table with one row for each replicate and method, in any order.

    `frame` is a DataFrame, or a file that `simstudy fit` could read, with its `reading` keys
    such as `sheet` and `decimal`. The arguments from `estimate` to `null` name its columns, and
    each but `df` and `null` defaults to the column of its own name. `truth`, `df` and `null` may
    be values. `by` names the parameters, and `reference` the method that `relative_precision`
    compares with. `metrics` defaults to the nine measures of Morris, White and Crowther (2019).
    Files are written only if `out` names a folder.
    """
    roles = {"estimate": estimate, "se": se, "method": method, "replicate": replicate}
    roles |= {"estimand": estimand, "ci_low": ci_low, "ci_high": ci_high, "p_value": p_value}
    given = _given(roles | {"truth": truth, "df": df, "null": null})
    keys = _given({"reference": reference, "level": level, "metrics": metrics, "layout": layout})
    command = _command(frame, given | _given({"by": by, "title": title}) | keys, reading)
    for key in reading.keys() - set(() if isinstance(frame, pd.DataFrame) else READER_KEYS):
        raise unknown("argument of summarize:", key, list(signature(summarize).parameters)[:-1])
    further = columns_measured(metrics)
    if isinstance(frame, pd.DataFrame):
        name, table, notes = "replicates", frame, []
    else:
        numbers = [each for role in _NUMBERS if isinstance(each := given.get(role, role), str)]
        name, table = _read(frame, [*numbers, *further], reading)
        notes = table.attrs["notes"]
    rows = ImportedRows(table, given, by, further)
    imported = ImportedStudy(rows, name, title, **keys)
    findings, replicates = _analyse(imported, rows)
    findings.study["command"] = command
    findings.study["notes"][:0] = [*notes, *rows.notes, *imported.notes]
    if out is None:
        return Result(findings, None, replicates)
    with claim(user_path(os.fspath(out))) as folder:
        rendered = render(findings, folder.earlier)
        write(folder, rendered, {}, replicates)
    for remark in rendered.remarks:
        Progress().say(remark)
    return Result(rendered.findings, folder.path, replicates)


def _given(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _read(path: Any, numbers: list[str], reading: Mapping[str, Any]) -> tuple[str, pd.DataFrame]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"summarize needs a DataFrame or a file, not a {type(path).__name__}")
    with showing_hints():
        table = read_frame(user_path(os.fspath(path)), numbers, **reader_options(reading))
    return Path(path).stem, table


def _typed(value: Any) -> str:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _analyse(imported: ImportedStudy, rows: ImportedRows) -> tuple[Findings, pd.DataFrame]:
    tally, table = Tally(imported.study), ReplicatesTable(imported.study, rows)
    for group in imported.groups:
        replicates = measured(imported.study, rows, group)
        tally.add(replicates)
        table.add(replicates, group)
    frames = tally.frames()
    findings = Findings(describe_run(imported.study, tally), **frames)
    return findings, table.whole()


def _command(source: Any, keys: Mapping[str, Any], reading: Mapping[str, Any]) -> str:
    """A shell command if the keys can be typed, and Python otherwise."""
    path = relative(os.fspath(source)) if isinstance(source, str | os.PathLike) else None
    flat = {key: value for key, value in keys.items() if key != "layout"} | dict(reading)
    flat |= {f"layout.{key}": value for key, value in dict(keys.get("layout", {})).items()}
    lists = [v if isinstance(v, list | tuple) else [v] for v in flat.values()]
    if path and all(isinstance(v, str | int | float) for each in lists for v in each):
        words = (f"{key}={_typed(value)}" for key, value in flat.items())
        return shlex.join(["simstudy", "summarize", path, *words])
    arguments = (f"{key}={python_text(value)}" for key, value in {**keys, **reading}.items())
    return f"simstudy.summarize({', '.join([repr(path) if path else 'frame', *arguments])})"
