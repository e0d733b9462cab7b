"""How the methods that a user added stand against the others, by the main metric."""

import math

from simstudy.analysis.findings import LEVEL
from simstudy.report.layouts import paired
from simstudy.report.layouts.estimates import estimate_cell
from simstudy.report.layouts.listing import Field, listing, method_field
from simstudy.report.records import Record, group_by, key
from simstudy.report.view import View
from simstudy.tables import numbers
from simstudy.tables.table import Cell, Table, sentence


def ranks(view: View) -> list[Table]:
    if not (added := _added(view)):
        return []
    cells = group_by(_estimates(view), lambda each: key(each, view.axes)).values()
    ranked = [
        record
        for cell in cells
        for record in sorted(
            (each for each in cell if not math.isnan(each["rank"])), key=lambda each: each["rank"]
        )
    ]
    if not ranked:
        return []
    fields = [
        Field("Rank", lambda each: Cell(numbers.fixed(each["rank"], 0))),
        Field("Estimate (s.e.)", lambda each: estimate_cell(view, each)),
        Field("Added", lambda each: Cell("yes" * (each["method"] in added), bold=True), False),
    ]
    return [listing(view, "Ranking", ranked, [method_field(view)], fields)]


def tests(view: View) -> list[Table]:
    """A table for each added method."""
    if not _added(view):
        return []
    found = [
        each if each["method_a"] == name else _reversed(each)
        for name in _added(view)
        for each in map(paired.as_tested, view.tests)
        if each["metric"] == view.shown[0]
        and not math.isnan(each["p_holm"])
        and name in (each["method_a"], each["method_b"])
    ]
    estimates = {(key(each, view.axes), each["method"]): each for each in _estimates(view)}

    def result(test: Record) -> Cell:
        # The pairs' own difference decides: the means may rest on different replicates.
        loss = _loss(view, test, estimates[key(test, view.axes), test["method_b"]])
        if math.isnan(loss):
            return Cell()
        return Cell("unclear" if test["p_holm"] >= LEVEL else "better" if loss < 0 else "worse")

    names = [Field("Against", lambda each: view.method_cell(each["method_b"]), numeric=False)]
    fields = [Field("Result", result, numeric=False), paired.counted(view, paired.P_HOLM)]
    fields += [paired.difference_field(view), paired.interval_field(view)]
    rule = f"a result is clear if Holm's corrected p is below {LEVEL:g}"
    notes = [sentence(f"{view.test_names(view.shown[:1])}; {rule}"), *paired.on_targets(found)]
    return [
        listing(view, f"{view.method_label(name)} against the others", own, names, fields, notes)
        for name, own in group_by(found, lambda each: each["method_a"]).items()
    ]


def _loss(view: View, test: Record, other: Record) -> float:
    """How much worse the first method is than the `other`."""
    difference: float = test["difference"]
    if paired.has_target(test):
        return difference
    return view.loss(other | {"estimate": other["estimate"] + difference}) - view.loss(other)


def _added(view: View) -> list[str]:
    return [name for name, each in view.methods.items() if each["added"] and len(view.methods) > 1]


def _estimates(view: View) -> list[Record]:
    return [each for each in view.summary if each["metric"] == view.shown[0]]


def _reversed(test: Record) -> Record:
    return test | {
        "method_a": test["method_b"],
        "method_b": test["method_a"],
        "difference": -test["difference"],
        "ci_low": -test["ci_high"],
        "ci_high": -test["ci_low"],
    }
