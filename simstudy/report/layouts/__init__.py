"""A study's own tables, in the layout that it asks for."""

from dataclasses import replace

from simstudy.report.layouts import example, paired, pivot, standings, winners
from simstudy.report.view import View
from simstudy.tables.table import Table


def tables(view: View, *, thorough: bool = False) -> list[Table]:
    """`thorough` shows standard errors and intervals even if the layout leaves them out."""
    if not view.summary:
        return [Table(view.title, [], [], notes=["There are no results."])]
    if view.is_example:
        return example.sections(view)
    kind = view.layout["kind"]
    if kind == "winners" and (table := winners.table(view, view.winners)):
        return [table]
    tests = paired.shown_tests(view) if kind in ("tests", "means_and_tests") else []
    if tests and kind == "tests":
        return [paired.table(view, tests, intervals=thorough or view.layout["intervals"])]
    means = pivot.tables(view, view.layout["errors"] or (thorough and not view.averaged))
    if tests:
        return paired.beside_means(view, tests, means)
    if kind in ("means", "metrics"):
        return standings.tables(view) + means if view.averaged else means
    why = "There is nothing to test: that takes two methods and two replicates."
    return [replace(table, notes=[*table.notes, why]) for table in means]
