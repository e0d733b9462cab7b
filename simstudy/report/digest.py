"""What a reader is shown of a study on a screen, be it a terminal, a notebook or a page."""

from collections.abc import Iterator
from typing import NamedTuple

from simstudy.report import comparison, layouts, numbers, ranking
from simstudy.report.table import Table
from simstudy.report.view import View, origin

_MOST_SKIPPED = 10


class Remark(NamedTuple):
    text: str
    command: str = ""  # to be copied, so never wrapped
    alert: bool = False


def digest(view: View, *, rows: int, compared_rows: int) -> Iterator[Table | Remark]:
    """Tables stop at `rows`. Past `compared_rows`, only the figures that differ are compared."""
    own = layouts.tables(view, thorough=True)
    for table in own:
        yield table.first_rows(rows, "table.md and the CSV files")
    if others := [each["label"] for name, each in view.metrics.items() if name not in view.shown]:
        yield Remark(f"Also recorded, in summary.csv: {', '.join(others)}.")
    for table in ranking.tables(view):
        yield table.first_rows(rows, "summary.csv and tests.csv")
    yield from _compared(view, own, rows, compared_rows)
    yield from _remarks(view)


def heading(view: View) -> str:
    """A changed study is told from the others of its name by its overrides."""
    study = view.study
    name = study["command"].partition(" run ")[2] if study["changed"] else ""
    return f"{name or study['name']}: {origin(study) or view.title}"


def _compared(
    view: View, own: list[Table], rows: int, compared_rows: int
) -> Iterator[Table | Remark]:
    tables = comparison.tables(view, p_values="tests" in view.layout["kind"])
    abridged = comparison.size(tables) > compared_rows
    shown = [
        each for each in (comparison.differing(view) if abridged else tables) if each not in own
    ]
    for table in shown:
        yield table.first_rows(rows, "comparison.tex")
    for place, sentence in enumerate(comparison.tally(view)):
        yield Remark(sentence, alert=place == 0 and view.findings.differing() > 0)
    if abridged:
        yield Remark("Every published figure is beside ours in comparison.tex.")


def _remarks(view: View) -> Iterator[Remark]:
    study = view.study
    for verb, incidents in [("failed", study["failures"]), ("warned", study["warnings"])]:
        for incident in incidents:
            text = (
                f"{view.method_label(incident['method'])} {verb} in {incident['count']:,} of "
                f"{numbers.counted(incident['fits'], 'fit')}. First: {incident['first_message']}"
            )
            yield Remark(text, incident["replay"], alert=verb == "failed")
    for skipped in study["skipped"][:_MOST_SKIPPED]:
        cell = " ".join(
            f"{name}={numbers.parameter(each)}" for name, each in skipped["cell"].items()
        )
        yield Remark(f"Skipped {cell}: {skipped['reason']}")
    if (more := len(study["skipped"]) - _MOST_SKIPPED) > 0:
        yield Remark(f"Skipped {numbers.counted(more, 'more cell')}; study.json lists them all.")
    yield from map(Remark, study["notes"])
