"""Tables of ours beside the published figures, and the count of those that agree."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from simstudy.analysis.findings import CHANCE_OF_DIFFERING, DIFFERS, Z_LIMIT
from simstudy.report.labels import table_name
from simstudy.report.layouts import example, paired, winners
from simstudy.report.layouts.estimates import estimate_cell, source
from simstudy.report.layouts.listing import (
    Field,
    Z,
    listing,
    method_field,
    pair_field,
    verdict_fields,
)
from simstudy.report.records import Record
from simstudy.report.view import View
from simstudy.tables import numbers
from simstudy.tables.table import Cell, Table, sentence

KINDS = {"summary": "means", "tests": "differences", "averages": "averages", "winners": "winners"}
RULE = (
    "z is ours minus published, in standard errors of that gap, or the normal score of the gap "
    f"where the paper's error was simulated; |z| over {Z_LIMIT:g} differs."
)
_WORKED_RULE = "A figure agrees if ours, rounded to the digits printed, is the published one."
_NOTHING = "No published figure matches this study."
_PRINTED_TEST = ["printed_p_value", "printed_ci_low", "printed_ci_high"]


def by_chance(view: View) -> float | None:
    """How many right figures would differ. None if no verdict is that of a z-test."""
    if view.is_example:
        return None
    judged = sum(count for name, (_, count) in view.verdicts.items() if name != "winners")
    return judged * CHANCE_OF_DIFFERING if judged else None


def tally(view: View) -> list[str]:
    """Sentences on how many published figures agree; none if none was judged."""
    counts = view.verdicts
    if not counts:
        return []
    kinds = {"summary": "figures"} if view.is_example else KINDS
    *others, last = (
        f"{counts[name][0]:,} of {counts[name][1]:,} {kind}"
        for name, kind in kinds.items()
        if name in counts
    )
    agreeing = " and ".join(filter(None, [", ".join(others), last])) + " agree with the paper"
    if (expected := by_chance(view)) is None:
        return [f"{agreeing}.", *[_WORKED_RULE] * view.is_example]
    return [f"{agreeing}; {chance(expected)}.", RULE]


def chance(expected: float) -> str:
    return f"up to {numbers.error(expected, 2).removeprefix('<')} would differ by chance"


def tables(view: View, *, p_values: bool = True, subject: str = "") -> list[Table]:
    """Every published figure; without `p_values`, only those that get a verdict.

    `subject` is the caption of the first table.
    """
    if view.is_example:
        return example.comparisons(view)
    found: list[Table | None] = []
    for name, records in _chosen(view, _is_published):
        caption = f"{KINDS[name].capitalize()}, ours and published"
        found.append(_beside(view, name, subject if subject and not found else caption, records))
    return [*filter(None, found), *(_p_values(view) if p_values else [])]


def is_complete(view: View) -> bool:
    """Whether every figure of the study's own tables has a published one, and so is compared."""
    kind = view.layout["kind"]
    if view.is_example:
        return all(each["printed"] for each in view.summary)
    if not view.verdicts:
        return False
    tests = paired.shown_tests(view) if "tests" in kind else []
    means = [each for each in view.summary if each["metric"] in view.shown and kind != "tests"]
    records = [*means, *tests, *view.averages]
    return kind != "winners" and bool(records) and all(map(_is_published, records))


def differing(view: View, *, causes: bool = False) -> list[Table]:
    """With `causes`, those have a column, and else they are footnotes."""
    if view.is_example:
        return example.differing(view)
    found = (
        _beside(view, name, f"{KINDS[name].capitalize()} that do not reproduce", records, causes)
        for name, records in _chosen(view, lambda each: each["verdict"] == DIFFERS)
    )
    return list(filter(None, found))


def size(parts: list[Table]) -> int:
    return sum(len(table.rows) for table in parts)


def with_tally(view: View, parts: list[Table]) -> list[Table]:
    """The tables with the tally under the first, for a file that stands alone."""
    first, *others = parts or [Table(view.title, [], [], notes=[_NOTHING])]
    notes = [*first.notes, *tally(view), *map(sentence, view.study["notes"])]
    return [replace(first, notes=notes), *others]


def _chosen(view: View, wanted: Callable[[Record], bool]) -> Iterator[tuple[str, list[Record]]]:
    for name in KINDS:
        if view.has_any(name, ["published"]) and (
            records := list(filter(wanted, getattr(view, name)))
        ):
            yield name, records


def _is_published(record: Record) -> bool:
    published = record["published"]
    return bool(published) if isinstance(published, str) else not math.isnan(published)


def _beside(
    view: View, frame: str, subject: str, records: list[Record], causes: bool = False
) -> Table | None:
    if frame == "winners":
        return winners.table(view, records, causes)
    # What holds for every row is said once below the table, and not in a footnote to each.
    sources = {_source(view, each) for each in records}
    shared = list(filter(None, sources)) if len(sources) == 1 else []

    def published(record: Record) -> Cell:
        where = "" if shared else _source(view, record)
        text = record["printed"] or numbers.fixed(
            record["published"], view.digits(record["metric"])
        )
        return Cell(text, note=f"{where} {_note_on_figure(record)}".strip())

    if frame == "tests":
        name = pair_field(view)
        ours = paired.counted(view, Field("Ours", lambda each: _with_margin(view, each)))
        notes = [f"From {view.replicates()}; ± gives the 95% interval."]
    else:
        name = method_field(view)
        ours = Field("Ours (s.e.)", lambda each: _as_printed(view, each))
        notes = [source(view, any(ours.cell(each).error for each in records))]
    fields = [ours, Field("Published", published), Z, *verdict_fields(causes)]
    named = len(view.methods) > 1 or view.layout["kind"] != "metrics"
    return listing(view, subject, records, [name] * named, fields, notes + shared)


def _scale(record: Record) -> tuple[float, int, str]:
    """The factor of the paper's units, the decimals that it takes away, and their sign."""
    scale = record.get("scale", 1.0)
    scale = scale if scale > 0 else 1.0
    return scale, round(math.log10(scale)), "%" * ("%" in record["printed"])


def _as_printed(view: View, record: Record) -> Cell:
    """Our estimate in the units of the published one."""
    scale, shift, sign = _scale(record)
    scaled = record | {name: record[name] * scale for name in ("estimate", "mcse")}
    cell = estimate_cell(view, scaled, digits=max(view.digits(record["metric"]) - shift, 0))
    return cell if math.isnan(record["estimate"]) else cell._replace(text=cell.text + sign)


def _with_margin(view: View, test: Record) -> Cell:
    scale, shift, _ = _scale(test)
    digits = max(view.difference_digits[test["metric"]] - shift, 0)
    margin = numbers.error(scale * (test["ci_high"] - test["ci_low"]) / 2, digits)
    return Cell(
        " ± ".join(filter(None, [numbers.fixed(scale * test["difference"], digits), margin]))
    )


def _source(view: View, record: Record) -> str:
    """Where the published figure is from, unless it is printed in the study's own table."""
    table = table_name(record["source"])
    if not record["printed"]:
        return f"Published as two means{f' in {table}' * bool(table)}, not as a difference."
    return "" if record["source"] in (view.study["table"], "") else f"Published in {table}."


def _note_on_figure(record: Record) -> str:
    """A test has one note, which is on its p-value or interval unless the difference is wrong."""
    note = record["note"]
    judged = record["published"] * _scale(record)[0]
    if record.get("corrected", numbers.is_corrected(record["printed"], judged)):
        if "misprint" not in note.lower():
            note = ": ".join(filter(None, ["Misprint", note]))
        return f"{sentence(note)} {numbers.correction(judged)}"
    return "" if _has_printed_test(record) else sentence(note)


def _has_printed_test(record: Record) -> bool:
    return any(record.get(name) for name in _PRINTED_TEST)


def _p_values(view: View) -> list[Table]:
    tests = (
        list(filter(_has_printed_test, view.tests)) if view.has_any("tests", _PRINTED_TEST) else []
    )
    if not tests:
        return []

    def pair(test: Record) -> Cell:
        return Cell(
            view.pair_label(test), note="" if _note_on_figure(test) else sentence(test["note"])
        )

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
    if any(map(paired.has_target, tests)):
        notes.append("Where there is a target, our p-values are of the distances from it.")
    names = [pair_field(view)._replace(cell=pair)]
    return [listing(view, "Tests, ours and published", tests, names, fields, notes)]
