"""How the methods that a user added stand against the others, by the main metric."""

import math

from simstudy.report import numbers
from simstudy.report.layouts import paired
from simstudy.report.layouts.estimates import estimate_cell
from simstudy.report.layouts.listing import Field, listing, method_field
from simstudy.report.table import Cell, Table
from simstudy.report.view import LEVEL, Record, View, group_by, key


def tables(view: View) -> list[Table]:
    added = {name for name, method in view.methods.items() if method["added"]}
    if not added or len(view.methods) < 2:
        return []
    records = [each for each in view.summary if each["metric"] == view.shown[0]]
    cells = group_by(records, lambda each: key(each, view.axes))
    return _ranks(view, list(cells.values()), added) + _tests(view, records, added)


def _ranks(view: View, cells: list[list[Record]], added: set[str]) -> list[Table]:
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


def _tests(view: View, records: list[Record], added: set[str]) -> list[Table]:
    tests = [
        each if each["method_a"] in added else _reversed(each)
        for each in view.tests
        if each["metric"] == view.shown[0]
        and not math.isnan(each["p_holm"])
        and added & {each["method_a"], each["method_b"]}
    ]
    if not tests:
        return []
    estimates = {(key(each, view.axes), each["method"]): each["estimate"] for each in records}

    def result(test: Record) -> Cell:
        # The pairs' own difference decides: the means may rest on different replicates.
        other = estimates[key(test, view.axes), test["method_b"]]
        ours, theirs = (view.loss(test["metric"], other + gap) for gap in (test["difference"], 0))
        if math.isnan(ours):
            return Cell()
        return Cell(
            "unclear" if test["p_holm"] >= LEVEL else "better" if ours < theirs else "worse"
        )

    names = [
        Field("Added", lambda each: view.method_cell(each["method_a"]), numeric=False),
        Field("Against", lambda each: view.method_cell(each["method_b"]), numeric=False),
    ]
    fields = [Field("Result", result, numeric=False), paired.P_HOLM]
    fields += [paired.difference_field(view), paired.interval_field(view)]
    notes = [f"Paired t-tests; a result is clear if Holm's corrected p is below {LEVEL:g}."]
    return [listing(view, "Tests of the added methods", tests, names, fields, notes)]


def _reversed(test: Record) -> Record:
    return test | {
        "method_a": test["method_b"],
        "method_b": test["method_a"],
        "difference": -test["difference"],
        "ci_low": -test["ci_high"],
        "ci_high": -test["ci_low"],
    }
