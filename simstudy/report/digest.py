"""What a reader is shown of a study on a screen, be it a terminal, a notebook or a page."""

from collections.abc import Iterator
from typing import NamedTuple

from simstudy.report import comparison, layouts, ranking
from simstudy.report.labels import origin
from simstudy.report.layouts import standings
from simstudy.report.view import View
from simstudy.tables import numbers
from simstudy.tables.table import Table

_MOST_SKIPPED = 10
_CELLS_AT_A_GLANCE = 10


class Remark(NamedTuple):
    text: str
    command: str = ""  # to be copied, so never wrapped
    alert: bool = False


def digest(view: View, *, rows: int, compared_rows: int) -> Iterator[Table | Remark]:
    """Tables stop at `rows`. Past `compared_rows`, only the figures that differ are compared."""

    def home(files: str) -> str:
        return files if view.study["files"] else "the Result's frames"

    p_values = "tests" in view.layout["kind"]
    complete = comparison.is_complete(view) and not view.rows + view.columns
    compared = comparison.tables(view, p_values=p_values, subject=view.title * complete)
    abridged = comparison.size(compared) > compared_rows
    # No figure is shown twice: a comparison that holds them all stands for the study's tables.
    own = [] if complete and not abridged else layouts.tables(view, thorough=True)
    for table in own:
        yield table.first_rows(rows, home("table.md and the CSV files"))
    for table in _overview(view):
        yield table.first_rows(rows, home("summary.csv and tests.csv"))
    if abridged:
        compared = comparison.differing(view)
    for table in compared:
        # A table of winners holds its own verdicts.
        if view.layout["kind"] != "winners" or all(table.caption != each.caption for each in own):
            yield table.first_rows(rows, "comparison.tex")
    for place, sentence in enumerate(comparison.tally(view)):
        yield Remark(sentence, alert=place == 0 and any(a < n for a, n in view.verdicts.values()))
    if abridged:
        yield Remark("Every published figure is beside ours in comparison.tex.")
    if others := [each["label"] for name, each in view.metrics.items() if name not in view.shown]:
        yield Remark(f"Also recorded, in {home('summary.csv')}: {', '.join(others)}.")
    yield from _remarks(view)


def heading(view: View) -> str:
    """A changed study is told from the others of its name by its overrides."""
    study = view.study
    name = study["name"]
    if study["changed"]:
        name = study["command"].partition(" run ")[2] or f"{name}, changed"
    subject = origin(study) or view.title
    return name if subject == study["name"] else f"{name}: {subject}"


def _overview(view: View) -> list[Table]:
    """How the methods stand: cell by cell, or overall if the grid is too large to take in."""
    if view.is_example or not view.summary:
        return []
    if len(view.winners) <= _CELLS_AT_A_GLANCE:
        return ranking.ranks(view) + ranking.tests(view)
    # A paper's table speaks for itself, and an averaged layout opens with the standings.
    overall = [] if origin(view.study) or view.averaged else standings.tables(view)
    return ranking.tests(view) + overall


def _remarks(view: View) -> Iterator[Remark]:
    study = view.study
    for verb, incidents in [("failed", study["failures"]), ("warned", study["warnings"])]:
        for incident in incidents:
            who = view.method_label(incident["method"])
            if metric := incident.get("metric"):
                who = f"For {who}, the metric {metric}"
            text = (
                f"{who} {verb} in {incident['count']:,} of "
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
