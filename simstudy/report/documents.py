"""The text files of a result folder."""

from simstudy.report import comparison, layouts
from simstudy.report.view import View
from simstudy.tables import latex, markdown
from simstudy.tables.table import Table

DOCUMENTS = ("table.tex", "table.md", "comparison.tex")


def documents(view: View) -> dict[str, str]:
    """Each file's content by its name."""
    tables = layouts.tables(view)
    return {
        "table.tex": latex.render(*tables),
        "table.md": _markdown(tables),
        "comparison.tex": latex.render(*comparison.with_tally(view, comparison.tables(view))),
    }


def table_latex(view: View) -> str:
    return latex.render(*layouts.tables(view))


def table_markdown(view: View) -> str:
    return _markdown(layouts.tables(view))


def _markdown(tables: list[Table]) -> str:
    return "\n".join(map(markdown.render, tables))
