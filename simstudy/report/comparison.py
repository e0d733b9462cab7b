"""Tables of ours beside the published figures, and the count of those that agree."""

import math
from dataclasses import replace

from simstudy.analysis.findings import CHANCE_OF_DIFFERING, DIFFERS, Z_LIMIT, Findings
from simstudy.report import numbers
from simstudy.report.layouts import example, paired, winners
from simstudy.report.layouts.estimates import estimate_cell
from simstudy.report.layouts.listing import VERDICT, Field, Z, listing, method_field, pair_field
from simstudy.report.table import Cell, Table
from simstudy.report.view import Record, View, distinct, table_name

KINDS = {"summary": "means", "tests": "differences", "averages": "averages", "winners": "winners"}
RULE = (
    "z is ours minus the published figure, over the standard error of that difference; "
    f"a figure agrees if |z| is at most {Z_LIMIT:g}."
)
_WORKED_RULE = "A figure agrees if ours, rounded to the digits printed, is the published one."
_PRINTED_TEST = ["printed_p_value", "printed_ci_low", "printed_ci_high"]


def by_chance(findings: Findings) -> float | None:
    """How many right figures would differ. None if no verdict is that of a z-test."""
    if findings.study["layout"]["kind"] == "example":
        return None
    judged = sum(count for name, (_, count) in findings.verdicts().items() if name != "winners")
    return judged * CHANCE_OF_DIFFERING if judged else None


def tally(view: View) -> list[str]:
    """Sentences on how many published figures agree; none if none was judged."""
    counts = view.findings.verdicts()
    if not counts:
        return []
    kinds = {"summary": "figures"} if view.is_example else KINDS
    parts = [
        f"{counts[name][0]:,} of {counts[name][1]:,} {kind}"
        for name, kind in kinds.items()
        if name in counts
    ]
    sentences = [f"Agree with the paper: {', '.join(parts)}."]
    if (expected := by_chance(view.findings)) is not None:
        sentences += [f"Expected to differ by chance: {expected:.2g}.", RULE]
    return sentences + [_WORKED_RULE] * view.is_example


def tables(view: View, *, p_values: bool = True) -> list[Table]:
    """Every published figure; without `p_values`, only those that get a verdict."""
    if view.is_example:
        return example.comparisons(view)
    return _judged(view, only_differing=False) + (_p_values(view) if p_values else [])


def differing(view: View) -> list[Table]:
    return example.differing(view) if view.is_example else _judged(view, only_differing=True)


def size(parts: list[Table]) -> int:
    return sum(len(table.rows) for table in parts)


def with_tally(view: View, parts: list[Table]) -> list[Table]:
    """The tables with the tally under the first, for a file that stands alone."""
    if not parts:
        return [Table(view.title, [], [], notes=["No published figure matches this study."])]
    return [replace(parts[0], notes=[*parts[0].notes, *tally(view)]), *parts[1:]]


def _judged(view: View, only_differing: bool) -> list[Table]:
    def chosen(records: list[Record]) -> list[Record]:
        if only_differing:
            return [each for each in records if each["verdict"] == DIFFERS]
        return [each for each in records if _is_published(each)]

    found = []
    for name in ("summary", "tests", "averages"):
        if records := chosen(getattr(view, name)):
            kind = KINDS[name].capitalize()
            subject = (
                f"{kind} that do not reproduce" if only_differing else f"{kind}, ours and published"
            )
            found.append(_beside(view, subject, records))
    best = winners.table(view, chosen(view.winners))
    return [*found, best] if best else found


def _is_published(record: Record) -> bool:
    published = record["published"]
    return bool(published) if isinstance(published, str) else not math.isnan(published)


def _beside(view: View, subject: str, records: list[Record]) -> Table:
    is_test = "difference" in records[0]
    names = [pair_field(view) if is_test else method_field(view)] * (len(view.methods) > 1)
    fields = [
        _our_difference(view, records[0])
        if is_test
        else Field("Ours (s.e.)", lambda each: estimate_cell(view, each)),
        Field("Published", lambda each: _published(view, each)),
    ]
    return listing(view, subject, records, names, [*fields, *_source(view, records), Z, VERDICT])


def _our_difference(view: View, first: Record) -> Field:
    """An interval alone does not give a standard error, whose degrees of freedom are unknown."""

    def cell(test: Record) -> Cell:
        error = test.get("mcse", (test["ci_high"] - test["ci_low"]) / 2)
        digits = view.difference_digits[test["metric"]]
        return Cell(numbers.fixed(test["difference"], digits), error=numbers.error(error, digits))

    return Field("Ours (s.e.)" if "mcse" in first else "Ours (95% margin)", cell)


def _published(view: View, record: Record) -> Cell:
    """The figure as printed; a footnote gives the corrected one that was judged."""
    printed, judged, note = record["printed"], record["published"], _sentence(record["note"])
    if not printed:
        derived = "Not printed: it follows from two printed means."
        return Cell(numbers.fixed(judged, view.digits(record["metric"])), note=derived)
    correction = numbers.correction(printed, judged)
    if not correction and any(record.get(name) for name in _PRINTED_TEST):
        return Cell(printed)  # a note is then about the p-value or the interval
    return Cell(printed, note=f"{note} {correction}".strip())


def _sentence(note: str) -> str:
    prefix = "Misprint: " * ("misprint" not in note.lower())
    return note and f"{prefix}{note.removesuffix('.')}."


def _source(view: View, records: list[Record]) -> list[Field]:
    """A column for the paper's table, unless every figure is from the study's own."""
    if set(distinct(records, "source")) <= {view.study["table"], ""}:
        return []
    return [Field("From", lambda each: Cell(table_name(each["source"])), numeric=False)]


def _p_values(view: View) -> list[Table]:
    tests = [each for each in view.tests if any(each[name] for name in _PRINTED_TEST)]
    if not tests:
        return []

    def pair(test: Record) -> Cell:
        return Cell(view.pair_label(test), note=_sentence(test["note"]))

    def printed_interval(test: Record) -> Cell:
        low, high = test["printed_ci_low"], test["printed_ci_high"]
        return Cell(f"({low}, {high})" if low or high else "")

    fields = [
        Field("Ours", paired.P_VALUE.cell, group="p-value"),
        Field("Published", lambda each: Cell(each["printed_p_value"]), group="p-value"),
    ]
    if any(each["printed_ci_low"] for each in tests):
        fields += [
            Field("Ours", paired.interval_field(view).cell, group="95% interval"),
            Field("Published", printed_interval, group="95% interval"),
        ]
    notes = ["Tests are judged by their differences, since a p-value varies widely between runs."]
    names = [pair_field(view)._replace(cell=pair)]
    return [listing(view, "Tests, ours and published", tests, names, fields, notes)]
