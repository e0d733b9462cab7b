"""The text files of a result folder."""

from simstudy.analysis.findings import Findings
from simstudy.report import comparison, layouts
from simstudy.report.view import View
from simstudy.tables import latex, markdown
from simstudy.tables.table import Table


def documents(findings: Findings) -> dict[str, str]:
    """Each file's content by its name."""
    view = View(findings)
    tables = layouts.tables(view)
    return {
        "table.tex": latex.render(*tables),
        "table.md": _markdown(tables),
        "comparison.tex": latex.render(*comparison.with_tally(view, comparison.tables(view))),
    }


def table_latex(findings: Findings) -> str:
    return latex.render(*layouts.tables(View(findings)))


def table_markdown(findings: Findings) -> str:
    return _markdown(layouts.tables(View(findings)))


def _markdown(tables: list[Table]) -> str:
    return "\n".join(map(markdown.render, tables))
