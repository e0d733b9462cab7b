"""How many published figures reproduce, by paper and table."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from simstudy.analysis.findings import DIFFERS, Findings
from simstudy.report import comparison
from simstudy.report.labels import origin, table_name
from simstudy.report.layouts.listing import DOUBTS
from simstudy.report.view import View
from simstudy.tables import markdown as markdown_table
from simstudy.tables import numbers
from simstudy.tables.table import BLANK, Cell, Column, Row, Table

# A worked example's figures are no means, and have a column of their own.
_KINDS = [*comparison.KINDS.values(), "worked figures"]
_Counts = dict[str, tuple[int, int]]


def counted(views: Sequence[View]) -> list[View]:
    """The studies that regenerate a table as it stands, by paper and then in the tables' order."""

    def place(view: View) -> tuple[bool, str, str]:
        study = view.study
        number = re.sub(r"\d+", lambda digits: digits[0].zfill(6), study["table"])
        return study["layout"]["kind"] == "example", study["paper"], number

    return sorted((each for each in views if origin(each.study)), key=place)


def headlines(studies: Sequence[View]) -> list[str]:
    """Simulations and worked examples are counted apart: the latter have no Monte Carlo error."""
    counts = _counts(studies)
    worked = counts.pop(_KINDS[-1], None)
    lines = []
    if counts:
        agreeing, judged = (sum(column) for column in zip(*counts.values(), strict=True))
        expected = _by_chance(studies)
        chance = f"; {comparison.chance(expected)}" * bool(expected)
        lines.append(f"Simulations: {_score(agreeing, judged)}{chance}.{_derived(studies)}")
    if worked:
        lines.append(f"Worked examples, to the printed digits: {_score(*worked)}.")
    doubtful = sum(map(_doubtful, studies))
    lines += [f"Of the figures that differ, {doubtful:,} could not be confirmed."] * bool(doubtful)
    if unmatched := sum(each.study.get("unmatched", 0) for each in studies):
        lines.append(
            f"Not judged: {numbers.counted(unmatched, 'published row')} that no cell matches."
        )
    return lines or ["No published figure has been judged yet."]


def _doubtful(view: View) -> int:
    records = (each for name in view.verdicts for each in getattr(view, name))
    return sum(each["verdict"] == DIFFERS and each.get("basis") in DOUBTS for each in records)


def _score(agreeing: int, judged: int) -> str:
    differing = judged - agreeing
    verb = "differs" if differing == 1 else "differ"
    rest = f" and {differing:,} {verb}" if differing else ""
    return f"{agreeing:,} of {judged:,} figures agree{rest}"


def _derived(studies: Sequence[View]) -> str:
    """A reader who counts the figures in the papers will not find these."""
    verdicts = [
        test["verdict"]
        for view in studies
        for test in (view.tests if "tests" in view.verdicts else [])
        if test["verdict"] and not test["printed"]
    ]
    return (
        f" Of these figures, {len(verdicts):,} are differences between two printed means, "
        f"and {verdicts.count(DIFFERS):,} of those differ."
    ) * bool(verdicts)


def tables(views: Sequence[View]) -> list[Table]:
    """One for each paper."""
    papers: dict[str, list[View]] = {}
    for view in views:
        papers.setdefault(view.study["paper"], []).append(view)
    return [_table(paper, studies) for paper, studies in papers.items()]


def markdown(all_findings: Sequence[Findings]) -> str:
    views = counted(list(map(View, all_findings)))
    blocks = [markdown_table.escape(line) + "\n" for line in headlines(views)]
    differing = [
        replace(table, caption=f"{origin(view.study)}. {table.caption}")
        for view in views
        for table in comparison.differing(view, causes=True)
    ]
    return "\n".join([*blocks, *map(markdown_table.render, tables(views) + differing)])


def _table(paper: str, studies: list[View]) -> Table:
    kinds = [kind for kind in _KINDS if kind in _counts(studies)]
    chance = bool(_by_chance(studies))

    def row(label: str, name: str, members: list[View]) -> Row:
        counts = _counts(members)
        differing = sum(judged - agreeing for agreeing, judged in counts.values())
        return [
            Cell(label),
            Cell(f"{differing:,}", alert=differing > 0) if counts else Cell("not judged"),
            *[Cell(numbers.error(_by_chance(members) or math.nan, 2))] * chance,
            *(Cell("{:,} of {:,}".format(*counts[k])) if k in counts else BLANK for k in kinds),
            Cell(name),
        ]

    rows = [row(table_name(each.study["table"]), each.study["name"], [each]) for each in studies]
    rows += [row("All", "", studies)] * (len(studies) > 1)
    columns = [
        Column(Cell("Table"), numeric=False),
        Column(Cell("Differ")),
        *[Column(Cell("By chance"))] * chance,
        *(Column(Cell(kind.capitalize()), Cell("Agree")) for kind in kinds),
        Column(Cell("Experiment"), numeric=False),
    ]
    return Table(paper, columns, rows, 1, frozenset({len(studies)}))


def _counts(studies: Sequence[View]) -> _Counts:
    """(agreeing, judged) for each kind of figure."""
    counts: _Counts = {}
    for view in studies:
        worked = view.is_example
        for name, (agreeing, judged) in view.verdicts.items():
            kind = _KINDS[-1] if worked else comparison.KINDS[name]
            before = counts.get(kind, (0, 0))
            counts[kind] = (before[0] + agreeing, before[1] + judged)
    return counts


def _by_chance(studies: Sequence[View]) -> float:
    return sum(comparison.by_chance(each) or 0 for each in studies)
