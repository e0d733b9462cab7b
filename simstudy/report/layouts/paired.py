"""Tables of paired tests."""

import math
from dataclasses import replace

from simstudy.report.layouts.listing import Field, listing, pair_field
from simstudy.report.view import Record, View, key
from simstudy.tables import numbers
from simstudy.tables.table import Cell, Table

P_VALUE = Field("p-value", lambda each: Cell(numbers.p_value(each["p_value"])))
P_HOLM = Field("Holm p", lambda each: Cell(numbers.p_value(each["p_holm"])))


def difference_field(view: View) -> Field:
    def cell(test: Record) -> Cell:
        return Cell(numbers.fixed(test["difference"], view.difference_digits[test["metric"]]))

    return Field("Difference", cell)


def interval_field(view: View) -> Field:
    def cell(test: Record) -> Cell:
        return Cell(
            numbers.interval(
                test["ci_low"], test["ci_high"], view.difference_digits[test["metric"]]
            )
        )

    return Field("95% interval", cell)


def shown_tests(view: View) -> list[Record]:
    """The tests of the layout's metrics, or none if no test could be made."""
    tests = [each for each in view.tests if each["metric"] in view.shown]
    return [] if all(math.isnan(each["p_value"]) for each in tests) else tests


def table(view: View, tests: list[Record], *, intervals: bool) -> Table:
    fields = [P_VALUE]
    fields += [P_HOLM] * any(method["added"] for method in view.methods.values())
    fields += [difference_field(view), interval_field(view)] * intervals
    notes = [f"Paired t-tests on {view.replicates()}."]
    return listing(view, view.title, tests, [pair_field(view)], fields, notes)


def beside_means(view: View, tests: list[Record], means: list[Table]) -> list[Table]:
    """One table if each row of the means has one test, of the same pair; else the tests follow."""
    tested = table(view, tests, intervals=True)
    left = means[0]
    cells = [tuple(cell.text for cell in row[: left.keys]) for row in left.rows]
    pairs = {view.pair_label(each) for each in tests}
    if len(means) > 1 or len(pairs) > 1 or cells != [key(each, view.axes) for each in tests]:
        return [*means, tested]
    rows = zip(left.rows, tested.rows, strict=True)
    joined = replace(
        left,
        columns=[*left.columns, *tested.columns[tested.keys :]],
        rows=[[*row, *test[tested.keys :]] for row, test in rows],
        notes=[*left.notes, f"The paired t-test is of {pairs.pop()}."],
    )
    return [joined]
