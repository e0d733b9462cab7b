"""Tables of paired tests."""

import math
from dataclasses import replace

from simstudy.report.layouts.estimates import fewer, on_fewer
from simstudy.report.layouts.listing import Field, listing, pair_field
from simstudy.report.records import Record, distinct, key
from simstudy.report.view import View
from simstudy.tables import numbers
from simstudy.tables.table import Cell, Table, sentence

P_VALUE = Field("p-value", lambda each: Cell(numbers.p_value(each["p_value"])))
P_HOLM = Field("Holm p", lambda each: Cell(numbers.p_value(each["p_holm"])))


def counted(view: View, field: Field) -> Field:
    """The field, with the number of pairs where some replicates gave none."""

    def cell(test: Record) -> Cell:
        found, sample = field.cell(test), fewer(test["pairs"], view.attempted(test))
        return found._replace(sample=sample) if sample and found.text else found

    return field._replace(cell=cell)


def has_target(test: Record) -> bool:
    """Whether the test is of the distances from a target."""
    return not math.isnan(test.get("metric_target", math.nan))


def as_tested(test: Record) -> Record:
    """With the difference and interval that its p-value is of."""
    if not has_target(test):
        return test
    names = ("difference", "ci_low", "ci_high")
    return test | {name: test.get(f"distance_{name}", math.nan) for name in names}


def on_targets(tests: list[Record]) -> list[str]:
    targets = dict.fromkeys(f"{each['metric_target']:g}" for each in tests if has_target(each))
    some = "Where there is a target, methods" if not all(map(has_target, tests)) else "Methods"
    note = f"{some} are compared by their distance from {' or '.join(targets)}."
    return [note] * bool(targets)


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
    tests = [as_tested(each) for each in view.tests if each["metric"] in view.shown]
    return [] if all(math.isnan(each["p_value"]) for each in tests) else tests


def table(view: View, tests: list[Record], *, intervals: bool) -> Table:
    fields = [counted(view, P_VALUE)]
    fields += [P_HOLM] * any(method["added"] for method in view.methods.values())
    fields += [difference_field(view), interval_field(view)] * intervals
    notes = [sentence(f"{view.test_names(distinct(tests, 'metric'))} on {view.replicates()}")]
    notes += on_targets(tests)
    return listing(view, view.title, tests, [pair_field(view)], fields, notes)


def beside_means(view: View, tests: list[Record], means: list[Table]) -> list[Table]:
    """One table if each row of the means has one test, of the same pair; else the tests follow."""
    tested = table(view, tests, intervals=True)
    left = means[0]
    cells = [tuple(cell.text for cell in row[: left.keys]) for row in left.rows]
    pairs = {view.pair_label(each) for each in tests}
    if (
        len(means) > 1
        or len(pairs) > 1
        or len(distinct(tests, "metric")) > 1
        or cells != [key(each, view.axes) for each in tests]
    ):
        return [*means, tested]
    both = zip(left.rows, tested.rows, strict=True)
    rows = [[*row, *test[tested.keys :]] for row, test in both]
    name = view.test_names([tests[0]["metric"]]).removesuffix("s")
    notes = [*left.notes, f"The {name} is of {pairs.pop()}.", *on_targets(tests), *on_fewer(rows)]
    joined = replace(
        left,
        columns=[*left.columns, *tested.columns[tested.keys :]],
        rows=rows,
        notes=list(dict.fromkeys(notes)),
    )
    return [joined]
