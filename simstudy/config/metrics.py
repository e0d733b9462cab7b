"""A study's metrics, and the quantities that its replicates record."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from simstudy.config import limits
from simstudy.config.entries import Resolver, keywords, name_of
from simstudy.config.schema import Entry
from simstudy.errors import InputError, unknown
from simstudy.library import catalog
from simstudy.study.code import BuiltIn
from simstudy.study.design import Design
from simstudy.study.metric import Metric, Quantity

_MOST_DIGITS = 15


@dataclass
class MetricEntry(Entry):
    options: dict[str, Any] = field(default_factory=dict)
    best: Literal["low", "high", "none"] | float | None = None
    digits: int | None = None


def load_metrics(
    chosen: Sequence[MetricEntry], own: Sequence[MetricEntry], design: Design, resolver: Resolver
) -> list[Metric]:
    """`own` are the experiment's metrics, which may be chosen by name."""
    limits.within(len(chosen), limits.METRICS, "metrics")
    by_name = {name_of(entry): entry for entry in own}
    metrics: dict[str, Metric] = {}
    for entry in chosen:
        if isinstance(entry.use, str) and entry == MetricEntry(entry.use):
            entry = by_name.get(entry.use, entry)
        metric = _metric(entry, design, resolver)
        if metric.name in design.parameters or metric.name in ("method", "replicate", "error"):
            raise InputError(f"the metric {metric.name!r} needs a name that is no other column's")
        if metrics.setdefault(metric.name, metric).quantity.key != metric.quantity.key:
            raise InputError(f"two different metrics are called {metric.name!r}; rename one")
    if not metrics:
        raise InputError("the study has no metric; name some with metrics=")
    return list(metrics.values())


def _metric(entry: MetricEntry, design: Design, resolver: Resolver) -> Metric:
    code, conf = resolver.resolve(entry, "metric", catalog.metrics())
    name = name_of(entry)
    if conf and design.code.built_in and design.name not in conf.get("designs", [design.name]):
        raise InputError(
            f"the metric {name} does not apply to the design {design.name}, only to "
            f"{', '.join(conf['designs']) or 'designs of your own'}"
        )
    if entry.digits is not None and not 0 <= entry.digits <= _MOST_DIGITS:
        raise InputError(f"the digits of {name} must be from 0 to {_MOST_DIGITS}")
    if entry.options and (accepted := keywords(code.load())) is not None:
        for key in entry.options.keys() - list(accepted)[2:]:
            raise unknown(f"option of {name}:", key, list(accepted)[2:])
    return Metric(
        name=name,
        label=entry.label or entry.name or conf.get("label", name),
        quantity=Quantity(name, code, conf.get("options", {}) | entry.options),
        statistic=conf.get("statistic", "mean"),
        companions=tuple(filter(None, [_companion(conf)])),
        derive=conf.get("derive", ""),
        equals=conf.get("equals"),
        best=conf.get("best", "low") if entry.best is None else entry.best,
        symbol="" if entry.label or entry.name else conf.get("symbol", ""),
        digits=conf.get("digits") if entry.digits is None else entry.digits,
    )


def _companion(conf: dict[str, Any]) -> Quantity | None:
    if reference := conf.get("companion"):
        return Quantity(reference.partition(":")[2], BuiltIn(reference))
    return None


def recorded(metrics: Sequence[Metric]) -> list[Quantity]:
    quantities: dict[str, Quantity] = {}
    for metric in metrics:
        for quantity in metric.quantities:
            quantities.setdefault(quantity.key, quantity)
    return list(quantities.values())
