"""Which method to pick: each one's record over the whole grid, by the main metric."""

import math
from statistics import fmean

from simstudy.analysis.findings import LEVEL
from simstudy.report.layouts.estimates import estimate_cell
from simstudy.report.view import Record, View, group_by, key
from simstudy.tables import numbers
from simstudy.tables.table import Cell, Column, Row, Table


def shortfalls(view: View, metric: str) -> list[Record]:
    """The summary of the cells where every method can be ranked, with how far `behind` each is."""
    records = (each for each in view.summary if each["metric"] == metric)
    found = []
    for cell in group_by(records, lambda each: key(each, view.axes)).values():
        losses = [view.loss(metric, each["estimate"]) for each in cell]
        if len(cell) > 1 and all(map(math.isfinite, losses)):
            best = min(losses)
            found += [
                each | {"behind": loss - best} for each, loss in zip(cell, losses, strict=True)
            ]
    return found


def tables(view: View) -> list[Table]:
    """One table, best method first; none if the methods cannot be ranked."""
    metric = view.shown[0]
    records = group_by(shortfalls(view, metric), lambda each: each["method"])
    if not records:
        return []
    behind = {name: [each["behind"] for each in own] for name, own in records.items()}
    order = sorted(records, key=lambda name: fmean(behind[name]))
    leaders = [view.leaders(each) for each in view.winners]
    digits, cells = view.digits(metric), len(records[order[0]])

    def row(name: str) -> Row:
        own = records[name]
        average = {
            "metric": metric,
            "estimate": fmean(each["estimate"] for each in own),
            "mcse": math.hypot(*(each["mcse"] for each in own)) / cells,  # cells are independent
            "failed": sum(each["failed"] for each in own),
        }
        wins = [len(each) == 1 for each in leaders if name in each]
        return [
            view.method_cell(name),
            estimate_cell(view, average),
            *(Cell(numbers.fixed(of(behind[name]), digits)) for of in (fmean, max)),
            *(Cell(f"{wins.count(clear):,}") for clear in (True, False) if leaders),
        ]

    columns = [Column(Cell("Method"), numeric=False), Column(Cell("Average (s.e.)"))]
    columns += [Column(Cell(head), Cell("Behind the best")) for head in ("Average", "At worst")]
    columns += [Column(Cell(head), Cell("Cells won")) for head in ("Alone", "Tied") if leaders]
    safest = min(order, key=lambda name: max(behind[name]))
    notes = [
        f"Best on average: {view.method_label(order[0])}. "
        f"Least behind at its worst: {view.method_label(safest)}.",
        *[f"Ties are by paired t-tests at {LEVEL:.0%}, Holm-corrected."] * bool(leaders),
    ]
    subject = f"The methods over {numbers.counted(cells, 'cell')}: {view.metrics[metric]['label']}"
    return [Table(view.caption(subject), columns, list(map(row, order)), 1, notes=notes)]
