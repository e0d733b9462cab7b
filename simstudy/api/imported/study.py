"""The study that a table of replicates from elsewhere amounts to."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from simstudy.api.imported.cells import groups
from simstudy.api.imported.rows import ImportedRows, as_name
from simstudy.config import limits
from simstudy.config.entries import Resolver, entries
from simstudy.config.layout import LayoutKeys, load_layout
from simstudy.config.metrics import MetricEntry, load_metrics, recorded
from simstudy.config.schema import checked
from simstudy.errors import InputError, unknown
from simstudy.study.code import Code
from simstudy.study.design import REQUIRED, Design, Parameter
from simstudy.study.experiment import Settings, Simulation
from simstudy.study.invocation import Invocation
from simstudy.study.method import Method
from simstudy.study.published import Published

# What each measure is made from. The first nine are those of Morris, White and Crowther (2019).
_NEEDS = {
    "bias": ("estimate", "truth"),
    "empirical_se": ("estimate",),
    "relative_precision": ("estimate",),
    "mse": ("estimate", "truth"),
    "model_se": ("se",),
    "model_se_error": ("estimate", "se"),
    "coverage": ("ci_low", "truth"),
    "bias_eliminated_coverage": ("estimate", "ci_low"),
    "rejection_rate": ("p_value",),
    "relative_bias": ("estimate", "truth"),
    "rmse": ("estimate", "truth"),
    **{name: (name,) for name in ("estimate", "se", "ci_low", "ci_high", "p_value")},
}
_DEFAULT = list(_NEEDS)[:9]
_MEASURES_DOWN = {"rows": ["metric"], "columns": ["method"]}


class _Elsewhere(Code):
    reference = fingerprint = "elsewhere"

    def load(self) -> None:
        """The code that made the replicates is not here."""


def _entries(metrics: Any) -> list[MetricEntry]:
    return entries(MetricEntry, list(metrics) if isinstance(metrics, tuple) else metrics, "metrics")


def columns_measured(metrics: Any) -> list[str]:
    """The metrics that are no built-in measure, and so are columns."""
    uses = [entry.use for entry in _entries(metrics or [])]
    if not all(isinstance(use, str) for use in uses):
        raise InputError("the metrics of summarize are built-in measures or columns, not functions")
    return [use for use in uses if use not in _NEEDS]


class ImportedStudy:
    def __init__(
        self,
        rows: ImportedRows,
        name: str,
        title: str | None,
        reference: Any = None,
        level: float | None = None,
        metrics: Any = None,
        layout: Mapping[str, Any] | None = None,
    ) -> None:
        self._rows, self.notes = rows, list[str]()
        names, grid = rows.method.levels, {n: f.levels for n, f in rows.parameters.items()}
        limits.within(len(names), limits.METHODS, "methods")
        if reference is not None and (reference := as_name(reference)) not in names:
            raise unknown("reference method", reference, names)
        self.groups = groups(rows)
        design = Design("replicates", _Elsewhere(), dict.fromkeys(grid, Parameter(REQUIRED, Any)))
        methods = [Method(each, each, design.code, colour=i) for i, each in enumerate(names)]
        wanted = [_with(entry, reference, level) for entry in self._chosen(metrics)]
        loaded = load_metrics(wanted, [], design, Resolver(), methods, columns_measured(metrics))
        shown = [metric.name for metric in loaded]
        keys = checked(LayoutKeys, layout or _MEASURES_DOWN, "layout")
        count = max(len(group.labels) for group in self.groups)
        self.study = Simulation(
            name=name,
            title=title or f"Performance measures of {name}",
            paper="",
            table="",
            changed=False,
            invocation=Invocation(name, {}),
            layout=load_layout(keys, list(grid), [], shown, shown, False),
            settings=Settings(1, "local", None, Path(), Path(), strict=False),
            design=design,
            grid=grid,
            whole_grid=True,
            cells=[group.cell for group in self.groups],
            skipped=[],
            remarks=[],
            methods=methods,
            metrics=loaded,
            quantities=recorded(loaded),
            pairs=list(itertools.combinations(names, 2)),
            average_over=[],
            published=Published(),
            seed=0,
            replicates=count,
            precision=None,
            max_replicates=count,
            time_limit=None,
        )

    def _chosen(self, metrics: Any) -> list[MetricEntry]:
        held = set(self._rows.numbers)
        if {"estimate", "se"} <= held:
            held |= {"ci_low", "ci_high", "p_value"}
        wanted = _entries(metrics or _DEFAULT)
        lacking = {e.use: [n for n in _NEEDS.get(e.use, ()) if n not in held] for e in wanted}
        possible = [entry for entry in wanted if not lacking[entry.use]]
        if len(possible) < len(wanted):
            roles = {n if n in ("estimate", "truth") else "se" for e in lacking.values() for n in e}
            if metrics or not possible or ("se" in held and "estimate" not in held):
                raise self._rows.ask_for(min(roles))
            left_out = ", ".join(name for name in lacking if lacking[name])
            keys = " and ".join(f"{role}=" for role in sorted(roles))
            self.notes.append(f"Left out for want of {keys}: {left_out}.")
        return possible


def _with(entry: MetricEntry, reference: str | None, level: float | None) -> MetricEntry:
    if entry.use == "relative_precision" and entry.relative_to is None:
        return replace(entry, relative_to=reference)
    if level is None or entry.use not in ("coverage", "bias_eliminated_coverage", "rejection_rate"):
        return entry
    if not (isinstance(level, float) and 0 < level < 1):
        raise InputError(f"level must lie between 0 and 1, such as 0.9, not {level!r}")
    own = round(1 - level, 12) if entry.use == "rejection_rate" else level
    return replace(entry, options={"level": own} | entry.options)
