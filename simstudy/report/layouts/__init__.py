"""A study's own tables, in the layout that it asks for."""

from dataclasses import replace

from simstudy.report.layouts import estimates, example, paired, standings, winners
from simstudy.report.view import View
from simstudy.tables.table import Table


def tables(view: View, *, thorough: bool = False) -> list[Table]:
    """`thorough` shows standard errors and intervals even if the layout leaves them out."""
    if not view.summary:
        return [Table(view.title, [], [], notes=["There are no results."])]
    if view.is_example:
        return example.sections(view)
    kind = view.layout["kind"]
    if kind == "metrics" and view.averaged:
        return [*standings.tables(view), estimates.by_metric(view, view.layout["errors"])]
    errors = thorough or view.layout["errors"]
    if kind == "metrics":
        return [estimates.by_metric(view, errors)]
    if kind == "winners" and (table := winners.table(view, view.winners)):
        return [table]
    tests = paired.shown_tests(view) if kind in ("tests", "means_and_tests") else []
    if tests and kind == "tests":
        return [paired.table(view, tests, intervals=thorough or view.layout["intervals"])]
    means = [estimates.by_method(view, metric, errors) for metric in view.shown]
    if tests:
        return paired.beside_means(view, tests, means)
    if kind == "means":
        return means
    why = "There is nothing to test: that takes two methods and two replicates."
    return [replace(table, notes=[*table.notes, why]) for table in means]
