"""A study's metrics, and the quantities that its replicates record."""

import inspect
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from simstudy.config import limits, written
from simstudy.config.entries import Resolver, keywords, name_of
from simstudy.config.outputs import check_returned, returned_metric
from simstudy.config.schema import Entry, Unread
from simstudy.config.statistics import with_reference, with_statistic
from simstudy.errors import InputError, unknown
from simstudy.library import catalog
from simstudy.study.code import BuiltIn, Code
from simstudy.study.design import Design
from simstudy.study.method import Method
from simstudy.study.metric import Metric, NullTarget, Quantity

_MOST_DIGITS = 15
Conf = Mapping[str, Any]  # as in conf/metrics.yaml; empty for a user's function


@dataclass
class MetricEntry(Entry):
    options: dict[str, Unread] = field(default_factory=dict)
    best: Literal["low", "high", "none"] | float | None = None
    digits: int | None = None
    statistic: Any = None  # a name, file.py:function, or the function itself
    q: float | None = None
    relative_to: str | None = None
    scale: float = 1.0
    percent: bool = False


def load_metrics(
    chosen: Sequence[MetricEntry],
    own: Sequence[MetricEntry],
    design: Design,
    resolver: Resolver,
    methods: Sequence[Method] = (),
    outputs: Collection[str] = (),
) -> list[Metric]:
    """`own` are the experiment's metrics, which may be chosen by name.

    `outputs` are names that the methods are known to return.
    """
    limits.within(len(chosen), limits.METRICS, "metrics")
    by_name = {name_of(entry): entry for entry in own}
    metrics: dict[str, Metric] = {}
    for entry in chosen:
        if isinstance(entry.use, str) and entry == MetricEntry(entry.use):
            entry = by_name.get(entry.use, entry)
        code, conf = resolver.resolve(entry, "metric", _known(entry.use, methods, outputs))
        entry = replace(entry, options=_options(entry, code, conf, resolver))
        metric = with_statistic(
            _metric(entry, code, conf, design), entry.statistic, entry.q, resolver
        )
        metric = with_reference(metric, entry.relative_to, [method.name for method in methods])
        if entry.best is not None:
            metric = replace(metric, best=entry.best, under_null=None)
        if metric.name in design.parameters or metric.name in ("method", "replicate", "error"):
            raise InputError(f"the metric {metric.name!r} needs a name that is no other column's")
        if _meaning(metrics.setdefault(metric.name, metric)) != _meaning(metric):
            raise InputError(
                f"two different metrics are called {metric.name!r}; give one another `name`"
            )
    if not metrics:
        raise InputError("the study has no metric; name some with metrics=")
    return list(metrics.values())


def _meaning(metric: Metric) -> tuple[Any, ...]:
    summary = metric.statistic, metric.q, metric.relative_to, metric.scale
    return metric.quantity.key, metric.function and metric.function.fingerprint, *summary


def _known(use: Any, methods: Sequence[Method], outputs: Collection[str]) -> catalog.Entries:
    if not isinstance(use, str):
        return {}
    if use not in outputs:
        if use in catalog.metrics() or ":" in use or use.endswith((".py", ".R")):
            return catalog.metrics()
        check_returned(use, methods)
    return {use: returned_metric(use)}


def _options(entry: MetricEntry, code: Code, conf: Conf, resolver: Resolver) -> dict[str, Any]:
    if not entry.options:
        return {}
    accepted = {} if conf.get("timed") else keywords(code.load())
    if accepted is not None:
        for key in entry.options.keys() - list(accepted)[2:]:
            raise unknown(f"option of {name_of(entry)}:", key, list(accepted)[2:])
    return {
        key: written.for_option(code, key, (accepted or {}).get(key), value, resolver.remarks)
        for key, value in entry.options.items()
    }


def _metric(entry: MetricEntry, code: Code, conf: Conf, design: Design) -> Metric:
    name = name_of(entry)
    _check(entry, conf, design)
    options = conf.get("options", {}) | entry.options
    quantity = Quantity(name, code, options, timed=conf.get("timed", False))
    metric = Metric(
        name=name,
        label=entry.label or entry.name or conf.get("label", name),
        quantity=quantity,
        statistic=conf.get("statistic", "mean"),
        own_statistic="statistic" in conf,
        companions=tuple(_quantity(each, entry) for each in conf.get("companions", [])),
        derive=conf.get("derive", ""),
        equals=conf.get("equals"),
        scale=entry.scale,
        percent=entry.percent or entry.scale == 100 or conf.get("percent", False),
        best=_best(conf, quantity, entry.scale),
        symbol="" if entry.label or entry.name else conf.get("symbol", ""),
        digits=conf.get("digits") if entry.digits is None else entry.digits,
        extras=tuple(_incidental(each, entry, n) for n, each in conf.get("extras", {}).items()),
        returned=_incidental(conf["returned"], entry, entry.use) if "returned" in conf else None,
    )
    if "null_flag" in conf:
        null = NullTarget(_incidental(conf["null_flag"], entry), options["level"] * entry.scale)
        metric = replace(metric, under_null=null)
    return metric


def _check(entry: MetricEntry, conf: Conf, design: Design) -> None:
    name = name_of(entry)
    if design.code.built_in and design.name not in conf.get("designs", [design.name]):
        raise InputError(
            f"the metric {name} does not apply to the design {design.name}, only to "
            f"{', '.join(conf['designs']) or 'designs of your own'}"
        )
    if entry.digits is not None and not 0 <= entry.digits <= _MOST_DIGITS:
        raise InputError(f"the digits of {name} must be from 0 to {_MOST_DIGITS}")
    if not 0 < entry.scale < math.inf:
        raise InputError(f"the scale of {name} must be a number above 0, such as 100")
    level = entry.options.get("level", 0.5)
    if conf and not (isinstance(level, int | float) and 0 < level < 1):
        raise InputError(f"the level of {name} must lie between 0 and 1, not {level!r}")


def _best(conf: Conf, quantity: Quantity, scale: float) -> str | float:
    best: str | float = conf.get("best", "low")
    if best == "level":
        default = inspect.signature(quantity.code.load()).parameters["level"].default
        best = quantity.options.get("level", default)
    return best if isinstance(best, str) or scale == 1 else best * scale


def _quantity(conf: Conf, entry: MetricEntry, name: str = "") -> Quantity:
    """It shares those options of its metric that it takes, such as the level of an interval."""
    code, options = BuiltIn(conf["use"], conf.get("revision", 1)), conf.get("options", {})
    accepted = (entry.options and keywords(code.load())) or {}
    shared = {key: value for key, value in entry.options.items() if key in accepted}
    return Quantity(name or conf["use"].partition(":")[2], code, shared | options)


def _incidental(conf: Conf, entry: MetricEntry, name: str = "") -> Quantity:
    return replace(_quantity(conf, entry, name), incidental=True)


def recorded(metrics: Sequence[Metric]) -> list[Quantity]:
    """Each once. One that a figure is made from is not incidental, whoever else asks for it."""
    quantities: dict[str, Quantity] = {}
    every = (quantity for metric in metrics for quantity in metric.quantities)
    for quantity in sorted(every, key=lambda each: each.incidental):
        quantities.setdefault(quantity.key, quantity)
    return list(quantities.values())
