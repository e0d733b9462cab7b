"""The table of the best method in each cell."""

from simstudy.analysis.findings import LEVEL, Z_LIMIT
from simstudy.report.layouts.listing import VERDICT, Field, Z, listing
from simstudy.report.view import Record, View
from simstudy.tables import numbers
from simstudy.tables.table import BLANK, Cell, Table


def is_true(value: object) -> bool:
    """A column of truth values with gaps holds NaN, which Python counts as true."""
    return value is True or value == 1


def table(view: View, records: list[Record]) -> Table | None:
    if not any(each["winner"] for each in records):
        return None
    judged = any(each["verdict"] for each in records)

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
        return Cell(numbers.fixed(abs(record["difference"]), view.digits(record["metric"])))

    fields = [
        Field("Published", published, False),
        Field("Ours" if judged else "Best", ours, False),
        Field("Tied with", tied, False),
        Field("Lead", lead),
        Z._replace(
            cell=lambda each: BLANK if each["published"] == each["winner"] else Z.cell(each)
        ),
        VERDICT,
    ]
    notes = [
        f"From {view.replicates()}. The lead is over the second best. A star of ours marks a "
        f"winner that beats all others in paired t-tests at {LEVEL:.0%}, Holm-corrected."
    ]
    if judged:
        notes.append(
            "z compares our winner with the published one, which differs if ours beats it by "
            f"over {Z_LIMIT:g} standard errors."
        )
    return listing(view, view.title, records, [], fields, notes)
