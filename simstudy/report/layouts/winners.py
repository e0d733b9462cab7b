"""The table of the best method in each cell."""

from simstudy.analysis.findings import LEVEL, Z_LIMIT
from simstudy.report.layouts.estimates import fewer
from simstudy.report.layouts.listing import Field, Z, listing, verdict_fields
from simstudy.report.layouts.paired import as_tested, on_targets
from simstudy.report.records import Record, getter, key
from simstudy.report.view import View
from simstudy.tables import numbers
from simstudy.tables.table import BLANK, Cell, Table


def is_true(value: object) -> bool:
    """A column of truth values with gaps holds NaN, which Python counts as true."""
    return value is True or value == 1


def table(view: View, records: list[Record], causes: bool = False) -> Table | None:
    if not any(each["winner"] for each in records):
        return None
    judged, metric = any(each["verdict"] for each in records), records[0]["metric"]
    place_of = getter([*view.axes, "method"])
    used = {place_of(each): each["replicates"] for each in view.summary if each["metric"] == metric}

    def starred(method: str, significant: object, note: str = "") -> Cell:
        return Cell(view.method_label(method) + "*" * is_true(significant), note=note)

    def ours(record: Record) -> Cell:
        return starred(record["winner"], record["significant"])

    def published(record: Record) -> Cell:
        if not record["published"]:
            return BLANK
        return starred(record["published"], record["published_significant"], record["note"])

    def tied(record: Record) -> Cell:
        others = [name for name in view.leaders(record) if name != record["winner"]]
        return Cell(", ".join(map(view.method_label, others)))

    def lead(record: Record) -> Cell:
        text = numbers.fixed(abs(as_tested(record)["difference"]), view.digits(metric))
        leading = [
            used.get((*key(record, view.axes), record[n]), 0) for n in ("winner", "runner_up")
        ]
        return Cell(text, sample=fewer(min(leading), view.attempted(record)))

    fields = [
        Field("Published", published, False),
        Field("Ours" if judged else "Best", ours, False),
        Field("Tied with", tied, False),
        Field("Lead", lead),
        Z._replace(
            cell=lambda each: BLANK if each["published"] == each["winner"] else Z.cell(each)
        ),
        *verdict_fields(causes),
    ]
    notes = [
        f"From {view.replicates()}. The lead is over the second best. A star of ours marks a "
        f"winner that beats all others in {view.test_names([metric])} at {LEVEL:.0%}, "
        "Holm-corrected.",
        *on_targets(records),
    ]
    if judged:
        notes.append(
            "z compares our winner with the published one, which differs if ours beats it by "
            f"over {Z_LIMIT:g} standard errors."
        )
    return listing(view, view.title, records, [], fields, notes)
