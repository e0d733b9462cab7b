"""Which method to pick: each one's record over the whole grid, by the main metric."""

import math
from statistics import fmean

from simstudy.analysis.findings import ESTIMAND, LEVEL
from simstudy.report.layouts.estimates import estimate_cell, on_fewer
from simstudy.report.records import Record, getter, group_by
from simstudy.report.view import View
from simstudy.tables import numbers
from simstudy.tables.table import Cell, Column, Row, Table


def shortfalls(view: View, metric: str) -> list[Record]:
    """The summary of the cells where every method can be ranked, with how far `behind` each is."""
    records = (each for each in view.summary if each["metric"] == metric)
    found = []
    for cell in group_by(records, getter(view.axes)).values():
        losses = [view.loss(each) for each in cell]
        if len(cell) > 1 and all(map(math.isfinite, losses)):
            best = min(losses)
            found += [
                each | {"behind": loss - best} for each, loss in zip(cell, losses, strict=True)
            ]
    return found


def tables(view: View) -> list[Table]:
    """Best method first. Sizes and powers have a table each: power does not make up for size."""
    aims = group_by(shortfalls(view, view.shown[0]), view.target)
    return [_table(view, own, aim, len(aims) > 1) for aim, own in aims.items()]


def _table(view: View, ranked: list[Record], aim: str | float, named: bool) -> Table:
    metric, cell_of = view.shown[0], getter(view.axes)
    records, places = group_by(ranked, lambda each: each["method"]), set(map(cell_of, ranked))
    behind = {name: [each["behind"] for each in own] for name, own in records.items()}
    order = sorted(records, key=lambda name: fmean(behind[name]))
    leaders = [view.leaders(each) for each in view.winners if cell_of(each) in places]
    digits, cells = view.digits(metric), len(records[order[0]])
    aimed = not isinstance(aim, str)  # biases of either sign would cancel
    head = "Average distance from target" if aimed else "Average (s.e.)"

    def row(name: str) -> Row:
        own = records[name]
        wins = [len(each) == 1 for each in leaders if name in each]
        return [
            view.method_cell(name),
            _average(view, own, aimed),
            *(Cell(numbers.fixed(of(behind[name]), digits)) for of in (fmean, max)),
            *(Cell(f"{wins.count(clear):,}") for clear in (True, False) if leaders),
        ]

    columns = [Column(Cell("Method"), numeric=False), Column(Cell(head))]
    columns += [Column(Cell(each), Cell("Behind the best")) for each in ("Average", "At worst")]
    columns += [Column(Cell(each), Cell("Cells won")) for each in ("Alone", "Tied") if leaders]
    safest = min(order, key=lambda name: max(behind[name]))
    rows = list(map(row, order))
    notes = [
        f"Best on average: {view.method_label(order[0])}. "
        f"Least behind at its worst: {view.method_label(safest)}.",
        *[f"Ties are by {view.test_names([metric])} at {LEVEL:.0%}, Holm-corrected."]
        * bool(leaders),
        *on_fewer(rows, averages=True),
    ]
    over = numbers.counted(cells, "comparison" if ESTIMAND in view.axes else "cell")
    if named:
        over += f" where {aim} is best" if isinstance(aim, str) else f" whose target is {aim:g}"
    subject = f"The methods over {over}: {view.metrics[metric]['label']}"
    return Table(view.caption(subject), columns, rows, 1, notes=notes)


def _average(view: View, records: list[Record], aimed: bool) -> Cell:
    # Cells are independent, but the estimands of a cell are not.
    has_error = not aimed and ESTIMAND not in view.axes
    error = math.hypot(*(each["mcse"] for each in records)) / len(records)
    worst = min(records, key=lambda each: each["replicates"] / each["attempted"])
    mean = fmean(view.loss(each) if aimed else each["estimate"] for each in records)
    return estimate_cell(view, worst | {"estimate": mean, "mcse": error}, has_error)
