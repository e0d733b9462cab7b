"""The table of the best method in each cell."""

from simstudy.analysis.findings import Z_LIMIT
from simstudy.report.layouts.listing import VERDICT, Field, Z, listing
from simstudy.report.layouts.paired import P_VALUE, difference_field
from simstudy.report.table import Cell, Table
from simstudy.report.view import LEVEL, Record, View


def is_true(value: object) -> bool:
    """A column of truth values with gaps holds NaN, which Python counts as true."""
    return value is True or value == 1


def table(view: View, records: list[Record]) -> Table | None:
    if not any(each["winner"] for each in records):
        return None

    def starred(method: str, significant: object, note: str = "") -> Cell:
        return Cell(view.method_label(method) + "*" * is_true(significant), note=note)

    def published(record: Record) -> Cell:
        if not record["published"]:
            return Cell()
        return starred(record["published"], record["published_significant"], record["note"])

    fields = [
        Field("Best", lambda each: starred(each["winner"], each["significant"]), False),
        Field("Next", lambda each: Cell(view.method_label(each["runner_up"])), False),
        difference_field(view),
        P_VALUE,
        Field("Published", published, False),
        Z,
        VERDICT,
    ]
    notes = [
        f"From {view.replicates()}. The difference and p-value compare the best with the next. "
        f"A star marks one that beats all others in paired t-tests at {LEVEL:.0%}, Holm-corrected."
    ]
    if any(each["verdict"] for each in records):
        notes.append(
            f"The published winner differs if ours beats it by over {Z_LIMIT:g} standard errors."
        )
    return listing(view, view.title, records, [], fields, notes)
